"""A member's first page: today's answers, and below them the tables that they come from."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from contracts.tables import CONTRACT
from foundation.days import DAY, month_start
from pagekit import charts
from pagekit.blocks import Custom, Fact, Message
from pagekit.caching import read_only_page
from pagekit.formatting import show, show_days, show_month
from pagekit.pages import page
from pagekit.tables import Table
from settlement import tables
from settlement.access import Scope, for_members
from settlement.forms import AccountFilter
from settlement.queries.book import Desk, latest_close
from settlement.queries.cash import CashAhead
from settlement.queries.ledger import ContractSum, earlier_corrections, results_by_day, sums_by_contract
from settlement.queries.period_results import period_results
from settlement.queries.positions import PositionRow, coming_cascades
from settlement.queries.results import entries, latest_days
from settlement.queries.unrealised import Closes
from settlement.views.addresses import member_url, results_url
from settlement.views.attention import needs_attention
from settlement.views.cards import Card
from settlement.views.cash import STATES
from settlement.views.positions import ladder_chart, margin_table, positions, why_ladder_is_empty
from settlement.views.records import next_payments, nothing_settled
from settlement.views.results import contract_table, earlier_corrections_tile

# Kept for the promise to programs written against version 1.0: all of these but `overview`.
__all__ = ["next_payments", "nothing_settled", "overview", "positions"]

_CASCADES_AHEAD = 100 * DAY

_MoreCards = Callable[[AccountFilter, Desk], Sequence[Card]]


class _Made:
    """What the accounts made up to a settled close. Each close is valued once for all the periods."""

    def __init__(self, form: AccountFilter, through: date, closes: Closes) -> None:
        self._form = form
        self._accounts = form.accounts()
        self._trading_day, self._through = latest_days(through)
        self._booked_by_day = results_by_day(self._accounts, through)
        self._closes = closes
        self._corrections = sums_by_contract(earlier_corrections(self._accounts, self._trading_day, through))
        self._lines_url = f"{results_url(form, self._trading_day, through)}#ledger"
        self._day = self._trading_day, self._trading_day
        self._month = month_start(through), through
        self._year = through.replace(month=1, day=1), through
        self._days_since = self._trading_day + DAY, through
        periods = [self._day, self._month, self._year, self._days_since]
        results = period_results(self._accounts, periods, self._booked_by_day, self._closes)
        self._results = dict(zip(periods, results, strict=True))

    def price_remarks(self) -> list[str]:
        """Returns the sentences on the prices that the results lack, each once."""
        remarks = []
        for result in self._results.values():
            remarks += result.remarks
        return list(dict.fromkeys(remarks))

    def cards(self) -> list[Card]:
        """Returns the cards of the last trading day, the month and the year."""
        day_title = _("Last trading day, {day}").format(day=show(self._trading_day))
        return [
            self._card("day", day_title, self._day, self._beside_the_day()),
            self._card("month", show_month(self._through), self._month),
            self._card("year", _("Year {year}").format(year=self._through.year), self._year),
        ]

    def _card(self, name: str, title: str, period: tuple[date, date], beside: Sequence[Fact] = ()) -> Card:
        result = self._results[period]
        url = results_url(self._form, *period)
        facts = [
            Fact(_("Total result"), result.total_eur, "€", url, is_result=True),
            Fact(_("Booked result"), result.booked_eur, "€", url, is_result=True),
            Fact(_("Change in unrealised value"), result.unrealised_change_eur, "€", url, is_result=True),
        ]
        why = _("A price is missing, so there is no total.") if result.total_eur is None else ""
        return Card(name, title, facts, why, apart=beside)

    def _beside_the_day(self) -> list[Fact]:
        """What was settled with the last trading day, but is not in its result."""
        facts = []
        if self._trading_day < self._through:
            label = _("Delivery, {days}").format(days=show_days(*self._days_since))
            total = self._results[self._days_since].total_eur
            facts.append(Fact(label, total, "€", results_url(self._form, *self._days_since), is_result=True))
        if self._corrections:
            facts.append(earlier_corrections_tile(self._corrections, self._lines_url))
        return facts

    def day_by_contract(self) -> Table:
        """Returns the table of the last trading day's result by contract."""
        title = _("Result of {day} by contract").format(day=show(self._trading_day))
        found = entries(self._accounts, *self._day)
        change = self._closes.change(*self._day)
        return contract_table(self._form, found, *self._day, change=change, title=title, page_size=6)

    def correction_table(self) -> Table | None:
        """Returns the table of the corrections that the last settlement booked for earlier days, if it booked any."""
        if not self._corrections:
            return None
        return _correction_table(self._corrections, self._lines_url, show_days(self._trading_day, self._through))

    def chart(self) -> charts.Chart:
        """Returns the chart of the booked result, added up from the first day."""
        points = []
        so_far = Decimal(0)
        for day, amount in self._booked_by_day:
            so_far += amount
            points.append((day, so_far))
        title = _("Booked result to date")
        empty = _("Nothing is booked yet.")
        return charts.Chart("result", [charts.line(title, points)], "€", empty, title=title, half=True)


@for_members
@read_only_page
def overview(request: HttpRequest, scope: Scope, more_cards: _MoreCards | None = None) -> HttpResponseBase:
    """Shows what was made, what cash moves next and what needs attention. An app above adds `more_cards`."""
    form = AccountFilter(request, scope)
    accounts = form.accounts()
    through = latest_close()
    desk = Desk(accounts, through)
    cards = list(more_cards(form, desk)) if more_cards else []
    if desk.run is None:
        answers = _answers(cards, needs_attention(form, desk, [], []))
        return page(request, scope.name, nothing_settled(None), answers, filters=form)

    closes = Closes(accounts)
    made = _Made(form, through, closes)
    cascades = coming_cascades(desk.books, through + _CASCADES_AHEAD)
    matters = needs_attention(form, desk, cascades, made.price_remarks())
    cash = CashAhead(desk.accounts, through, held=desk.books, valuation=closes.valuation_at(through))
    # The desk leaves the clearing house out, where the payments do not.
    unpaid = cash.unpaid if desk.accounts == accounts else None
    return page(
        request,
        scope.name,
        _answers([*made.cards(), *cards, _cash_card(form, desk, cash)], matters),
        made.day_by_contract(),
        made.correction_table(),
        made.chart(),
        ladder_chart(desk.ladder(), empty=why_ladder_is_empty(desk), half=True),
        next_payments(accounts, through, unpaid, note=_("A positive amount is paid to you."), half=True),
        margin_table(desk.books, through, half=True),
        _cascade_table(desk, cascades),
        filters=form,
        intro=f"{_('Settled through')} {show(through)}",
    )


def _answers(cards: Sequence[Card], matters: Sequence[Message]) -> Custom:
    return Custom("blocks/desk.html", {"cards": cards, "matters": matters})


def _cash_card(form: AccountFilter, desk: Desk, cash: CashAhead) -> Card:
    title = _("Cash that moves next")
    url = member_url("cash/", form)
    link = _("Cash ahead")
    payment = cash.next_payment()
    if payment is None:
        return Card("cash", title, text=_("Nothing is due."), url=url, link=link)
    if payment.amount_eur is None:
        text = _("A price is missing, so there is no estimate.")
    elif payment.amount_eur < 0:
        text = _("You pay this amount.")
    else:
        text = _("You receive this amount.")
    if len(desk.accounts) > 1:
        text += " " + _("It is the net of your accounts.")
    label = f"{show(payment.value_date)} · {STATES[payment.state]}"
    return Card("cash", title, [Fact(label, payment.amount_eur, "€", url)], text, url=url, link=link)


def _cascade_table(desk: Desk, cascades: Sequence[PositionRow]) -> Table:
    rows = desk.with_prices(cascades)
    empty = _("No position cascades in the next 100 days.")
    return Table("cascades", tables.CASCADES, rows, empty, page_size=10, title=_("Coming cascades"))


def _correction_table(corrections: Sequence[ContractSum], lines_url: str, days: str) -> Table:
    columns = [CONTRACT, replace(tables.AMOUNT, total=True, link=lambda _row: lines_url)]
    title = _("Corrections of earlier days, booked with the settlement of {days}").format(days=days)
    note = _("They are added to the next payments, and count in the results of the days that they correct.")
    rows = [row._asdict() for row in corrections]
    return Table("corrections", columns, rows, "", page_size=6, title=title, note=note)
