"""The filters of the index pages."""

from django import forms
from django.utils.translation import gettext_lazy as _

from indexes.rules import averages
from indexes.rules.catalogue import INDEXES
from indexes.rules.curves import ZONES
from pagekit.forms import RangeFilter

# Any range for one index, and over ten years for all eleven.
MOST_VALUES = 45_000
# Kept for the promise to programs written against version 1.0.
PERIODS = averages.PERIODS


class HistoryFilter(RangeFilter):
    by = forms.ChoiceField(
        label=_("Averages by"),
        choices=[("week", _("Week")), ("month", _("Month")), ("quarter", _("Quarter")), ("year", _("Year"))],
    )


class ComparisonFilter(HistoryFilter):
    index = forms.MultipleChoiceField(
        label=_("Indexes"), choices=[(code, code) for code in INDEXES], widget=forms.CheckboxSelectMultiple
    )

    def clean(self) -> None:
        codes = set(self.cleaned_data.get("index", ()))
        self.longest = MOST_VALUES // max(len(codes), 1)
        super().clean()


class HeatMapFilter(RangeFilter):
    longest = 731
    zone = forms.ChoiceField(label=_("Zone"), choices=[(zone, zone) for zone in ZONES])
