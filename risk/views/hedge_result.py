"""The blocks that tell a profile's owner whether its hedge paid."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from contracts.tables import PRICE
from foundation.messages import joined
from pagekit.blocks import Block, Fact, Facts, Message
from pagekit.columns import Column, number
from pagekit.formatting import show, with_local_dates
from pagekit.tables import Table
from risk.queries.fair_price import TOTAL
from risk.queries.hedge_result import HedgeResult, HedgeResultRow
from risk.views.columns import month_or_total

_QUESTION = gettext_lazy("Did my hedge pay?")
_ACHIEVED = PRICE.named("hedged_price", gettext_lazy("Price achieved"))
_COLUMNS = (
    number("mwh", gettext_lazy("Energy"), "MWh", on_screen=False),
    number("revenue_eur", gettext_lazy("At day-ahead prices"), "€", minor=True),
    number("trades_eur", gettext_lazy("Trades"), "€"),
    number("agreements_eur", gettext_lazy("Agreements"), "€"),
    number("hedged_revenue_eur", gettext_lazy("With hedges"), "€", minor=True),
    PRICE.named("capture_price", gettext_lazy("Capture price")).as_minor(),
    _ACHIEVED,
)
_ALL_TRADES = number("account_trades_eur", gettext_lazy("All the account's trades"), "€", minor=True)


def _is_load(total: HedgeResultRow) -> bool:
    return (total.mwh or 0) < 0


def answer_block(result: HedgeResult) -> Block:
    """Returns the revenue without and with the hedges and the price achieved, or why there is nothing to compare."""
    remarks = result.remarks()
    if not result.counted:
        return Message(remarks[0], remarks[1:], warning=True, title=_QUESTION)
    first, last = result.counted[0], result.counted[-1]
    if not result.hedged_months:
        text = _("No trade or agreement hedged this profile from {first} to {last}.")
        return Message(text.format(first=f"{first:%Y-%m}", last=f"{last:%Y-%m}"), remarks, title=_QUESTION)
    total = result.total
    extent = _("Months counted from {first} to {last}: {count}, of which {hedged} had a hedge. No fees are counted.")
    extent = extent.format(
        first=f"{first:%Y-%m}", last=f"{last:%Y-%m}", count=len(result.counted), hedged=result.hedged_months
    )
    note = with_local_dates(joined(" ", [extent, *remarks]))
    return Facts(_tiles(total), headline=True, title=f"{_QUESTION} {_verdict(total)}", note=note)


def _verdict(total: HedgeResultRow) -> str:
    gain = (total.hedged_revenue_eur or Decimal(0)) - (total.revenue_eur or Decimal(0))
    if not gain:
        return _("Its trades and agreements neither gained nor lost.")
    if _is_load(total):
        yes = _("Yes. Its trades and agreements saved {amount} €.")
        no = _("No. Its trades and agreements added {amount} € to its cost.")
    else:
        yes = _("Yes. Its trades and agreements added {amount} € to its revenue.")
        no = _("No. Its trades and agreements took {amount} € from its revenue.")
    return (yes if gain > 0 else no).format(amount=show(abs(gain)))


def _tiles(total: HedgeResultRow) -> list[Fact]:
    if _is_load(total):
        sign = -1
        labels = [_("Cost without hedges"), _("Cost with hedges"), _("Price without hedges"), _("Price paid")]
    else:
        sign = 1
        labels = [_("Revenue without hedges"), _("Revenue with hedges"), _("Price without hedges"), _("Price achieved")]
    without, with_hedges, price_without, price_with = labels
    return [
        Fact(without, sign * (total.revenue_eur or Decimal(0)), "€"),
        Fact(with_hedges, sign * (total.hedged_revenue_eur or Decimal(0)), "€", "#hedge_result"),
        Fact(price_without, total.capture_price, PRICE.unit),
        Fact(price_with, total.hedged_price, PRICE.unit),
    ]


def months_table(result: HedgeResult, month_address: Callable[[str], str]) -> Table | None:
    """Returns the months behind the answer, newest first under their total, if any had a hedge."""
    if not result.hedged_months:
        return None
    total = result.total
    month = Column(
        "month",
        _("Month"),
        text=month_or_total,
        link=lambda row: None if row.month == TOTAL else month_address(row.month),
    )
    columns = [month, *_COLUMNS, replace(_ALL_TRADES, on_screen=total.trades_eur != total.account_trades_eur)]
    if _is_load(total):
        columns[columns.index(_ACHIEVED)] = _ACHIEVED.named(_ACHIEVED.key, _("Price paid"))
    rows = [total, *reversed(result.rows())]
    note = _(
        "A trade's result is the difference between its own price and the index. An amount that you pay has a "
        "minus sign."
    )
    return Table("hedge_result", columns, rows, "", page_size=13, title=_("Hedges by month"), note=note, sortable=False)
