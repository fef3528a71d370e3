"""The filter of the results page."""

from django import forms
from django.utils.translation import gettext_lazy as _

from contracts.forms import ALL
from contracts.queries.market import NoSuchContract, current_market, find_contract
from pagekit.audiences import for_a_page
from settlement import labels
from settlement.forms import AccountRangeFilter


class ResultFilter(AccountRangeFilter):
    part = forms.ChoiceField(label=_("Part"), choices=[ALL, *labels.PARTS.items()])
    contract = forms.CharField(label=_("Contract"), max_length=40)

    def clean_contract(self) -> str:
        """Returns the contract's own name, however it was typed."""
        typed = self.cleaned_data["contract"]
        if not typed:
            return ""
        try:
            return find_contract(current_market(), typed).name
        except NoSuchContract as error:
            raise forms.ValidationError(for_a_page(error.message)) from None
