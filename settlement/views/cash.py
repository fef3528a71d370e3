"""What cash do I pay or get? The months ahead at a close's prices, and the call that a price move would make."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from foundation.days import DAY
from pagekit import charts
from pagekit.blocks import Fact, Facts, Message
from pagekit.caching import read_only_page
from pagekit.formatting import show
from pagekit.pages import page
from pagekit.tables import Column, Table, number
from settlement import tables
from settlement.access import Scope, for_members
from settlement.forms import AccountDayFilter
from settlement.queries.book import latest_close, to_net
from settlement.queries.cash import MOVE, CashAhead, PeriodSum, whole_sum
from settlement.queries.results import latest_days
from settlement.queries.state import settled_through
from settlement.views.cash_months import STATES as STATES
from settlement.views.cash_months import month_table
from settlement.views.records import corrections_waiting, nothing_settled, unmarked_days

# Cash that ends within this time is charted by value date, since it would fill only a few bars by month.
_SHORT_SPAN = 62 * DAY


@for_members
@read_only_page
def cash_page(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    """Shows the cash that is to be paid or received after a settled close."""
    through = settled_through()
    form = AccountDayFilter(request, scope, on=latest_close())
    day = form.values()["on"]
    if through is None or day > through:
        return page(request, _("Cash ahead"), nothing_settled(through), filters=form)
    accounts = to_net(form.accounts())
    cash = CashAhead(accounts, day)
    months = cash.sums(by_month=True)
    return page(
        request,
        f"{_('Cash ahead')} · {show(day)}",
        corrections_waiting(accounts),
        unmarked_days(accounts, *latest_days(day)),
        *(Message(sentence, warning=True) for sentence in cash.lacking_prices()),
        *(Message(sentence) for sentence in cash.left_out()),
        _headline(cash, months),
        _chart(cash, months, day),
        _call_table(cash),
        month_table(months),
        _row_table(cash),
        filters=form,
        intro=_(
            "What you will pay or get if prices stay as they were at this close. A positive amount is paid to you."
        ),
    )


def _headline(cash: CashAhead, months: Sequence[PeriodSum]) -> Facts | None:
    payment = cash.next_payment()
    if payment is None:
        return None
    next_label = _("Next payment, {day}").format(day=show(payment.value_date))
    estimated = whole_sum(month.estimated_eur for month in months)
    facts = [
        Fact(f"{next_label} · {STATES[payment.state]}", payment.amount_eur, "€"),
        Fact(_("Issued or accrued"), whole_sum(month.unpaid_eur for month in months), "€"),
        Fact(_("Estimated (the variation margin)"), estimated, "€"),
        Fact(_("Total ahead"), months[-1].running_total_eur, "€"),
    ]
    return Facts(facts, headline=True)


def _chart(cash: CashAhead, months: Sequence[PeriodSum], day: date) -> charts.Chart:
    is_short = not cash.rows or cash.rows[-1].value_date - day <= _SHORT_SPAN
    sums = cash.sums(by_month=False) if is_short else months
    amounts = charts.signed_bars(_("Amount"), [(each.first, each.amount_eur) for each in sums])
    running_total = charts.line(_("Running total"), [(each.first, each.running_total_eur) for each in sums])
    return charts.Chart(
        "cash_chart",
        [amounts, running_total],
        "€",
        _("Nothing is due."),
        x_axis={} if is_short else {"hoverformat": "%B %Y"},
        title=_("Cash by value date") if is_short else _("Cash by month"),
        half=True,
    )


def _call_table(cash: CashAhead) -> Table:
    has_total = all(row.not_yet_marked_eur is not None for row in cash.calls)
    columns = [
        replace(tables.VALUE_DATE, on_screen=False),
        tables.ACCOUNT,
        number("marked_mwh", _("Marked"), "MWh", total=True, minor=True),
        number("delivered_mwh", _("Delivered"), "MWh", total=True, minor=True),
        number("up_eur", _("Prices rise"), "€", total=True, keep=True),
        number("down_eur", _("Prices fall"), "€", total=True, keep=True),
        number("not_yet_marked_eur", _("Not yet marked"), "€", total=has_total),
    ]
    note = _(
        "A future pays a price move on all of its MWh at once, long before a plant earns it back or customers pay for "
        "it. If every price moves this much on {day}, the payment of {value_date} changes by these amounts. Swaps, and "
        "futures in delivery, pay only for what is delivered."
    )
    return Table(
        "cash_call",
        columns,
        cash.calls,
        _("A price move would not change that payment."),
        title=_("The margin call if prices move by {move} €/MWh").format(move=show(MOVE)),
        note=note.format(day=show(cash.forecast.next_trading_day), value_date=show(cash.forecast.call_date)),
        half=True,
        page_size=10,
    )


def _row_table(cash: CashAhead) -> Table:
    has_total = all(row.amount_eur is not None for row in cash.rows)
    columns = [
        tables.VALUE_DATE,
        tables.ACCOUNT,
        replace(tables.AMOUNT, total=has_total),
        Column("state", _("State"), words=STATES),
    ]
    note = _("An issued amount is final. An accrued one is booked, but not yet issued. An estimate moves with prices.")
    title = _("By value date")
    return Table("cash", columns, cash.rows, _("Nothing is due."), title=title, note=note, page_size=20, half=True)
