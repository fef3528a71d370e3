"""The filter of the hourly curve's page."""

from django import forms
from django.utils.translation import gettext_lazy as _

from foundation.days import FIRST_DAY, LAST_DAY
from pagekit.forms import DayField, FilterForm

ZONE_NAMES = {"ES": _("Spain"), "PT": _("Portugal")}


class HourlyCurveFilter(FilterForm):
    zone = forms.ChoiceField(label=_("Zone"), choices=list(ZONE_NAMES.items()))
    on = DayField(label=_("Trading day"))
    year = forms.IntegerField(
        label=_("Year of delivery"),
        min_value=FIRST_DAY.year,
        max_value=LAST_DAY.year,
        widget=forms.NumberInput({"placeholder": _("All years")}),
    )
