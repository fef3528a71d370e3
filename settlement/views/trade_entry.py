"""Entering, amending and cancelling one trade."""

from secrets import token_hex
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from contracts.queries.market import current_market
from contracts.queries.prices import PriceMoves
from contracts.rules.products import Mode
from contracts.tables import PRICE_UNIT, contract_url
from foundation import clock, db
from foundation.days import DAY
from foundation.exact import amount_decimal, amount_of, in_cents, volume_decimal
from foundation.outcome import Outcome
from pagekit.blocks import Block, Fact, Facts, FormBlock, Message
from pagekit.formatting import show
from pagekit.forms import refusals_into
from pagekit.pages import page
from pagekit.tables import Table
from settlement import tables
from settlement.access import Scope, for_traders
from settlement.models import CLEARING_HOUSE, Trade
from settlement.operations.trades import amend_trade, cancel_legs, enter_trade
from settlement.queries.trades import in_own_book, legs_of, sides_of, trade_rows
from settlement.rules.trades import OPENING
from settlement.trade_forms import AmendmentForm, ReasonForm, TradeEntryForm


@for_traders
def new_trade(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    if not scope.accounts:
        return page(request, _("New trade"), Message(_("This member has no account yet. An operator can add one.")))
    initial = {"trade_date": current_market().calendar.on_or_before(clock.today())}
    form = TradeEntryForm(request.POST or None, scope, initial=initial)
    if form.is_valid() and not form.cleaned_data["trade_id"]:
        # Made once, and kept in the form, so that a second click on Save books nothing.
        form.cleaned_data["trade_id"] = f"W{form.cleaned_data['trade_date']:%y%m%d}-{token_hex(3).upper()}"
        form.remember(trade_id=form.cleaned_data["trade_id"])
    checked = _check_or_save(request, scope, form, None)
    if checked is None:
        return _to_trades(scope)
    intro = _("A trade of {member} with the clearing house.").format(member=scope.name)
    return page(request, _("New trade"), *checked, _entry(form, checked, scope.name), intro=intro)


@for_traders
def trade_page(request: HttpRequest, scope: Scope, pk: int) -> HttpResponseBase:
    trade = get_object_or_404(Trade.objects.select_related("buyer", "seller", "contract"), pk=pk)
    if not scope.accounts.keys() & {trade.buyer_id, trade.seller_id}:
        raise Http404
    title = f"{_('Trade')} {trade.trade_id}"
    held = Table(
        "trade", tables.TRADES, sides_of(trade, scope.accounts), "", trade_rows, downloads=False, title=scope.name
    )
    live = legs_of(trade).filter(cancellation=None)
    if not (live if scope.is_operator else live.filter(in_own_book(scope.accounts))).exists():
        if request.method == "POST" and live.exists():
            raise PermissionDenied
        only = _("Only an operator can change a trade that is not your own with the clearing house.")
        return page(request, title, held, Message(only) if live.exists() else None)
    is_cancelling = "cancel" in request.POST
    cancellation = ReasonForm(request.POST if is_cancelling else None, prefix="cancel")
    if cancellation.is_valid():
        with refusals_into(cancellation):
            reason, actor = cancellation.cleaned_data["reason"], request.user.get_username()
            cancel_legs(trade, reason, actor, own_accounts=scope.own_accounts)
            messages.success(request, _("The trade is cancelled. The next settlement books the difference."))
            return _to_trades(scope)
    form = AmendmentForm(None if is_cancelling else request.POST or None, scope, trade)
    checked = _check_or_save(request, scope, form, trade)
    if checked is None:
        return _to_trades(scope)
    cancel = FormBlock(cancellation, [("cancel", _("Cancel the trade"))], title=_("Cancel a trade"), half=True)
    return page(request, title, held, *checked, _entry(form, checked, _("Amend the trade")), cancel)


def _entry(form: TradeEntryForm, checked: list[Block], title: str) -> FormBlock:
    buttons = [("save", _("Save"))] * bool(checked) + [("check", _("Check"))]
    return FormBlock(form, buttons, title=title, half=True)


def _to_trades(scope: Scope) -> HttpResponseBase:
    return redirect(reverse("trades") + (f"?{urlencode({'member': scope.member})}" if scope.is_operator else ""))


def _check_or_save(request: HttpRequest, scope: Scope, form: TradeEntryForm, old: Trade | None) -> list[Block] | None:
    """What the trade comes to; None once just that has been saved."""
    if form.is_valid():
        with refusals_into(form):
            values = _values(form.cleaned_data, old)
            is_approved = form.was_previewed(values) and "save" in request.POST
            with db.writing(dry_run=not is_approved):
                outcome = _enter(request, scope, form.cleaned_data, values, old)
            if not is_approved:
                text = _("Nothing is saved yet. If this is right, save it.")
                note = Message(text, outcome.warnings, warning=bool(outcome.warnings))
                return [Facts(_figures(form.cleaned_data), headline=True), note]
            saved = _("The trade is amended.") if old else _("The trade is registered.")
            messages.success(request, saved if outcome.added else _("This trade was already registered."))
            return None
    return []


def _values(given: dict[str, Any], old: Trade | None) -> list[Any]:
    """An amended trade keeps its counterparty and its mode."""
    other, mode = "", Mode.BILATERAL.value
    if old:
        other = (old.seller if old.buyer.code == given["own"] else old.buyer).code
        mode = mode if old.mode == OPENING else old.mode
    sides = [given["account"], "" if other == CLEARING_HOUSE else other][:: 1 if given["side"] == "buy" else -1]
    what = (given["trade_id"], given["trade_date"], given["contract"].name)
    return [*what, *sides, given["quantity"], given["price"], OPENING if given["is_opening"] else mode]


def _enter(request: HttpRequest, scope: Scope, given: dict[str, Any], values: list[Any], old: Trade | None) -> Outcome:
    actor, override = request.user.get_username(), given.get("override_limit", "")
    if old:
        return amend_trade(
            old, values, given["reason"], actor, override_limit=override, own_accounts=scope.own_accounts
        )
    # What is typed is meant, even if the same trade was cancelled before.
    return enter_trade(
        values, actor, override_limit=override, one_sided=True, replace=True, own_accounts=scope.own_accounts
    )


def _figures(given: dict[str, Any]) -> list[Fact]:
    contract, volume = given["contract"], given["quantity"] * given["contract"].nominal
    last = PriceMoves(current_market()).before(contract, given["trade_date"] + DAY)
    label = _("Last settlement price") + (f", {show(last[0])}" if last else "")
    return [
        Fact(_("Contract"), contract.name, url=contract_url(contract.name)),
        Fact(_("Quantity"), given["quantity"], _("contracts")),
        Fact(_("Volume"), volume_decimal(volume), "MWh"),
        Fact(_("Value"), in_cents(amount_decimal(amount_of(volume, given["price"]))), "€"),
        Fact(label, last and contract.price(last[1]), PRICE_UNIT),
    ]
