"""The filters of the contract pages."""

from datetime import date

from django import forms
from django.utils.translation import gettext_lazy as _

from contracts import labels
from contracts.queries.market import current_market
from foundation.days import FIRST_DAY, LAST_DAY
from pagekit.forms import DayField, FilterForm, RangeFilter

ALL = ("", _("All"))


def product_choices() -> list[tuple[str, str]]:
    return [(code, labels.product_title(terms)) for code, terms in current_market().products.items()]


def product_field(*, or_all: bool = True) -> forms.ChoiceField:
    return forms.ChoiceField(label=_("Product"), choices=lambda: [ALL] * or_all + product_choices(), required=False)


def year_field() -> forms.IntegerField:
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
        year, day = self.values()["year"], self.values()["on"]
        return (date(year, 1, 1), date(year, 12, 31)) if year else (day, day)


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
