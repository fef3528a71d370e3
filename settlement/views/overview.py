"""A member's first page: what did I make, from which contract, and what is due?"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from contracts.tables import CONTRACT
from foundation.days import DAY, month_start
from pagekit import charts
from pagekit.blocks import Fact, Facts, Message
from pagekit.caching import read_only_page
from pagekit.formatting import show, show_days, show_month
from pagekit.pages import page
from pagekit.tables import Table
from settlement import tables
from settlement.access import Scope, for_members
from settlement.forms import AccountFilter
from settlement.queries.book import Desk
from settlement.queries.ledger import ContractSum, earlier_corrections, results_by_day, sums_by_contract
from settlement.queries.positions import coming_cascades
from settlement.queries.results import entries, latest_days
from settlement.queries.state import Accounts, settled_through
from settlement.views.addresses import member_url, results_url
from settlement.views.positions import ladder_chart, margin_table, positions, why_ladder_is_empty
from settlement.views.records import corrections_waiting, next_payments, nothing_settled, unmarked_days
from settlement.views.results import contract_table, earlier_corrections_tile

# Kept for the promise to programs written against version 1.0: all of these but `overview`.
__all__ = ["next_payments", "nothing_settled", "overview", "positions"]

_CASCADES_AHEAD = 100 * DAY

# Each day with its result in euros, the earliest first.
_DailyResults = Sequence[tuple[date, Decimal]]


class _Period(NamedTuple):
    label: str
    first: date
    last: date


@for_members
@read_only_page
def overview(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    """Shows the latest results, the net position, and the payments and cascades to come."""
    form = AccountFilter(request, scope)
    accounts = form.accounts()
    through = settled_through()
    if through is None:
        return page(request, scope.name, nothing_settled(None), filters=form)
    trading_day, _through = latest_days(through)
    results = results_by_day(accounts, through)
    desk = Desk(accounts, through)

    tiles = _result_tiles(form, results, trading_day, through)
    correction_table = None
    corrections = sums_by_contract(earlier_corrections(accounts, trading_day, through))
    if corrections:
        lines_url = f"{results_url(form, trading_day, through)}#ledger"
        tiles.insert(1, earlier_corrections_tile(corrections, lines_url))
        correction_table = _correction_table(corrections, lines_url, show_days(trading_day, through))

    return page(
        request,
        scope.name,
        Facts(tiles, headline=True),
        corrections_waiting(accounts),
        unmarked_days(accounts, min(trading_day, month_start(through)), through),
        _pending_trades(form, desk),
        _day_by_contract(form, accounts, trading_day),
        correction_table,
        _result_chart(results),
        ladder_chart(desk.ladder(), empty=why_ladder_is_empty(desk), half=True),
        next_payments(accounts, through, note=_("A positive amount is paid to you."), half=True),
        margin_table(desk.books, through, half=True),
        _cascade_table(desk, through),
        filters=form,
        intro=f"{_('Settled through')} {show(through)}",
    )


def _pending_trades(form: AccountFilter, desk: Desk) -> Message | None:
    if not desk.has_pending_trades:
        return None
    text = _("Some trades are not settled yet, and are not in these figures.")
    return Message(text, url=f"{member_url('positions/', form)}#pending", link=_("Pending"))


def _day_by_contract(form: AccountFilter, accounts: Accounts, day: date) -> Table:
    title = _("Result of {day} by contract").format(day=show(day))
    return contract_table(form, entries(accounts, day, day), day, day, title=title, page_size=6)


def _result_chart(results: _DailyResults) -> charts.Chart:
    points = []
    so_far = Decimal(0)
    for day, amount in results:
        so_far += amount
        points.append((day, so_far))
    title = _("Result to date")
    empty = _("Nothing is booked yet.")
    return charts.Chart("result", [charts.line(title, points)], "€", empty, title=title, half=True)


def _cascade_table(desk: Desk, through: date) -> Table:
    cascades = desk.with_prices(coming_cascades(desk.books, through + _CASCADES_AHEAD))
    columns = tables.with_locked_in_if_any(tables.CASCADES, cascades)
    empty = _("No position cascades in the next 100 days.")
    return Table("cascades", columns, cascades, empty, page_size=10, title=_("Coming cascades"))


def _correction_table(corrections: Sequence[ContractSum], lines_url: str, days: str) -> Table:
    columns = [CONTRACT, replace(tables.AMOUNT, total=True, link=lambda _row: lines_url)]
    title = _("Corrections of earlier days, booked with the settlement of {days}").format(days=days)
    note = _("They are added to the next payments, and count in the results of the days that they correct.")
    rows = [row._asdict() for row in corrections]
    return Table("corrections", columns, rows, "", page_size=6, title=title, note=note)


def _result_tiles(form: AccountFilter, results: _DailyResults, trading_day: date, through: date) -> list[Fact]:
    start = min((day for day, _amount in results), default=through)
    tiles = []
    for period in _periods(start, trading_day, through):
        amounts = [amount for day, amount in results if period.first <= day <= period.last]
        url = results_url(form, period.first, period.last)
        tiles.append(Fact(period.label, sum(amounts, Decimal(0)), "€", url))
    return tiles


def _periods(start: date, trading_day: date, through: date) -> list[_Period]:
    """Returns the periods whose results head the page, from the last trading day to the whole history."""
    label = _("Last trading day, {day}").format(day=show(trading_day))
    periods = [_Period(label, trading_day, trading_day)]
    if trading_day < through:
        label = _("Delivery, {days}").format(days=show_days(trading_day + DAY, through))
        periods.append(_Period(label, trading_day + DAY, through))
    periods.append(_Period(show_month(through), month_start(through), through))
    new_year = through.replace(month=1, day=1)
    if start < new_year:
        periods.append(_Period(_("Year {year}").format(year=through.year), new_year, through))
    periods.append(_Period(_("Since {day}").format(day=show(start)), start, through))
    return periods
