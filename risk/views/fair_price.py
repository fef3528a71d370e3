"""What a profile is worth in a period to come."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from urllib.parse import urlencode

from django import forms
from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from contracts.rules.periods import Tenor
from contracts.suggestions import SuggestingInput, period_names
from contracts.tables import PRICE
from forward_curve.queries.curves import NoCurve
from forward_curve.queries.extracts import latest_curve_day
from foundation.days import FIRST_DAY, LAST_DAY
from foundation.errors import Refusal
from foundation.messages import joined
from indexes.labels import zone_colour
from pagekit import charts
from pagekit.audiences import for_a_page
from pagekit.blocks import Block, Fact, Facts, Message
from pagekit.caching import read_only_page
from pagekit.formatting import Style, show, show_days, show_period, with_local_dates
from pagekit.forms import DayField, FilterForm, why_bad_range
from pagekit.pages import page
from pagekit.registry import Days, days_of_year
from pagekit.tables import Column, Table, number
from risk import tables
from risk.models import Profile
from risk.queries.fair_price import FairPrice, ValueRow
from risk.queries.named_days import days_named, name_of_days
from risk.views.addresses import allowed_profile, profile_url
from risk.views.columns import month_or_total
from risk.views.prospects import counting_message
from settlement.access import Scope, for_members

_NO_PREMIUM = gettext_lazy(
    "A fair price is the base price plus the cost of the shape. It holds no premium for risk, losses, imbalances or "
    "tolls."
)


def _whole(figure: Decimal | None) -> Decimal | None:
    return None if figure is None else figure.quantize(Decimal(1), ROUND_HALF_UP) + 0


def _without_cents(euros: Decimal | None, style: Style) -> str:
    return show(_whole(euros), style)


_PERIOD = Column("period", gettext_lazy("Delivery"), text=show_period)
_ENERGY = number("mwh", gettext_lazy("Expected energy"), "MWh", minor=True)
_BASE = PRICE.named("base_price", gettext_lazy("Base price")).as_minor()
_SHAPE = replace(PRICE.named("shape_price", gettext_lazy("Cost of the shape")), minor=True, appended=True)
_FAIR = PRICE.named("price", gettext_lazy("Fair price"))
_VALUE = number("value_eur", gettext_lazy("Value"), "€", text=_without_cents)
_FIGURES = (_ENERGY, _BASE, _SHAPE, _FAIR, _VALUE)


class _PeriodFilter(FilterForm):
    period = forms.CharField(label=gettext_lazy("Delivery"), max_length=40, widget=SuggestingInput(period_names))

    def __init__(self, request: HttpRequest, scope: Scope, zone: str) -> None:
        day = latest_curve_day(zone)
        super().__init__(request, on=day)
        self.fields["period"].widget.attrs["placeholder"] = name_of_days(*days_of_year(day.year + 1))
        self.fields["from"] = DayField(label=_("Or from"), required=False)
        self.fields["to"] = DayField(label=_("To"), required=False)
        self.fields["on"] = DayField(label=_("At the prices of"), required=False)
        if scope.is_operator:
            self.fields["member"] = forms.CharField(widget=forms.HiddenInput, required=False)

    def clean_period(self) -> Days | None:
        text = self.cleaned_data["period"]
        try:
            return days_named(text) if text else None
        except Refusal as refusal:
            raise forms.ValidationError(for_a_page(refusal.message)) from None

    def clean(self) -> None:
        first, last = self.cleaned_data.get("from"), self.cleaned_data.get("to")
        if (first or last) and self.cleaned_data.get("period"):
            raise forms.ValidationError(_("Give either a period or its days, and leave the other empty."))
        if first and last and (reason := why_bad_range(first, last, None)):
            raise forms.ValidationError(for_a_page(reason))

    def days(self) -> Days:
        """Returns the days that are asked for, which are next year's if none are."""
        values = self.values()
        if values["from"] or values["to"]:
            return Days(values["from"] or FIRST_DAY, values["to"] or LAST_DAY)
        period: Days | None = values["period"]
        return period or days_of_year(values["on"].year + 1)


def _address(scope: Scope, profile: Profile, query: dict[str, str | date]) -> str:
    address = profile_url(scope, f"{profile.pk}/value/")
    return address + ("&" if "?" in address else "?") + urlencode(query)


def _label(first: date, last: date) -> str:
    name = name_of_days(first, last)
    return show_days(first, last) if "/" in name else name


def _question(first: date, last: date) -> str:
    return _("What is this worth for {period}?").format(period=_label(first, last))


@for_members
@read_only_page
def fair_price_page(request: HttpRequest, scope: Scope, pk: int) -> HttpResponseBase:
    """Shows what a profile is worth in a period, and then by month, quarter and year."""
    profile = allowed_profile(scope, pk)
    form = _PeriodFilter(request, scope, profile.zone)
    days = form.days()
    day = form.values()["on"]
    try:
        blocks = _blocks(scope, profile, FairPrice(profile, day, *days))
    except NoCurve as refusal:
        blocks = [Message(refusal.message, warning=True)]
    return page(
        request,
        f"{profile.name} · {_('Fair price')}",
        counting_message(scope, profile),
        *blocks,
        filters=form,
        actions=[(profile_url(scope, f"{pk}/"), _("Capture price"))],
        intro=_NO_PREMIUM,
    )


def _blocks(scope: Scope, profile: Profile, fair_price: FairPrice) -> list[Block | None]:
    curve = fair_price.curve
    period = replace(_PERIOD, link=lambda row: _period_address(scope, profile, curve.on, row.period))
    every_year = FairPrice(profile, curve.on)
    years = every_year.rows(Tenor.YEAR)
    blocks = _answer(scope, profile, fair_price)
    if fair_price.has_figures:
        months = fair_price.rows()
        quarters = fair_price.rows(Tenor.QUARTER)
        month = replace(tables.MONTH, key="period", text=month_or_total)
        blocks += [
            _chart(months, profile.zone) if len(months) > 1 else None,
            Table("value", [month, *_FIGURES], [*months, fair_price.total], "", title=_("By month"), sortable=False),
            Table("quarters", [period, *_FIGURES], quarters, "", title=_("By quarter")) if len(quarters) > 1 else None,
        ]
    if every_year.has_figures:
        remarks = dict.fromkeys([*every_year.gaps(), *every_year.about_the_prices(), *curve.remarks])
        note = with_local_dates(joined(" ", [_("These are all the years that the curve prices."), *remarks]))
        blocks.append(Table("years", [period, *_FIGURES], years, "", title=_("By year"), note=note))
    return blocks


def _period_address(scope: Scope, profile: Profile, day: date, name: str) -> str:
    return _address(scope, profile, {"period": name, "on": day})


def _answer(scope: Scope, profile: Profile, fair_price: FairPrice) -> list[Block | None]:
    """Returns the period's figures and what must be said of them, or why it has none."""
    curve, total = fair_price.curve, fair_price.total
    question = _question(fair_price.first, fair_price.last)
    remarks = fair_price.remarks()
    if total.value_eur is None:
        answer = Message(remarks[0], remarks[1:], warning=True, title=question)
        if fair_price.first < curve.first <= fair_price.last:
            answer.url = _address(scope, profile, {"from": curve.first, "to": fair_price.last, "on": curve.on})
            answer.link = _("Value the days that are left.")
        return [answer]
    tiles = _tiles(total, (_FAIR, _BASE, _SHAPE, _ENERGY))
    note = _("This is the whole profile at the prices of {day}, without its trades and agreements.")
    note = with_local_dates(joined(" ", [note.format(day=show(curve.on)), fair_price.basis()]))
    caveats = Message(remarks[0], remarks[1:], warning=True) if remarks else None
    return [Facts(tiles, headline=True, title=question, note=note), _rest(fair_price), caveats]


def _tiles(total: ValueRow, columns: Sequence[Column]) -> list[Fact]:
    """Returns a tile for each column, and a last one for the value or the cost."""
    assert total.value_eur is not None
    tiles = [Fact(column.label, getattr(total, column.key), column.unit) for column in columns]
    label = _("Cost") if total.value_eur < 0 else _VALUE.label
    return [*tiles, Fact(label, _whole(abs(total.value_eur)), "€", trim=True)]


def _rest(whole: FairPrice) -> Block | None:
    """Returns what the share without an agreement is worth, if the period has any agreement."""
    rest = whole.rest()
    if rest is None:
        return None
    question = _("What is the rest worth, after the agreements?")
    if not rest.has_energy:
        return Message(_("The agreements cover all the energy of this period."), title=question)
    note = _("This is the energy that no agreement covers, at the same prices. Trades are not counted.")
    return Facts(_tiles(rest.total, (_FAIR, _ENERGY)), headline=True, title=question, note=note)


def _chart(months: Sequence[ValueRow], zone: str) -> Block:
    traces = []
    for column, colour in ((_FAIR, charts.INK), (_BASE, zone_colour(zone))):
        prices = [(row.period, getattr(row, column.key)) for row in months]
        traces.append(charts.coloured(charts.line(column.label, prices, mode="lines+markers"), colour))
    axis = {"type": "category", "nticks": 12}
    return charts.Chart("prices", traces, "€/MWh", "", 2, axis, title=_("Fair price and base price"))


def worth_block(scope: Scope, profile: Profile) -> Block:
    """Returns a tile with next year's fair price, which opens the page, or a sentence that says why there is none."""
    day = latest_curve_day(profile.zone)
    year = days_of_year(day.year + 1)
    question = _question(*year)
    address = profile_url(scope, f"{profile.pk}/value/")
    try:
        fair_price = FairPrice(profile, day, *year)
    except NoCurve as refusal:
        return Message(refusal.message, title=question)
    total = fair_price.total
    if total.value_eur is None:
        gaps = joined(" ", fair_price.gaps())
        return Message(gaps, title=question, url=address, link=_("Choose another period."))
    tile = Fact(_FAIR.label, total.price, _FAIR.unit, address)
    if total.price is None:
        tile = Fact(_VALUE.label, _whole(total.value_eur), "€", address, trim=True)
    note = with_local_dates(joined(" ", [_NO_PREMIUM, *fair_price.remarks()]))
    return Facts([tile], headline=True, title=question, note=note)
