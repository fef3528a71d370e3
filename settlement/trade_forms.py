"""The forms for one trade, in a trader's terms."""

from datetime import date
from fractions import Fraction
from typing import Any, NamedTuple

from django import forms
from django.core.validators import MinValueValidator
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from contracts.queries.market import NoSuchContract, current_market, find_contract
from contracts.readers.records import PRICE
from contracts.rules.market import Contract
from contracts.suggestions import SuggestingInput, period_names
from foundation.exact import LARGEST_QUANTITY, ONE_MWH, VOLUME_PLACES, Price, Volume, to_price, volume_decimal
from pagekit.audiences import for_a_page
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


class EnteredTrade(NamedTuple):
    """What a valid form says."""

    trade_id: str
    day: date
    account: str
    is_buy: bool
    contract: Contract
    # In contracts.
    quantity: int
    price: Price
    is_opening: bool


def _products() -> list[tuple[str, str]]:
    return [(code, f"{terms.name} ({code})") for code, terms in current_market().products.items()]


def override_field() -> forms.CharField:
    """Returns the field in which an operator says why a price may pass its limit."""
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

    def __init__(self, data: QueryDict | None, scope: Scope, **options: Any) -> None:
        super().__init__(data, **options)
        codes = [(code, code) for code in scope.accounts.values()]
        self.fields["account"] = forms.ChoiceField(label=_("Account"), choices=codes)
        if scope.is_operator:
            self.fields["override_limit"] = override_field()

    def clean(self) -> None:
        """Adds the `contract`, and the `quantity` in contracts."""
        if self.errors:
            return
        given = self.cleaned_data
        try:
            contract = find_contract(current_market(), given["period"], given["product"])
        except NoSuchContract as error:
            self.add_error("period", for_a_page(error.message))
            return
        given["contract"] = contract
        terms = contract.product
        size = Fraction(given["size"], ONE_MWH)
        count = in_contracts(size, own_unit(terms), contract)
        if count and count.denominator == 1 and count <= LARGEST_QUANTITY:
            given["quantity"] = int(count)
        else:
            reason = _("One contract is {size}. Give a whole number of contracts, at most {most}.")
            self.add_error("size", reason.format(size=show(volume_decimal(terms.size)), most=show(LARGEST_QUANTITY)))

    def entered(self) -> EnteredTrade:
        """Returns the trade in a form that is valid."""
        given = self.cleaned_data
        return EnteredTrade(
            trade_id=given["trade_id"],
            day=given["trade_date"],
            account=given["account"],
            is_buy=given["side"] == "buy",
            contract=given["contract"],
            quantity=given["quantity"],
            price=given["price"],
            is_opening=given["is_opening"],
        )


class AmendmentForm(TradeEntryForm):
    reason = reason_field()

    def __init__(self, data: QueryDict | None, scope: Scope, trade: Trade) -> None:
        is_buyer = trade.buyer_id in scope.accounts
        own_side = trade.buyer if is_buyer else trade.seller
        self._own_account = own_side.code
        contract = current_market().named(trade.contract.name)
        _product, _space, period = (trade.booked_as or contract.name).partition(" ")
        size = Volume(trade.quantity * contract.product.size)
        initial = {
            "account": self._own_account,
            "trade_date": trade.trade_date,
            "product": contract.product.code,
            "period": period,
            "side": "buy" if is_buyer else "sell",
            "size": show(volume_decimal(size)),
            "price": show(contract.price(to_price(trade.price))),
            "trade_id": trade.trade_id,
            "is_opening": trade.mode == OPENING,
        }
        super().__init__(data, scope, initial=initial)
        self.fields["trade_id"].required = True
        self.fields["trade_id"].help_text = ""

    def clean(self) -> None:
        """Adds `own`, the account whose side this was."""
        self.cleaned_data["own"] = self._own_account
        super().clean()


class ReasonForm(PlainForm):
    reason = reason_field()
