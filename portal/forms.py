"""Operators' forms."""

import base64
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from django import forms
from django.core.validators import MinValueValidator
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from contracts import labels as contract_labels
from contracts.forms import ALL
from contracts.queries.market import current_market
from contracts.queries.prices import PriceMoves
from contracts.readers.records import PRICE
from contracts.suggestions import SuggestingInput, contract_names
from foundation.errors import Refusal
from foundation.exact import Price
from foundation.messages import asked_by
from indexes import labels
from indexes.readers.records import SpotReading
from indexes.rules.backup import BackupMethod
from indexes.rules.catalogue import INDEXES
from indexes.rules.curves import ZONES
from pagekit.audiences import for_a_page
from pagekit.formatting import show
from pagekit.forms import DayField, NumberField, PlainForm, PreviewedForm, reason_field
from portal.importing.forms import account_codes
from portal.importing.forms import checked_size as checked_size
from portal.importing.recognition import recognise
from settlement.models import Trade
from settlement.models.trades import CODE_LENGTH
from settlement.queries.state import Gap
from settlement.readers.trade_table import QUANTITY
from settlement.trade_forms import override_field, product_to_choose
from tabular.documents import Document

# isort: split
# Kept for the promise to programs written against version 1.0.
from portal.importing.forms import ManyFilesField as ManyFilesField
from portal.importing.forms import ManyFilesInput as ManyFilesInput
from portal.importing.forms import UploadForm as UploadForm
from portal.views.account_forms import CodeForm as CodeForm
from portal.views.account_forms import TokenForm as TokenForm

_ZONES = [(zone, zone) for zone in ZONES]
_FILLING_METHODS = [(method, label) for method, label in labels.BACKUP_METHODS.items() if method != BackupMethod.MODEL]
_NONE = ("", "\u2013")
# Enough for months of quarter-hours, and small enough to ride in the form between preview and approval.
_LARGEST_SUPPLIED = 500_000


def revision_reason() -> forms.CharField:
    """Returns the field for the reason that a revised price needs."""
    note = _("Needed only to change a price that is already held.")
    return reason_field(label=_("Reason for a revision"), required=False, help_text=note)


def _latest_trades() -> Iterable[str]:
    return Trade.objects.order_by("-pk").values_list("trade_id", flat=True)[:200]


class DayForm(PlainForm):
    day = DayField(label=_("Day"))

    def chosen(self) -> date:
        """Returns the day, or raises a `Refusal`: a button that posts a day has no form to show an error on."""
        if not self.is_valid():
            raise Refusal(str(self.errors["day"][0]))
        day: date = self.cleaned_data["day"]
        return day


class EnteredPrice(NamedTuple):
    day: date
    contract: str
    price: Price


class PricesForm(PreviewedForm):
    """A form into which settlement prices are typed."""

    def entered(self) -> list[EnteredPrice]:
        """Returns the prices in the boxes that were filled in."""
        raise NotImplementedError

    # Kept for the promise to programs written against version 1.0.
    def rows(self) -> list[list[object]]:
        """Returns each entered price as a list of its day, its contract and its price."""
        return [list(price) for price in self.entered()]


class NeededPricesForm(PricesForm):
    def __init__(self, gaps: Iterable[Gap], *args: QueryDict | None) -> None:
        super().__init__(*args, prefix="needed")
        self.gaps = {f"{gap.day}_{gap.subject.replace(' ', '_')}": gap for gap in gaps if not gap.is_index}
        market = current_market()
        moves = PriceMoves(market)
        for name, gap in self.gaps.items():
            field = NumberField(PRICE, label=f"{gap.subject}, {show(gap.day)} (€/MWh)", required=False)
            contract = market.named(gap.subject)
            if previous := moves.before(contract, gap.day):
                previous_day, previous_price = previous
                field.help_text = f"{show(previous_day)}: {show(contract.price(previous_price))}"
            self.fields[name] = field

    def entered(self) -> list[EnteredPrice]:
        """Returns the needed prices that were filled in."""
        prices = []
        for name, gap in self.gaps.items():
            price = self.cleaned_data[name]
            if price is not None:
                prices.append(EnteredPrice(gap.day, gap.subject, price))
        return prices


class OnePriceForm(PricesForm):
    day = DayField(label=_("Trading day"))
    contract = forms.CharField(label=_("Contract"), max_length=40, widget=SuggestingInput(contract_names))
    price = NumberField(PRICE, label=_("Price (€/MWh)"))
    reason = revision_reason()

    def entered(self) -> list[EnteredPrice]:
        """Returns the one price."""
        values = self.cleaned_data
        return [EnteredPrice(values["day"], values["contract"], values["price"])]


class WithdrawalForm(PlainForm):
    day = DayField(label=_("Trading day"))
    contract = forms.CharField(label=_("Contract"), max_length=40, widget=SuggestingInput(contract_names))
    reason = reason_field()


class FillingForm(PreviewedForm):
    day = DayField(label=_("Day"))
    zones = forms.MultipleChoiceField(label=_("Zones"), choices=_ZONES, widget=forms.CheckboxSelectMultiple)
    method = forms.ChoiceField(label=_("Method"), choices=_FILLING_METHODS)
    other_zone = forms.ChoiceField(label=_("The other market"), choices=[_NONE, *_ZONES], required=False)
    file = forms.FileField(label=_("Intraday or a third party's prices, as a spot table"), required=False)
    reason = reason_field()
    kept_name = forms.CharField(widget=forms.HiddenInput, required=False, max_length=255)
    kept_content = forms.CharField(widget=forms.HiddenInput, required=False)

    def clean(self) -> None:
        """Reads the supplied prices, and keeps their file for the next round."""
        values = self.cleaned_data
        values.update(supplied=[], document=None)
        method = values.get("method")
        if method == BackupMethod.OTHER_MARKET and not values.get("other_zone"):
            self.add_error("other_zone", forms.Field.default_error_messages["required"])
        if method not in (BackupMethod.INTRADAY, BackupMethod.THIRD_PARTY):
            return
        if file := checked_size(values.get("file"), _LARGEST_SUPPLIED):
            self.remember(kept_name=file.name, kept_content=base64.b64encode(file.read()).decode())
        try:
            document = self._remembered_file()
            _kind, reading = recognise(document)
        except (Refusal, ValueError) as error:
            self._refuse_the_file(str(error))
            return
        values["document"] = document
        if isinstance(reading, SpotReading):
            values["supplied"] = reading.curves

    def _remembered_file(self) -> Document:
        name = self.data.get(self.add_prefix("kept_name"), "")
        content = self.data.get(self.add_prefix("kept_content"), "")
        return Document(name, base64.b64decode(content))

    def _refuse_the_file(self, reason: str) -> None:
        self.add_error("file", for_a_page(reason))
        if asked_by(reason):
            remedy = _(
                "This form does not offer that choice. Save the prices as one table with the columns date, period "
                "and the zone's code, such as ES. Write the dates like 2026-01-31."
            )
            self.add_error("file", remedy)


class ModelValueForm(PreviewedForm):
    day = DayField(label=_("Day"))
    index = forms.ChoiceField(label=_("Index"), choices=[(code, code) for code in INDEXES])
    value = NumberField(PRICE, label=_("Value (€/MWh)"))
    reason = reason_field()


class AbsenceForm(PlainForm):
    day = DayField(label=_("MIBGAS trading day"))
    reason = reason_field()


class TradeForm(PlainForm):
    """The fields stand in the order of the trade table."""

    trade_id = forms.CharField(label=_("Trade id"), max_length=CODE_LENGTH)
    trade_date = DayField(label=_("Trade date"))
    contract = forms.CharField(label=_("Contract"), max_length=40, widget=SuggestingInput(contract_names))
    buyer = forms.CharField(
        label=_("Buyer's account"),
        required=False,
        widget=SuggestingInput(account_codes),
        help_text=_("Empty for the clearing house."),
    )
    seller = forms.CharField(label=_("Seller's account"), required=False, widget=SuggestingInput(account_codes))
    quantity = NumberField(QUANTITY, label=_("Quantity"))
    price = NumberField(PRICE, label=_("Price (€/MWh)"))
    override_limit = override_field()


class CancellationForm(PreviewedForm):
    trade_id = forms.CharField(label=_("Trade id"), max_length=CODE_LENGTH, widget=SuggestingInput(_latest_trades))
    reason = reason_field(help_text=_("Both the buyer and the seller can read this, so do not name either of them."))


class LimitForm(PlainForm):
    day = DayField(label=_("Trading day"))
    product = product_to_choose()
    tenor = forms.ChoiceField(label=_("Tenor"), choices=[ALL, *contract_labels.TENORS.items()], required=False)
    move = NumberField(
        PRICE, label=_("Largest move (€/MWh)"), validators=[MinValueValidator(1, _("Give more than zero."))]
    )
    reason = reason_field()
