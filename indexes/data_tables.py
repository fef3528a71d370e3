"""The tables of index values, as exports, routes and files."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from functools import cache, lru_cache
from typing import TypedDict

from django.utils.translation import gettext_lazy as _

from foundation import clock
from foundation.days import DAY
from foundation.exact import Price
from indexes.forms import ComparisonFilter
from indexes.queries.publications import (
    Point,
    average_rows,
    histories,
    index_row,
    points_between,
    shared_history,
    shown,
)
from indexes.rules.averages import PERIODS
from indexes.rules.catalogue import INDEXES
from pagekit.registry import (
    Access,
    Asked,
    Between,
    DataTable,
    DownloadBox,
    Option,
    Paged,
    PlainRows,
    PublicFile,
    Route,
    Row,
)

_INDEX = Option("index", "only this index", choices=list(INDEXES))


def _codes(asked: Asked) -> set[str]:
    return set(asked.texts("index") or INDEXES)


class IndexRow(TypedDict):
    date: date
    index: str
    value: Decimal
    revision: int
    method: str


def _index_values(asked: Asked) -> Iterable[Row]:
    return map(index_row, histories(_codes(asked), asked.first, asked.last))


_day_text = cache(date.isoformat)


@lru_cache(maxsize=32_768)
def _value_text(code: str, value: Price) -> str:
    return str(shown(code, value))


def _rows_as_text(points: Iterable[Point]) -> Sequence[Row]:
    # As text at once: a page has thousands, and the encoder would call back for each date and decimal.
    return [
        {
            "date": _day_text(day),
            "index": code,
            "value": _value_text(code, value),
            "revision": revision,
            "method": method,
        }
        for code, day, value, revision, method, _id in points
    ]


def _paged_index_values(asked: Asked) -> Paged:
    if code := asked.text("index"):
        return Paged(shared_history(code, asked.first, asked.last), _rows_as_text)
    return Paged(PlainRows(points_between(asked.first, asked.last)), _rows_as_text)


INDEX_VALUES = DataTable(
    name="indexes",
    about="the current revision of each index value",
    access=Access.PUBLIC,
    row=IndexRow,
    rows=_index_values,
    when=Between(),
    options=(_INDEX,),
    column_notes={"method": "computed, approximate, imported or backup"},
    route=Route(
        about="The current revision of each index value, oldest first.", paged=_paged_index_values, has_remarks=False
    ),
    file=PublicFile(
        form=lambda request: ComparisonFilter(request, last=clock.today() + DAY, days=366, index=list(INDEXES)),
        boxes=(DownloadBox(_("Index history"), ("from", "to", "index")),),
        url_name="index-file",
    ),
)


class AverageRow(TypedDict):
    period: str
    index: str
    value: Decimal
    days: int
    missing_days: int
    backup_days: int


AVERAGES = DataTable(
    name="averages",
    about="each index's volume-weighted mean by week, month, quarter or year",
    access=Access.PUBLIC,
    row=AverageRow,
    rows=lambda asked: average_rows(asked.first, asked.last, asked.text("by"), _codes(asked)),
    when=Between(),
    options=(_INDEX, Option("by", "the period of each mean", default="month", choices=list(PERIODS))),
    column_notes={
        "period": "2026-W10, 2026-03, 2026-Q1 or 2026",
        "days": "The days that the mean covers.",
        "missing_days": "The period's other days: unpublished, or outside the range.",
    },
    route=Route(
        about="Each index's mean by period, oldest first. A day weighs what one contract delivers on it.",
        has_remarks=False,
    ),
)

TABLES = (INDEX_VALUES, AVERAGES)
