"""The filters and forms of the risk pages."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import cast

from django import forms
from django.http import HttpRequest, QueryDict
from django.utils.translation import gettext_lazy as _

from contracts.forms import ALL, product_choices
from contracts.queries.market import current_market
from contracts.rules.periods import Period
from contracts.rules.products import Profile
from foundation.days import month_end
from foundation.errors import Refusal
from indexes.rules.catalogue import INDEXES
from pagekit.audiences import for_a_page
from pagekit.formatting import show
from pagekit.forms import DayField, DecimalNumberField, NumberField, PlainForm, RangeFilter
from risk.data_tables import SHIFT, SIZE
from risk.models import Meter
from risk.queries import scenarios
from risk.queries.hedges import LARGEST_RATIO, LEADS
from risk.queries.profiles import profiles_of
from settlement.access import Scope
from settlement.forms import AccountDayFilter, AccountRangeFilter
from settlement.rules.margins import Book
from tabular.numbers import Number

MOST_TRIALS = 100
_FEWEST_TRIALS = 3
_DAYS_A_YEAR = 366


class FirmFilter(AccountDayFilter):
    """Also asks how far profiles count, if the member has any."""

    through = DayField(label=_("Profiles count through"))

    def __init__(self, request: HttpRequest, scope: Scope, **defaults: object) -> None:
        super().__init__(request, scope, **defaults)
        if not profiles_of(scope.accounts).exists():
            del self.fields["through"]

    def clean_through(self) -> date | None:
        """Returns the horizon that was typed, if any."""
        through: date | None = self.cleaned_data["through"]
        day = self.cleaned_data.get("on")
        if through and day and month_end(through) <= day:
            raise forms.ValidationError(_("Choose a day after the close."))
        return through

    def horizon(self) -> date | None:
        """Returns the day that profiles count through, or None for the usual one."""
        return self.values().get("through")

    def dates(self) -> dict[str, date | None]:
        """Returns the close and the horizon, for the address of another page."""
        return {"on": self.values()["on"], "through": self.horizon()}


class ScenarioFilter(FirmFilter):
    shift = DecimalNumberField(SHIFT, label=_("Prices move by"))
    unit = forms.ChoiceField(label=_("Unit"), choices=[("", "€/MWh"), ("percent", "%")])
    index = forms.ChoiceField(label=_("Index"))
    period = forms.CharField(label=_("Delivery"), max_length=40, widget=forms.TextInput({"placeholder": "Cal-27"}))

    def __init__(self, request: HttpRequest, scope: Scope, **defaults: object) -> None:
        super().__init__(request, scope, shift=10, **defaults)
        traded = {terms.index for terms in current_market().products.values()}
        indexes = [(code, index.name) for code, index in INDEXES.items() if code in traded]
        cast(forms.ChoiceField, self.fields["index"]).choices = [ALL, *indexes]

    def clean_period(self) -> Period | None:
        """Returns the delivery period that was typed, if any."""
        text = self.cleaned_data["period"]
        if not text:
            return None
        try:
            return scenarios.delivery_period(text)
        except Refusal as refusal:
            raise forms.ValidationError(for_a_page(refusal.message)) from None

    def chosen(self) -> scenarios.Shift:
        """Returns the shift that the filter describes."""
        values = self.values()
        return scenarios.Shift(
            size=Decimal(values["shift"] or 0),
            is_percent=bool(values["unit"]),
            index_code=values["index"],
            period=values["period"],
        )


class TrialFilter(FirmFilter):
    """Has fields for every trial trade in the address, and for one more."""

    def __init__(self, request: HttpRequest, scope: Scope, **defaults: object) -> None:
        super().__init__(request, scope, **defaults)
        given = [n for n in range(1, MOST_TRIALS + 1) if self.data.get(f"contract{n}") or self.data.get(f"mw{n}")]
        count = max(_FEWEST_TRIALS, max(given, default=0) + 1)
        self._numbers = range(1, min(count, MOST_TRIALS) + 1)
        for n in self._numbers:
            hint = forms.TextInput({"placeholder": "FTB Cal-27"})
            self.fields[f"contract{n}"] = forms.CharField(label=f"{_('Contract')} {n}", required=False, widget=hint)
            self.fields[f"mw{n}"] = DecimalNumberField(SIZE, label=f"MW {n}", required=False)

    def clean(self) -> None:
        self.trials: list[Book] = []
        day: date | None = self.cleaned_data.get("on")
        if self.data.get(f"contract{MOST_TRIALS + 1}"):
            raise forms.ValidationError(_("Try at most {most} trades at a time.").format(most=MOST_TRIALS))
        for n in self._numbers:
            name = self.cleaned_data.get(f"contract{n}")
            size = self.cleaned_data.get(f"mw{n}")
            if name and size and day:
                try:
                    self.trials.append(scenarios.trial(name, size, day))
                except Refusal as refusal:
                    self.add_error(f"contract{n}", for_a_page(refusal.message))
            elif (name or size) and not self.errors:
                self.add_error(f"contract{n}", _("Give both a contract and its MW."))


class BacktestFilter(AccountRangeFilter):
    longest = 10 * _DAYS_A_YEAR


# Kept for the promise to programs written against version 1.1.
class ClosingFilter(AccountDayFilter):
    product = forms.ChoiceField(label=_("Close the rest with"))

    def __init__(self, request: HttpRequest, scope: Scope, **defaults: object) -> None:
        super().__init__(request, scope, **defaults)
        products = current_market().products
        power = [(code, name) for code, name in product_choices() if products[code].profile != Profile.GAS]
        cast(forms.ChoiceField, self.fields["product"]).choices = [("", _("The zone's base future")), *power]


class MonthsFilter(RangeFilter):
    longest = 30 * _DAYS_A_YEAR

    def __init__(self, request: HttpRequest, scope: Scope, **defaults: object) -> None:
        # `last` and `days` come among the defaults.
        super().__init__(request, **defaults)  # type: ignore[arg-type]
        if scope.is_operator:
            self.fields["member"] = forms.CharField(widget=forms.HiddenInput, required=False)
        self.order_fields(["from", "to"])


class HedgeFilter(MonthsFilter):
    lead = forms.TypedChoiceField(label=_("Months ahead"), coerce=int, choices=[(n, n) for n in LEADS])
    percent = NumberField(Number(0, 100 * LARGEST_RATIO, 0), label=_("Share hedged, %"))


class LeaversForm(PlainForm):
    """A box for each meter that stops early, ticked if its customer is said to have left."""

    def __init__(self, data: QueryDict | None, meters: Sequence[Meter]) -> None:
        super().__init__(data)
        self.fields["left"] = forms.MultipleChoiceField(
            label=_("Meters, with their last days"),
            choices=[(meter.code, f"{meter.code} · {show(meter.last)}") for meter in meters],
            initial=[meter.code for meter in meters if meter.said_to_end == meter.last],
            widget=forms.CheckboxSelectMultiple,
            required=False,
        )
