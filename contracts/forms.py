"""The filters of the contract pages."""

from datetime import date

from django import forms
from django.utils.translation import gettext_lazy as _

from contracts import labels
from contracts.queries.market import current_market
from foundation.days import FIRST_DAY, LAST_DAY
from foundation.messages import Text
from pagekit.forms import DayField, FilterForm, RangeFilter

ALL = ("", _("All"))


def product_choices() -> list[tuple[str, str]]:
    """Returns each product's code and title."""
    return [(code, labels.product_title(terms)) for code, terms in current_market().products.items()]


def product_field(*, or_all: bool = True) -> forms.ChoiceField:
    """Returns a field that offers the products that exist when it is shown."""

    def choices() -> list[tuple[str, Text]]:
        return [ALL, *product_choices()] if or_all else [*product_choices()]

    return forms.ChoiceField(label=_("Product"), choices=choices, required=False)


def year_field() -> forms.IntegerField:
    """Returns a field for any year that the portal can hold."""
    return forms.IntegerField(label=_("Whole year"), min_value=FIRST_DAY.year, max_value=LAST_DAY.year)


class DayFilter(FilterForm):
    on = DayField(label=_("On"))


class ContractFilter(FilterForm):
    q = forms.CharField(label=_("Name"), max_length=40, widget=forms.SearchInput({"placeholder": "Q1-27"}))
    product = product_field()
    tenor = forms.ChoiceField(label=_("Tenor"), choices=[ALL, *labels.TENORS.items()])
    on = DayField(label=_("Open on"))
    year = year_field()

    def days(self) -> tuple[date, date]:
        """Returns the first and the last day of the chosen year, or else the chosen day as both."""
        values = self.values()
        if year := values["year"]:
            return date(year, 1, 1), date(year, 12, 31)
        return values["on"], values["on"]


class CurveFilter(FilterForm):
    product = product_field(or_all=False)
    on = DayField(label=_("On"))
    compare = DayField(label=_("Compared with"))


class CalendarFilter(FilterForm):
    year = year_field()
    product = product_field()


class PriceFilter(RangeFilter):
    longest = 366
    product = product_field()


class NoticeFilter(FilterForm):
    q = forms.CharField(label=_("Search"), max_length=100, widget=forms.SearchInput)
