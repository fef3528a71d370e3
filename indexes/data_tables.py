"""The tables of index values, as exports, routes and files."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import TypedDict

from django.utils.translation import gettext_lazy as _

from foundation import clock, db
from foundation.days import DAY
from foundation.exact import price_decimals
from indexes.forms import ComparisonFilter
from indexes.queries.publications import PlainPoint, average_rows, points_between, shared_histories, shared_history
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
)
from tabular.writing import ROWS_A_BLOCK, Block, ByColumn

_INDEX = Option("index", "only this index", choices=list(INDEXES))
_DECIMALS = {code: index.decimals for code, index in INDEXES.items()}


def _codes(asked: Asked) -> set[str]:
    return set(asked.texts("index") or INDEXES)


class IndexRow(TypedDict):
    date: date
    index: str
    value: Decimal
    revision: int
    method: str


def _block(points: Sequence[PlainPoint]) -> Block:
    codes, days, values, revisions, methods, _ids = zip(*points, strict=True)
    shown_values = price_decimals(values, map(_DECIMALS.__getitem__, codes))
    return {"date": days, "index": codes, "value": shown_values, "revision": revisions, "method": methods}


def _index_rows(points: Iterable[PlainPoint]) -> ByColumn:
    return ByColumn(map(_block, db.chunks(points, ROWS_A_BLOCK)))


def _index_values(asked: Asked) -> ByColumn:
    return _index_rows(shared_histories(_codes(asked), asked.first, asked.last))


def _paged_index_values(asked: Asked) -> Paged:
    if code := asked.text("index"):
        return Paged(shared_history(code, asked.first, asked.last), _index_rows)
    return Paged(PlainRows(points_between(asked.first, asked.last)), _index_rows)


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
