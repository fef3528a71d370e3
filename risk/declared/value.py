"""The tables of a profile's fair price, and of what its hedges paid."""

from contracts.rules.periods import Tenor
from forward_curve.queries.extracts import latest_curve_day
from pagekit.registry import Asked, Between, DataTable, Option, SeenOnADay, Switch
from risk.declared.common import NAME, members_table, profile_asked
from risk.queries.capture import takings_by_month
from risk.queries.fair_price import FairPrice, ValueRow
from risk.queries.hedge_result import HedgeResult, HedgeResultRow
from risk.queries.named_days import TENORS

_REST = Switch("rest", "value only the share that no agreement covers")


def _value(asked: Asked) -> list[ValueRow]:
    fair_price = FairPrice(profile_asked(asked), asked.on, asked.first, asked.last)
    fair_price.require_figures()
    if asked.is_on(_REST.name):
        fair_price = fair_price.rest() or fair_price
    asked.remarks.extend(fair_price.remarks())
    return [*fair_price.rows(Tenor(asked.text("by"))), fair_price.total]


def _hedge_result(asked: Asked) -> list[HedgeResultRow]:
    profile = profile_asked(asked)
    result = HedgeResult(profile, takings_by_month(profile, asked.first, asked.last))
    asked.remarks.extend(result.remarks())
    return [*result.rows(), result.total]


_BY = Option("by", "a row for each", default=Tenor.MONTH.value, choices=[tenor.value for tenor in TENORS])

TABLES: tuple[DataTable, ...] = (
    members_table(
        "value",
        "a profile's fair price on the hourly curve, with no premium for risk, losses, imbalances or tolls",
        row=ValueRow,
        rows=_value,
        when=SeenOnADay(latest_curve_day, "The trading day whose prices count. Default: the last that has prices."),
        options=(NAME, _BY, _REST),
    ),
    members_table(
        "hedge-result",
        "a profile's revenue without and with its real trades and agreements",
        row=HedgeResultRow,
        rows=_hedge_result,
        when=Between(),
        options=(NAME,),
    ),
)
