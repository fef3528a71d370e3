"""The filter of the statement's page."""

from datetime import date

from django import forms
from django.utils.translation import gettext_lazy as _

from foundation.days import month_end
from pagekit.forms import DayField
from settlement.forms import AccountFilter
from tabular.dates import parse_date
from tabular.text import BadCell


class StatementChoice(AccountFilter):
    month = forms.CharField(
        label=_("Month"), max_length=7, widget=forms.TextInput({"type": "month", "placeholder": "2026-01"})
    )
    on = DayField(label=_("Or one day"))
    show = forms.ChoiceField(label=_("Show"), choices=[("summary", _("Summary")), ("annex", _("With every line"))])

    def clean_month(self) -> date:
        month = self.cleaned_data["month"]
        try:
            return parse_date(f"01/{month}" if "/" in month else f"{month}-01")
        except BadCell:
            raise forms.ValidationError(_("Write the month like 2026-01.")) from None

    def days(self) -> tuple[date, date]:
        day, month = self.values()["on"], self.values()["month"]
        return (day, day) if day else (month, month_end(month))
