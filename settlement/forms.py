"""The filters and forms of members' pages."""

from datetime import date

from django import forms
from django.core.validators import MinValueValidator
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from contracts.forms import ALL, product_field
from foundation.days import month_end
from foundation.exact import AMOUNT_PLACES
from pagekit.forms import DayField, FilterForm, NumberField, PlainForm, RangeFilter
from settlement import labels
from settlement.access import Scope
from settlement.models import Account, Member
from settlement.queries.state import Accounts
from tabular.dates import parse_date
from tabular.numbers import Number
from tabular.text import BadCell


class AccountFilter(FilterForm):
    """Offers only the scope's own accounts."""

    def __init__(self, request: HttpRequest, scope: Scope, **defaults: object) -> None:
        super().__init__(request, **defaults, member=scope.member)
        self.scope = scope
        every_account = ("", pgettext_lazy("accounts", "All"))
        codes = [(code, code) for code in scope.accounts.values()]
        self.fields["account"] = forms.ChoiceField(label=_("Account"), choices=[every_account, *codes], required=False)
        if scope.is_operator:
            self._forget_account_of_other_member()
            members = Member.objects.values_list("code", "name")
            self.fields["member"] = forms.ChoiceField(label=_("Member"), choices=members, required=False)
        self.order_fields(["q", "member", "account", "from", "to"])

    def accounts(self) -> Accounts:
        """Returns the chosen account, or all of the scope's."""
        chosen = self.values()["account"]
        return {pk: code for pk, code in self.scope.accounts.items() if chosen in ("", code)}

    def _forget_account_of_other_member(self) -> None:
        """On a switch of member, the form still sends the account that was chosen for the one before."""
        chosen = self.data.get("account", "")
        if not chosen or chosen in self.scope.accounts.values():
            return
        if chosen in Account.objects.values_list("code", flat=True):
            self.data["account"] = ""  # type: ignore[index]


class AccountDayFilter(AccountFilter):
    on = DayField(label=_("At the close of"))


class AccountRangeFilter(AccountFilter, RangeFilter):
    pass


class TradeFilter(AccountRangeFilter):
    q = forms.CharField(label=_("Contract or id"), max_length=100, widget=forms.SearchInput({"placeholder": "Cal-27"}))
    product = product_field()


class LedgerFilter(TradeFilter):
    kind = forms.ChoiceField(label=_("Kind"), choices=[ALL, *labels.KINDS.items()])
    show = forms.ChoiceField(label=_("Show"), choices=[("", _("Lines")), ("totals", _("Daily totals"))])


class PeriodFilter(AccountFilter):
    """A month, or one day."""

    month = forms.CharField(
        label=_("Month"), max_length=7, widget=forms.TextInput({"type": "month", "placeholder": "2026-01"})
    )
    on = DayField(label=_("Or one day"))

    def clean_month(self) -> date:
        """Returns the month's first day."""
        month = self.cleaned_data["month"]
        first_day = f"01/{month}" if "/" in month else f"{month}-01"
        try:
            return parse_date(first_day)
        except BadCell:
            raise forms.ValidationError(_("Write the month like 2026-01.")) from None

    def days(self) -> tuple[date, date]:
        """Returns the period's first and last day. One day, if given, goes before the month."""
        values = self.values()
        if day := values["on"]:
            return day, day
        return values["month"], month_end(values["month"])


class StatementFilter(PeriodFilter):
    show = forms.ChoiceField(label=_("Show"), choices=[("summary", _("Summary")), ("annex", _("With every line"))])


class ReconciliationForm(PlainForm):
    file = forms.FileField(
        label=_("File"),
        help_text=_(
            "A table of dates and amounts, such as a bank's statement. Value dates are compared with the payments, "
            "and other dates with the ledger. You can correct the columns' roles afterwards."
        ),
    )
    tolerance = NumberField(
        Number(scale=AMOUNT_PLACES, largest=10**9, decimals=AMOUNT_PLACES),
        label=_("Tolerance (€)"),
        required=False,
        validators=[MinValueValidator(0)],
        help_text=_("Empty for half a cent."),
    )
