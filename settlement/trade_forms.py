"""The forms for one trade, in a trader's terms."""

import json
from collections.abc import Iterable
from datetime import date
from fractions import Fraction
from typing import Any, NamedTuple

from django import forms
from django.core.validators import MinValueValidator
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from contracts.forms import product_choices
from contracts.labels import period_in
from contracts.queries.market import NoSuchContract, current_market, find_contract
from contracts.readers.records import PRICE
from contracts.rules.market import Contract
from contracts.rules.products import Profile
from contracts.suggestions import SuggestingInput, period_names
from foundation.exact import LARGEST_QUANTITY, ONE_MWH, VOLUME_PLACES, Price, Volume, to_price, volume_decimal
from pagekit.audiences import for_a_page
from pagekit.formatting import show
from pagekit.forms import DayField, NumberField, PlainForm, PreviewedForm, as_typed, reason_field
from settlement import labels
from settlement.access import Scope
from settlement.models import Trade
from settlement.models.trades import CODE_LENGTH
from settlement.queries.trades import trade_contract, usual_products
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


def product_to_choose() -> forms.ChoiceField:
    """Returns a field that must be given a product. It starts from none, so that the first is not taken by mistake."""
    return forms.ChoiceField(label=_("Product"), choices=lambda: [("", _("Choose a product")), *product_choices()])


def override_field() -> forms.CharField:
    """Returns the field in which an operator says why a price may pass its limit."""
    return reason_field(label=_("Reason to override the price limit"), required=False, help_text=_("Usually empty."))


def _account_field(codes: Iterable[str]) -> forms.ChoiceField:
    return forms.ChoiceField(label=_("Account"), choices=[(code, code) for code in codes])


def _why_no_quantity(contract: Contract) -> str:
    terms = contract.product
    unit = _("MWh a day") if terms.profile == Profile.GAS else "MW"
    size = as_typed(volume_decimal(terms.size).normalize())
    reason = _("One contract is {size} {unit} in {contract}. Give a whole number of contracts, at most {most}.")
    return reason.format(size=size, unit=unit, contract=contract.name, most=show(LARGEST_QUANTITY))


class TradeEntryForm(PreviewedForm):
    account = forms.ChoiceField(label=_("Account"))
    trade_date = DayField(label=_("Trade date"))
    product = product_to_choose()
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
        self.fields["account"] = _account_field(scope.accounts.values())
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
            self.add_error("size", _why_no_quantity(contract))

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


class NewTradeForm(TradeEntryForm):
    """Starts from the product that the account trades most, unless `initial` names one."""

    class Media:
        js = (forms.Script("portal/trade-form.js", type="module"),)

    def __init__(self, data: QueryDict | None, scope: Scope, initial: dict[str, object]) -> None:
        super().__init__(data, scope, initial=initial)
        if self.is_bound or initial.get("product"):
            return
        usual = usual_products(scope.accounts)
        if not usual:
            return
        first_account = next(iter(scope.accounts.values()))
        self.initial["product"] = usual.get(str(initial.get("account")), usual[first_account])
        # With these, the product follows the account until the user chooses one.
        self.fields["product"].widget.attrs["data-usual"] = json.dumps(usual)


class AmendmentForm(TradeEntryForm):
    reason = reason_field()

    def __init__(self, data: QueryDict | None, scope: Scope, trade: Trade) -> None:
        is_buyer = trade.buyer_id in scope.accounts
        own_side = trade.buyer if is_buyer else trade.seller
        self._own_account = own_side.code
        contract = current_market().named(trade.contract.name)
        size = Volume(trade.quantity * contract.product.size)
        initial = {
            "account": self._own_account,
            "trade_date": trade.trade_date,
            "product": contract.product.code,
            "period": period_in(trade_contract(trade)),
            "side": "buy" if is_buyer else "sell",
            "size": as_typed(volume_decimal(size).normalize()),
            "price": as_typed(contract.price(to_price(trade.price))),
            "trade_id": trade.trade_id,
            "is_opening": trade.mode == OPENING,
        }
        super().__init__(data, scope, initial=initial)
        # The trade keeps its other side, which cannot take this side too.
        other_id = trade.seller_id if is_buyer else trade.buyer_id
        self.fields["account"] = _account_field(code for pk, code in scope.accounts.items() if pk != other_id)
        self.fields["trade_id"].required = True
        self.fields["trade_id"].help_text = ""

    def clean(self) -> None:
        """Adds `own`, the account whose side this was."""
        self.cleaned_data["own"] = self._own_account
        super().clean()


class ReasonForm(PlainForm):
    reason = reason_field()
