"""The journal of a month, and the page on which a firm sets its ledger codes."""

from decimal import Decimal

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from contracts.tables import DATE
from foundation import clock
from foundation.errors import Refusal
from pagekit.audiences import for_a_page
from pagekit.blocks import FormBlock, Message
from pagekit.caching import read_only_page
from pagekit.formatting import Style, show
from pagekit.forms import PlainForm
from pagekit.pages import page
from pagekit.tables import Column, Table, number
from settlement import tables
from settlement.access import Scope, for_members, for_traders
from settlement.forms import PeriodFilter
from settlement.models import Member
from settlement.operations.ledger_codes import check_ledger_code, set_ledger_codes
from settlement.queries.journal import journal, ledger_codes, totals_by_code
from settlement.queries.state import settled_through
from settlement.rules.journal import Purpose
from settlement.views.addresses import member_query
from settlement.views.records import corrections_waiting, nothing_settled, unmarked_days

_PURPOSES = {
    Purpose.MARK_GAINS: _("Gains from marking to market"),
    Purpose.MARK_LOSSES: _("Losses from marking to market"),
    Purpose.DELIVERY_GAINS: _("Gains on delivery"),
    Purpose.DELIVERY_LOSSES: _("Losses on delivery"),
    Purpose.UNPAID: _("Amounts not yet paid"),
    Purpose.BANK: _("Bank"),
    Purpose.ROUNDING: _("Rounding"),
}
_HELP = {
    Purpose.UNPAID: _("What you are owed, or owe, from the day that it is booked until the day that it is paid."),
    Purpose.BANK: _("If your bank's own statement already books these payments, give a transit account here."),
}


def _blank_if_nothing(amount: Decimal, style: Style) -> str:
    """A line has its amount on one side only, and an accountant expects the other side to be empty."""
    return show(amount, style) if amount else ""


_CODE = Column("ledger_code", _("Ledger code"), wraps_on_a_phone=True)
_DEBIT = number("debit_eur", _("Debit"), "€", total=True, text=_blank_if_nothing)
_CREDIT = number("credit_eur", _("Credit"), "€", total=True, text=_blank_if_nothing)
_TOTALS = (_CODE, Column("purpose", _("Purpose"), words=_PURPOSES, wraps=True, minor=True), _DEBIT, _CREDIT)
_ENTRIES = (
    DATE,
    Column("entry", _("Entry"), minor=True),
    _CODE,
    _DEBIT,
    _CREDIT,
    Column("description", _("Description"), minor=True),
    tables.ACCOUNT.as_minor(),
    Column("product", _("Product"), on_screen=False),
    Column("purpose", _("Purpose"), on_screen=False),
)


@for_members
@read_only_page
def journal_page(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    """Shows a month's or a day's entries, and their totals by ledger code."""
    through = settled_through()
    form = PeriodFilter(request, scope, month=f"{through or clock.today():%Y-%m}")
    first, last = form.days()
    accounts = form.accounts()
    actions = []
    if scope.may_trade and scope.member:
        actions.append((f"/member/journal/codes/{member_query(scope)}", _("Ledger codes")))
    if through is None or first > through:
        return page(request, _("Journal"), nothing_settled(through), filters=form, actions=actions)

    found = journal(accounts, first, last)
    empty = _("Nothing was booked or paid in this period.")
    download_note = _("Download this table for your accounts system. In each entry, the debits equal the credits.")
    return page(
        request,
        _("Journal"),
        *[Message(remark) for remark in found.remarks],
        corrections_waiting(accounts),
        unmarked_days(accounts, first, last),
        Table("totals", _TOTALS, totals_by_code(found.rows), empty, title=_("Totals by ledger code")),
        Table("journal", _ENTRIES, found.rows, empty, title=_("Entries"), note=download_note),
        intro=_("What the statement shows as booked and paid, as double entries. Unrealised values are not in it."),
        filters=form,
        actions=actions,
    )


class _CodeField(forms.CharField):
    def validate(self, value: str) -> None:
        if not value:
            return
        try:
            check_ledger_code(value)
        except Refusal as refusal:
            raise forms.ValidationError(for_a_page(refusal.message)) from None


@for_traders
def codes_page(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    """Shows the member's ledger codes, and saves them."""
    member = Member.objects.filter(code=scope.member).first()
    if member is None:
        return page(request, _("Ledger codes"), Message(scope.name))
    form = PlainForm(request.POST if request.method == "POST" else None, initial=ledger_codes(member.code))
    for purpose, label in _PURPOSES.items():
        form.fields[purpose] = _CodeField(label=label, help_text=_HELP.get(purpose, ""), required=False)
    if form.is_valid():
        codes = {purpose: form.cleaned_data[purpose] for purpose in Purpose}
        set_ledger_codes(member, codes, request.user.get_username())
        messages.success(request, _("The ledger codes are saved."))
        return redirect(f"/member/journal/{member_query(scope)}")
    note = _(
        "Give the account numbers of your accounts system. One number may serve several purposes. "
        "They apply to every journal that you make from now on, also for past months."
    )
    return page(request, _("Ledger codes"), FormBlock(form, [("save", _("Save"))], title=scope.name, note=note))
