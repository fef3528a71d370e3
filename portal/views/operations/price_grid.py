"""Settlement prices as a grid, in delivery order, beside the previous ones."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from django import forms
from django.http import QueryDict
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
from pagekit.forms import DayField, FilterForm, NumberField
from portal.forms import EnteredPrice, PricesForm, revision_reason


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
        """Returns the title of the contract's product."""
        return product_title(self.contract.product)


def field_name(day: date, contract: Contract) -> str:
    """Returns the name of the box for a contract's price on a day."""
    return f"{day}_{contract.name.replace(' ', '_')}"


class DayPricesForm(PricesForm):
    """The boxes start empty, so that a page left open cannot put back a price that was revised meanwhile."""

    reason = revision_reason()

    def __init__(self, day: date, product: str, *args: QueryDict | None) -> None:
        super().__init__(*args, prefix="grid")
        market = current_market()
        listed = market.listed(day, day, [product]) if market.calendar.is_open(day) else []
        self.cells = [(day, market.price_source(contract)) for contract in listed]
        for _day, contract in self.cells:
            label = f"{contract.name}, {show(day)} (€/MWh)"
            self.fields[field_name(day, contract)] = NumberField(PRICE, label=label, required=False)

    def entered(self) -> list[EnteredPrice]:
        """Returns the day's prices that were filled in."""
        prices = []
        for day, contract in self.cells:
            price = self.cleaned_data[field_name(day, contract)]
            if price is not None:
                prices.append(EnteredPrice(day, contract.name, price))
        return prices


def grid_rows(form: forms.Form, cells: Iterable[tuple[date, Contract]]) -> list[GridRow]:
    """Returns a row for each day and contract, by day and then in delivery order."""
    contracts_by_day = defaultdict(list)
    for day, contract in cells:
        contracts_by_day[day].append(contract)
    rows: list[GridRow] = []
    for day in sorted(contracts_by_day):
        rows += _rows_of_a_day(form, day, contracts_by_day[day])
    return rows


def _rows_of_a_day(form: forms.Form, day: date, contracts: list[Contract]) -> list[GridRow]:
    held_prices = prices_on(day)
    previous_day = latest_price_day(day - DAY)
    previous_prices = prices_on(previous_day) if previous_day else {}
    rows = []
    for contract in sorted(contracts, key=Contract.sort_key):
        field = form[field_name(day, contract)]
        # A field's help text, if it has one, is its previous price.
        previous = str(field.help_text)
        if not previous and contract.name in previous_prices:
            previous = f"{show(previous_day)}: {show(contract.price(previous_prices[contract.name]))}"
        held = show(contract.price(held_prices[contract.name])) if contract.name in held_prices else ""
        rows.append(GridRow(day, contract, previous, held, field))
    return rows


def revisions_on(day: date) -> list[str]:
    """Returns a line for each revised or withdrawn price of a day. A source's name holds a reason that was typed."""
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
