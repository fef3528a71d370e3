"""The tables of the hourly curve, as exports and routes."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from forward_curve.queries.extracts import days_of_curve, latest_curve_day
from forward_curve.rules.rows import CurveHour, CurveMonth, MonthsHour, QuoteOutcome, SeasonsHour
from foundation.days import FIRST_DAY, LAST_DAY
from indexes.rules.curves import IBERIA
from pagekit.registry import Access, Asked, DataTable, Option, Paged, Route, Row, SeenOnADay

if TYPE_CHECKING:
    from forward_curve.queries.extract import Extract

_WHEN = SeenOnADay(latest_curve_day, "The trading day whose prices make the curve. Default: the last that has prices.")
_ZONE = Option("zone", "ES for Spain, or PT for Portugal", default="ES", choices=IBERIA)
_CLOCK_HOUR = "The hour that Madrid's clock shows as the hour starts, from 0 to 23."


def _extract(asked: Asked) -> "Extract":
    first = None if asked.first == FIRST_DAY else asked.first
    last = None if asked.last == LAST_DAY else asked.last
    extract = days_of_curve(asked.text("zone"), asked.on, first, last)
    asked.remarks.extend(extract.remarks)
    return extract


def _paged_hours(asked: Asked) -> Paged:
    extract = _extract(asked)
    return Paged(extract.places(), extract.hours)


def _table(
    name: str, about: str, row: type, rows: Callable[[Asked], Iterable[Row]], notes: Mapping[str, str]
) -> DataTable:
    return DataTable(
        name=name,
        about=about,
        access=Access.PUBLIC,
        row=row,
        rows=rows,
        when=_WHEN,
        options=(_ZONE,),
        column_notes=notes,
    )


_HOURS = _table(
    "curve",
    "the hourly forward curve",
    CurveHour,
    lambda asked: _paged_hours(asked).all_rows(),
    {"start": "In ISO form, with the offset of Madrid's clock."},
)
_MONTHS = _table(
    "curve-months",
    "the hourly curve's base, solar and peak means by month",
    CurveMonth,
    lambda asked: _extract(asked).months(),
    {"first": "The first day that the means cover.", "last": "The last day that the means cover."},
)
_SEASONS = _table(
    "curve-seasons",
    "the hourly curve's mean day in each season",
    SeasonsHour,
    lambda asked: _extract(asked).seasons(),
    {"hour": _CLOCK_HOUR, "winter": "December to February. The other seasons have three months too."},
)
_HEAT_MAP = _table(
    "curve-heat-map",
    "the hourly curve's mean day in each month",
    MonthsHour,
    lambda asked: _extract(asked).heat_map(),
    {"hour": _CLOCK_HOUR},
)
_QUOTES = _table(
    "curve-quotes",
    "the settlement prices that the hourly curve met or left out",
    QuoteOutcome,
    lambda asked: _extract(asked).quotes(),
    {"curve_price": "The curve's mean over the contract's hours.", "reason": "Why the price was left out."},
)

TABLES = (replace(_HOURS, route=Route(paged=_paged_hours)), _MONTHS, _SEASONS, _HEAT_MAP, _QUOTES)
