"""Settlement prices as a grid, in delivery order, beside the previous ones."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from contracts.forms import product_choices
from contracts.labels import product_title
from contracts.models import SettlementPrice
from contracts.queries.market import current_market
from contracts.queries.prices import latest_price_day, prices_on
from contracts.readers.records import PRICE
from contracts.rules.market import Contract
from foundation.days import DAY
from pagekit.formatting import show
from pagekit.forms import DayField, FilterForm, NumberField, PreviewedForm
from portal.forms import revision_reason


class GridFilter(FilterForm):
    day = DayField(label=_("Trading day"))
    product = forms.ChoiceField(label=_("Product"), choices=product_choices)


@dataclass(frozen=True)
class GridRow:
    day: date
    contract: Contract
    previous: str
    held: str
    field: forms.BoundField

    @property
    def product(self) -> str:
        return product_title(self.contract.product)


def field_name(day: date, contract: Contract) -> str:
    return f"{day}_{contract.name.replace(' ', '_')}"


class DayPricesForm(PreviewedForm):
    """The boxes start empty, so that a page left open cannot put back a price that was revised meanwhile."""

    reason = revision_reason()

    def __init__(self, day: date, product: str, *args: Any) -> None:
        super().__init__(*args, prefix="grid")
        market = current_market()
        listed = market.listed(day, day, [product]) if market.calendar.is_open(day) else []
        self.cells = [(day, market.price_source(contract)) for contract in listed]
        for cell in self.cells:
            label = f"{cell[1].name}, {show(day)} (€/MWh)"
            self.fields[field_name(*cell)] = NumberField(PRICE, label=label, required=False)

    def rows(self) -> list[list[Any]]:
        given = ((day, contract, self.cleaned_data[field_name(day, contract)]) for day, contract in self.cells)
        return [[day, contract.name, price] for day, contract, price in given if price is not None]


def grid_rows(form: forms.Form, cells: Iterable[tuple[date, Contract]]) -> list[GridRow]:
    """A field's help text, if it has one, is its previous price."""
    rows, ordered = [], sorted(cells, key=lambda cell: (cell[0], cell[1].sort_key()))
    held = {day: prices_on(day) for day in {day for day, _contract in ordered}}
    before = {day: latest_price_day(day - DAY) for day in held}
    earlier = {day: prices_on(previous) if previous else {} for day, previous in before.items()}
    for day, contract in ordered:
        field, old, now = (
            form[field_name(day, contract)],
            earlier[day].get(contract.name),
            held[day].get(contract.name),
        )
        previous = field.help_text or ("" if old is None else f"{show(before[day])}: {show(contract.price(old))}")
        rows.append(GridRow(day, contract, str(previous), "" if now is None else show(contract.price(now)), field))
    return rows


def revisions_on(day: date) -> list[str]:
    """Each revised or withdrawn price of the day with its source, whose name holds the reason if it was typed."""
    revised = SettlementPrice.objects.filter(current=True, day=day, revision__gt=1)
    lines = []
    for row in revised.select_related("contract", "source").order_by("-pk"):
        parts = [row.contract.name, f"{_('Revision')} {row.revision}", row.source.actor]
        if row.price is None:
            parts.append(f"{_('Withdrawn')}: {row.reason}")
        else:
            parts += filter(None, [row.source.name, row.reason])
        lines.append(" · ".join(parts))
    return lines
