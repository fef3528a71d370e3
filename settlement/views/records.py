"""A member's trades, ledger and payments."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Unpack

from django.db.models import Model, Q, QuerySet, Sum
from django.db.models.functions import Abs
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from foundation import clock
from foundation.days import DAY
from foundation.fields import units
from foundation.messages import joined
from pagekit.blocks import Block, Fact, Facts, Message
from pagekit.caching import read_only_page
from pagekit.formatting import show
from pagekit.pages import page
from pagekit.tables import Table, TableLayout
from settlement import labels, tables
from settlement.access import Scope, for_members
from settlement.forms import AccountRangeFilter, LedgerFilter, TradeFilter
from settlement.models import LedgerLine, Payment
from settlement.queries.book import to_net
from settlement.queries.cash import CashAhead
from settlement.queries.ledger import LineRows, daily_totals, line_values, narrowed, total_row, visible_lines
from settlement.queries.payments import (
    UnpaidAccrual,
    coming_payments,
    issued_payments,
    lines_paid_by,
    payment_row,
    were_corrected_later,
)
from settlement.queries.pending import corrections_wait_for
from settlement.queries.search import lines_matching, trades_matching
from settlement.queries.state import Accounts, settled_through
from settlement.queries.trades import sized_trade_rows, trade_sides
from settlement.queries.unmarked import unmarked_sentences
from settlement.views.addresses import member_query, member_url
from settlement.views.cash_months import month_table
from settlement.views.trade_entry import offer_changes


def nothing_settled(through: date | None) -> Message:
    """Returns the message for a day that is not settled. `through` is the last that is, if any."""
    if through:
        return Message(_("The last settled day is {day}. Choose it or an earlier one.").format(day=show(through)))
    return Message(_("No day is settled yet. Figures appear once an operator has imported trades and settled them."))


def next_payments(
    accounts: Accounts, through: date, unpaid: Iterable[UnpaidAccrual] | None = None, **layout: Unpack[TableLayout]
) -> Table:
    """Returns the table of the payments that are due after a settled day. `unpaid` is as for `coming_payments`."""
    rows = coming_payments(accounts, through, unpaid)
    columns = [*tables.COMING_PAYMENTS, tables.PAID_CORRECTIONS]
    layout.setdefault("title", _("Next payments"))
    return Table("next_payments", columns, rows, _("Nothing is due."), **layout)


def corrections_waiting(accounts: Accounts) -> Message | None:
    """Returns a warning if the next settlement has to correct settled days of these accounts."""
    if not corrections_wait_for(accounts):
        return None
    return Message(labels.CORRECTIONS_WAIT, warning=True)


def unmarked_days(accounts: Accounts, first: date, last: date) -> Message | None:
    """Returns a warning that names the period's unmarked days, if it has any."""
    sentences = unmarked_sentences(accounts, first, last)
    if not sentences:
        return None
    *days, meaning = sentences
    return Message(joined(" ", days), [meaning], warning=True)


def _nothing_here() -> str:
    return _("There is nothing in these days. Choose a wider range.")


def _nothing_found(text: str) -> str:
    if not text:
        return _nothing_here()
    return _("Nothing matches “{text}”. Check the contract or id, or choose a wider range.").format(text=text)


def _sum_of(rows: QuerySet[Model, object]) -> Mapping[str, Decimal | None]:
    return rows.aggregate(amount_eur=Sum("amount"))


def line_table(accounts: Accounts, lines: QuerySet[LedgerLine], title: str, *, exact: bool = True) -> Table:
    """Returns a table of ledger lines. With `exact`, amounts keep their four decimals."""
    return Table(
        "ledger",
        [replace(column, exact=exact) for column in tables.LEDGER],
        line_values(lines),
        _nothing_here(),
        LineRows(accounts),
        totals=partial(_sum_of, lines),
        title=title,
        note=_("Open an amount to see how it was worked out."),
    )


def _daily_table(lines: QuerySet[LedgerLine], **layout: Unpack[TableLayout]) -> Table:
    as_rows = partial(map, total_row)
    return Table("totals", tables.TOTALS, daily_totals(lines), "", as_rows, totals=partial(_sum_of, lines), **layout)


@for_members
@read_only_page
def trades(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    """Shows the member's trades, the newest first."""
    form = TradeFilter(request, scope, last=clock.today(), days=731)
    values = form.values()
    searched = values["q"]
    first, last = form.days()
    condition = trades_matching(searched, first, last) if searched else Q(trade_date__range=(first, last))
    if product := values["product"]:
        condition &= Q(contract__product=product)
    sides = trade_sides(form.accounts(), condition=condition)
    table = Table("trades", tables.SIZED_TRADES, sides, _nothing_found(searched), sized_trade_rows, title=scope.name)
    actions = []
    if scope.may_trade:
        offer_changes(table, scope)
        actions.append((reverse("new-trade") + member_query(scope), _("New trade")))
    return page(request, _("Trades"), table, filters=form, actions=actions)


@for_members
@read_only_page
def ledger(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    """Shows the member's ledger lines, or their daily totals."""
    form = LedgerFilter(request, scope, last=settled_through() or clock.today(), days=31)
    accounts = form.accounts()
    values = form.values()
    searched = values["q"]
    if searched:
        lines = visible_lines(accounts).filter(lines_matching(searched, accounts, *form.days()))
    else:
        lines = visible_lines(accounts, *form.days())
    lines = narrowed(lines, values["product"], values["kind"])
    if values["show"]:
        table = _daily_table(lines, title=scope.name)
    else:
        table = line_table(accounts, lines.order_by("-day", "-pk"), scope.name, exact=False)
    table.empty = _nothing_found(searched)
    return page(request, _("Ledger"), corrections_waiting(accounts), table, filters=form)


@for_members
@read_only_page
def payments(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    """Shows the payments that were issued, and those to come."""
    through = settled_through()
    latest_value_date = (through or clock.today()) + DAY
    form = AccountRangeFilter(request, scope, last=latest_value_date, days=92)
    accounts = form.accounts()
    issued = issued_payments(accounts, *form.days()).order_by("-value_date", "account__code")
    table = Table(
        "payments",
        tables.PAYMENTS,
        issued,
        _("No payment was issued in these days. One is issued once every day before its value date is settled."),
        partial(map, payment_row),
        totals=partial(_sum_of, issued),
        title=scope.name,
        note=_("A positive amount is paid to you. Open one to see what it is made of."),
    )
    ahead = _blocks_ahead(form, through) if through else []
    return page(request, _("Payments"), corrections_waiting(accounts), *ahead, table, filters=form)


def _blocks_ahead(form: AccountRangeFilter, through: date) -> list[Block | None]:
    accounts = form.accounts()
    cash = CashAhead(to_net(accounts), through)
    lead = _("The months ahead are estimated at the prices of the close of {day}.").format(day=show(through))
    lacking = cash.lacking_prices()
    details = lacking + cash.left_out()
    link = _("See each value date, and the margin call if prices move")
    return [
        Message(lead, details, warning=bool(lacking), url=member_url("cash/", form), link=link),
        next_payments(accounts, through, half=True),
        month_table(cash.sums(by_month=True), page_size=12),
    ]


@for_members
@read_only_page
def payment_page(request: HttpRequest, scope: Scope, pk: int) -> HttpResponseBase:
    """Shows one payment, and the lines that it is made of."""
    payment = get_object_or_404(Payment.objects.select_related("account"), pk=pk)
    if not scope.allows(payment.account_id):
        raise Http404
    lines = lines_paid_by(payment)
    corrections = lines.exclude(cause=None).aggregate(total=Sum("amount"))["total"]
    direction = _("Paid to the account") if payment.amount >= 0 else _("Paid by the account")
    facts = [
        Fact(direction, abs(payment.amount), "€"),
        Fact(_("Exact"), payment.exact, "€", exact=True),
        Fact(_("Rounding"), payment.amount - payment.exact, "€", exact=True),
        Fact(_("Of which corrections"), corrections, "€"),
    ]
    totals = _daily_table(lines, page_size=12, title=_("Daily totals"))
    corrected = _("Some of these lines were corrected afterwards. The difference goes into a later payment.")
    largest_first = lines.order_by(Abs(units("amount")).desc(), "pk")
    return page(
        request,
        _("Payment of {day}, {account}").format(day=show(payment.value_date), account=payment.account),
        Message(corrected, warning=True) if were_corrected_later(lines) else None,
        Facts(facts, headline=True),
        totals,
        line_table({payment.account_id: payment.account.code}, largest_first, _("Lines, the largest first")),
        intro=_("Futures are paid on the next trading day, and swaps once a month. The net is rounded once."),
    )
