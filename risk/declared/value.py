"""The tables of a profile's fair price."""

from contracts.rules.periods import Tenor
from pagekit.registry import Asked, DataTable, Option, SeenOnADay
from risk.declared.common import NAME, members_table, profile_asked
from risk.queries.fair_price import FairPrice, ValueRow, latest_curve_day
from risk.queries.named_days import TENORS


def _value(asked: Asked) -> list[ValueRow]:
    fair_price = FairPrice(profile_asked(asked), asked.on, asked.first, asked.last)
    fair_price.require_figures()
    asked.remarks.extend(fair_price.remarks())
    return [*fair_price.rows(Tenor(asked.text("by"))), fair_price.total]


_BY = Option("by", "a row for each", default=Tenor.MONTH.value, choices=[tenor.value for tenor in TENORS])

TABLES: tuple[DataTable, ...] = (
    members_table(
        "value",
        "a profile's fair price on the hourly curve, with no premium for risk, losses, imbalances or tolls",
        row=ValueRow,
        rows=_value,
        when=SeenOnADay(latest_curve_day, "Default: the last day with settlement prices."),
        options=(NAME, _BY),
    ),
)
