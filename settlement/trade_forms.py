"""The forms for one trade, in a trader's terms."""

from fractions import Fraction
from typing import Any

from django import forms
from django.core.validators import MinValueValidator
from django.utils.translation import gettext_lazy as _

from contracts.queries.market import NoSuchContract, current_market, find_contract
from contracts.readers.records import PRICE
from contracts.suggestions import SuggestingInput, period_names
from foundation.exact import LARGEST_QUANTITY, PRICE_PLACES, VOLUME_PLACES, to_units, volume_decimal
from pagekit.formatting import show
from pagekit.forms import DayField, NumberField, PlainForm, PreviewedForm, reason_field
from settlement import labels
from settlement.access import Scope
from settlement.models import Trade
from settlement.models.trades import CODE_LENGTH
from settlement.rules.sizes import in_contracts, own_unit
from settlement.rules.trades import OPENING
from tabular.numbers import Number

_SIZE = Number(scale=VOLUME_PLACES, largest=LARGEST_QUANTITY, decimals=VOLUME_PLACES)


def _products() -> list[tuple[str, str]]:
    return [(code, f"{terms.name} ({code})") for code, terms in current_market().products.items()]


def override_field() -> forms.CharField:
    return reason_field(label=_("Reason to override the price limit"), required=False, help_text=_("Usually empty."))


class TradeEntryForm(PreviewedForm):
    account = forms.ChoiceField(label=_("Account"))
    trade_date = DayField(label=_("Trade date"))
    product = forms.ChoiceField(label=_("Product"), choices=_products)
    period = forms.CharField(
        label=_("Period"),
        max_length=40,
        widget=SuggestingInput(period_names),
        help_text=_("Such as Cal-27, Q1-27, Jan-27 or PPA 27/31."),
    )
    side = forms.ChoiceField(label=_("Side"), choices=labels.SIDES.items(), widget=forms.RadioSelect)
    size = NumberField(
        _SIZE,
        label="MW",
        help_text=_("For gas, MWh a day."),
        validators=[MinValueValidator(1, _("Give more than zero."))],
    )
    price = NumberField(PRICE, label=_("Price (€/MWh)"))
    trade_id = forms.CharField(
        label=_("Trade id"), max_length=CODE_LENGTH, required=False, help_text=_("Empty to have one made.")
    )
    is_opening = forms.BooleanField(label=_("An opening position, held at the close of that day"), required=False)

    def __init__(self, data: Any, scope: Scope, **options: Any) -> None:
        super().__init__(data, **options)
        self.fields["account"] = forms.ChoiceField(
            label=_("Account"), choices=[(c, c) for c in scope.accounts.values()]
        )
        if scope.is_operator:
            self.fields["override_limit"] = override_field()

    def clean(self) -> None:
        """Adds the `contract`, and the `quantity` in contracts."""
        given = self.cleaned_data
        if self.errors:
            return
        try:
            given["contract"] = find_contract(current_market(), given["period"], given["product"])
        except NoSuchContract as error:
            self.add_error("period", error.message)
            return
        terms = given["contract"].product
        count = in_contracts(Fraction(given["size"], 10**VOLUME_PLACES), own_unit(terms), given["contract"])
        if count and count.denominator == 1 and count <= LARGEST_QUANTITY:
            given["quantity"] = int(count)
        else:
            reason = _("One contract is {size}. Give a whole number of contracts, at most {most}.")
            self.add_error("size", reason.format(size=show(volume_decimal(terms.size)), most=show(LARGEST_QUANTITY)))


class AmendmentForm(TradeEntryForm):
    reason = reason_field()

    def __init__(self, data: Any, scope: Scope, trade: Trade) -> None:
        is_buyer, contract = trade.buyer_id in scope.accounts, current_market().named(trade.contract.name)
        self._own = (trade.buyer if is_buyer else trade.seller).code
        initial = {
            "account": self._own,
            "trade_date": trade.trade_date,
            "product": contract.product.code,
            "period": (trade.booked_as or contract.name).partition(" ")[2],
            "side": "buy" if is_buyer else "sell",
            "size": show(volume_decimal(trade.quantity * contract.product.size)),
            "price": show(contract.price(to_units(trade.price, PRICE_PLACES))),
            "trade_id": trade.trade_id,
            "is_opening": trade.mode == OPENING,
        }
        super().__init__(data, scope, initial=initial)
        self.fields["trade_id"].required, self.fields["trade_id"].help_text = True, ""

    def clean(self) -> None:
        """Adds `own`, the account whose side this was."""
        self.cleaned_data["own"] = self._own
        super().clean()


class ReasonForm(PlainForm):
    reason = reason_field()
