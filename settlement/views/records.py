"""A member's trades, ledger and payments."""

from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

from django.db.models import Q, QuerySet, Sum
from django.db.models.functions import Abs
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from foundation import clock
from foundation.days import DAY
from foundation.fields import units
from pagekit.blocks import Fact, Facts, Message
from pagekit.caching import read_only_page
from pagekit.formatting import show
from pagekit.pages import page
from pagekit.tables import Table
from settlement import labels, tables
from settlement.access import Scope, for_members
from settlement.forms import AccountRangeFilter, LedgerFilter, TradeFilter
from settlement.models import LedgerLine, Payment
from settlement.queries.ledger import LineRows, daily_totals, line_values, narrowed, total_row, visible_lines
from settlement.queries.payments import (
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


def nothing_settled(through: date | None) -> Message:
    if through:
        return Message(_("The last settled day is {day}. Choose it or an earlier one.").format(day=show(through)))
    return Message(_("No day is settled yet. Figures appear once an operator has imported trades and settled them."))


def next_payments(accounts: Accounts, through: date, **layout: Any) -> Table:
    rows = coming_payments(accounts, through)
    corrections = replace(tables.PAID_CORRECTIONS, on_screen=any(row["corrections_eur"] for row in rows))
    columns = [*tables.COMING_PAYMENTS, corrections]
    return Table("next_payments", columns, rows, _("Nothing is due."), title=_("Next payments"), **layout)


def corrections_waiting(accounts: Accounts) -> Message | None:
    """Returns a warning if the next settlement has to correct settled days of these accounts."""
    if not corrections_wait_for(accounts):
        return None
    return Message(str(labels.CORRECTIONS_WAIT), warning=True)


def unmarked_days(accounts: Accounts, first: date, last: date) -> Message | None:
    """Returns a warning that names the period's unmarked days, if it has any."""
    sentences = unmarked_sentences(accounts, first, last)
    if not sentences:
        return None
    *days, meaning = sentences
    return Message(" ".join(days), [meaning], warning=True)


def _nothing_here() -> str:
    return _("There is nothing in these days. Choose a wider range.")


def _nothing_found(text: str) -> str:
    if not text:
        return _nothing_here()
    return _("Nothing matches “{text}”. Check the contract or id, or choose a wider range.").format(text=text)


def _sum_of(rows: QuerySet[Any]) -> dict[str, Any]:
    return rows.aggregate(amount_eur=Sum("amount"))


def line_table(accounts: Accounts, lines: QuerySet[LedgerLine], title: str, *, exact: bool = True) -> Table:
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


def _daily_table(lines: QuerySet[LedgerLine], **layout: Any) -> Table:
    rows, totals = partial(map, total_row), partial(_sum_of, lines)
    return Table("totals", tables.TOTALS, daily_totals(lines), "", rows, totals=totals, **layout)


@for_members
@read_only_page
def trades(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    form = TradeFilter(request, scope, last=clock.today(), days=731)
    product, text, days = form.values()["product"], form.values()["q"], form.days()
    condition = trades_matching(text, *days) if text else Q(trade_date__range=days)
    sides = trade_sides(form.accounts(), condition=condition & Q(contract__product=product) if product else condition)
    columns, actions = list(tables.SIZED_TRADES), []
    if scope.may_trade:
        query = f"?{urlencode({'member': scope.member})}" if scope.is_operator else ""
        # The date opens it too, since a phone has no room for the id.
        columns[:2] = [replace(c, link=lambda row: f"/member/trades/{row['pk']}/{query}") for c in columns[:2]]
        actions = [(reverse("new-trade") + query, _("New trade"))]
    note = _("Open a trade to amend or cancel it.") if scope.may_trade else ""
    table = Table("trades", columns, sides, _nothing_found(text), sized_trade_rows, title=scope.name, note=note)
    return page(request, _("Trades"), table, filters=form, actions=actions)


@for_members
@read_only_page
def ledger(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    form = LedgerFilter(request, scope, last=settled_through() or clock.today(), days=31)
    accounts, values = form.accounts(), form.values()
    if text := values["q"]:
        lines = visible_lines(accounts).filter(lines_matching(text, accounts, *form.days()))
    else:
        lines = visible_lines(accounts, *form.days())
    lines = narrowed(lines, values["product"], values["kind"])
    if values["show"]:
        table = _daily_table(lines, title=scope.name)
    else:
        table = line_table(accounts, lines.order_by("-day", "-pk"), scope.name, exact=False)
    table.empty = _nothing_found(text)
    return page(request, _("Ledger"), corrections_waiting(accounts), table, filters=form)


@for_members
@read_only_page
def payments(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    through = settled_through()
    form = AccountRangeFilter(request, scope, last=(through or clock.today()) + DAY, days=92)
    issued = issued_payments(form.accounts(), *form.days()).order_by("-value_date", "account__code")
    note = _("A positive amount is paid to you. Open one to see what it is made of.")
    empty = _("No payment was issued in these days. One is issued once every day before its value date is settled.")
    table = Table("payments", tables.PAYMENTS, issued, empty, partial(map, payment_row), title=scope.name, note=note)
    table.totals = partial(_sum_of, issued)
    coming = next_payments(form.accounts(), through) if through else None
    return page(request, _("Payments"), corrections_waiting(form.accounts()), table, coming, filters=form)


@for_members
@read_only_page
def payment_page(request: HttpRequest, scope: Scope, pk: int) -> HttpResponseBase:
    payment = get_object_or_404(Payment.objects.select_related("account"), pk=pk)
    if not scope.allows(payment.account_id):
        raise Http404
    lines = lines_paid_by(payment)
    corrections = lines.exclude(cause=None).aggregate(total=Sum("amount"))["total"]
    facts = [
        Fact(_("Paid to the account") if payment.amount >= 0 else _("Paid by the account"), abs(payment.amount), "€"),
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
