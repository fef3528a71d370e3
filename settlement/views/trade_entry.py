"""Entering, amending and cancelling one trade."""

from collections.abc import Iterator
from dataclasses import replace
from secrets import token_hex

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from contracts.queries.market import current_market
from contracts.queries.prices import PriceMoves
from contracts.rules.products import Mode
from contracts.tables import PRICE_UNIT, contract_url
from foundation import clock, db
from foundation.days import DAY
from foundation.exact import Volume, amount_decimal, amount_of, in_cents, volume_decimal
from foundation.outcome import Outcome
from pagekit.blocks import Block, Fact, Facts, FormBlock, Message
from pagekit.formatting import show
from pagekit.forms import refusals_into
from pagekit.pages import page
from pagekit.tables import Row, Table
from settlement import tables, trade_messages
from settlement.access import Scope, for_traders
from settlement.models import CLEARING_HOUSE, Trade
from settlement.operations.trades import amend_trade, cancel_legs, enter_trade
from settlement.queries.trades import (
    TradeSide,
    changeable_by,
    sides_of,
    sized_trade_rows,
    trade_contract,
    trade_rows,
    why_unchangeable,
)
from settlement.rules.trade_rows import GivenTrade
from settlement.rules.trades import OPENING
from settlement.trade_forms import AmendmentForm, EnteredTrade, NewTradeForm, ReasonForm, TradeEntryForm
from settlement.views.addresses import member_query

# The fields that a link may fill in. The trade is still checked and previewed before it is saved.
_PREFILLED = ("account", "product", "period", "side", "size", "price")


@for_traders
def new_trade(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    """Shows the form for a new trade, which is saved only after a preview. The address may fill it in."""
    if not scope.accounts:
        return page(request, _("New trade"), Message(_("This member has no account yet. An operator can add one.")))
    initial: dict[str, object] = {name: request.GET[name] for name in _PREFILLED if name in request.GET}
    initial["trade_date"] = current_market().calendar.on_or_before(clock.today())
    form = NewTradeForm(request.POST or None, scope, initial)
    if form.is_valid() and not form.cleaned_data["trade_id"]:
        # Made once, and kept in the form, so that a second click on Save books nothing.
        day = form.cleaned_data["trade_date"]
        made_id = f"W{day:%y%m%d}-{token_hex(3).upper()}"
        form.cleaned_data["trade_id"] = made_id
        form.remember(trade_id=made_id)
    preview = _preview_or_save(request, scope, form, None)
    if preview is None:
        return _to_trades(scope)
    intro = _("A trade of {member} with the clearing house.").format(member=scope.name)
    return page(request, _("New trade"), *preview, _entry_block(form, preview, scope.name), intro=intro)


@for_traders
def trade_page(request: HttpRequest, scope: Scope, pk: int) -> HttpResponseBase:
    """Shows a trade, with forms to amend and to cancel it if the user may."""
    trade = get_object_or_404(Trade.objects.select_related("buyer", "seller", "contract"), pk=pk)
    if trade.buyer_id not in scope.accounts and trade.seller_id not in scope.accounts:
        raise Http404
    contract = trade_contract(trade)
    title = f"{_('Trade')} {trade.trade_id} · {contract}"
    sides = sides_of(trade, scope.accounts)
    table = Table("trade", tables.TRADES, sides, "", trade_rows, downloads=False, title=scope.name)

    if objection := why_unchangeable(trade, scope.own_accounts):
        # A second click on Save or Cancel finds the trade cancelled, which is no lack of rights.
        is_forbidden = request.method == "POST" and not hasattr(trade, "cancellation")
        status = 403 if is_forbidden else 200
        return page(request, title, Message(objection, warning=is_forbidden), table, status=status)

    is_cancelling = "cancel" in request.POST
    cancellation = ReasonForm(request.POST if is_cancelling else None, prefix="cancel")
    if cancellation.is_valid():
        with refusals_into(cancellation, trade_messages.not_cancelled(contract)):
            actor = request.user.get_username()
            cancel_legs(trade, cancellation.cleaned_data["reason"], actor, own_accounts=scope.own_accounts)
            messages.success(request, trade_messages.cancelled(contract))
            return _to_trades(scope)

    is_amending = bool(request.POST) and not is_cancelling
    amendment = AmendmentForm(request.POST if is_amending else None, scope, trade)
    preview = _preview_or_save(request, scope, amendment, trade)
    if preview is None:
        return _to_trades(scope)
    amend_block = _entry_block(amendment, preview, _("Amend the trade"))
    cancel_block = FormBlock(cancellation, [("cancel", _("Cancel the trade"))], title=_("Cancel a trade"), half=True)
    return page(request, title, table, *preview, amend_block, cancel_block)


def offer_changes(table: Table, scope: Scope) -> None:
    """Makes a link of each trade that the user may amend or cancel, in a table of `trade_sides`."""
    query = member_query(scope)

    def marked_rows(sides: list[TradeSide]) -> Iterator[Row]:
        rows = list(sized_trade_rows(sides))
        trades = Trade.objects.filter(changeable_by(scope.own_accounts), pk__in=[row["pk"] for row in rows])
        changeable = set(trades.values_list("pk", flat=True))
        for row in rows:
            yield {**row, "may_change": row["pk"] in changeable}

    def trade_url(row: Row) -> str | None:
        return f"/member/trades/{row['pk']}/{query}" if row["may_change"] else None

    table.convert = marked_rows
    # The date opens it too, since a phone has no room for the id.
    trade_id, trade_date, *others = table.columns
    table.columns = [replace(trade_id, link=trade_url), replace(trade_date, link=trade_url), *others]
    table.note = _("The trades that you may amend or cancel are links.")


def _entry_block(form: TradeEntryForm, preview: list[Block], title: str) -> FormBlock:
    buttons = [("check", _("Check"))]
    if preview:
        buttons.insert(0, ("save", _("Save")))
    return FormBlock(form, buttons, title=title, half=True)


def _to_trades(scope: Scope) -> HttpResponseBase:
    return redirect(reverse("trades") + member_query(scope))


def _preview_or_save(request: HttpRequest, scope: Scope, form: TradeEntryForm, old: Trade | None) -> list[Block] | None:
    """Returns what the trade comes to, or no blocks if the form has errors. Returns None once it has saved the trade.

    It saves only the very trade that was previewed.
    """
    if not form.is_valid():
        return []
    contract = form.entered().contract.name
    with refusals_into(form, trade_messages.not_saved(contract)):
        trade = _as_given(form, old)
        is_approved = form.was_previewed(trade) and "save" in request.POST
        with db.writing(dry_run=not is_approved):
            outcome = _register(request, scope, form, trade, old)
        if not is_approved:
            text = _("The trade in {contract} is not saved yet. If this is right, save it.").format(contract=contract)
            note = Message(text, outcome.warnings, warning=bool(outcome.warnings))
            return [Facts(_figures(form.entered()), headline=True), note]
        messages.success(request, _confirmation(outcome, contract, old))
        return None
    # It was refused, and the form says why.
    return []


def _confirmation(outcome: Outcome, contract: str, old: Trade | None) -> str:
    if old:
        return trade_messages.amended(trade_contract(old), contract)
    return trade_messages.registered(contract, is_new=bool(outcome.added))


def _as_given(form: TradeEntryForm, old: Trade | None) -> GivenTrade:
    entered = form.entered()
    counterparty = _counterparty(old, form.cleaned_data["own"]) if old else ""
    return GivenTrade(
        trade_id=entered.trade_id,
        day=entered.day,
        contract=entered.contract.name,
        buyer=entered.account if entered.is_buy else counterparty,
        seller=counterparty if entered.is_buy else entered.account,
        quantity=entered.quantity,
        price=entered.price,
        mode=_mode(entered, old),
    )


def _counterparty(old: Trade, own_account: str) -> str:
    """Returns the other side, which an amended trade keeps. It is blank for the clearing house."""
    other = old.seller if old.buyer.code == own_account else old.buyer
    return "" if other.code == CLEARING_HOUSE else other.code


def _mode(entered: EnteredTrade, old: Trade | None) -> str:
    """An amended trade keeps its mode, unless it becomes an opening position or stops being one."""
    if entered.is_opening:
        return OPENING
    if old and old.mode != OPENING:
        return old.mode
    return Mode.BILATERAL.value


def _register(
    request: HttpRequest, scope: Scope, form: TradeEntryForm, trade: GivenTrade, old: Trade | None
) -> Outcome:
    actor = request.user.get_username()
    override = form.cleaned_data.get("override_limit", "")
    if old:
        reason = form.cleaned_data["reason"]
        return amend_trade(old, trade, reason, actor, override_limit=override, own_accounts=scope.own_accounts)
    # What is typed is meant, even if the same trade was cancelled before.
    return enter_trade(
        trade, actor, override_limit=override, one_sided=True, replace=True, own_accounts=scope.own_accounts
    )


def _figures(trade: EnteredTrade) -> list[Fact]:
    contract = trade.contract
    volume = Volume(trade.quantity * contract.nominal)
    value = amount_decimal(amount_of(volume, trade.price))
    return [
        Fact(_("Contract"), contract.name, url=contract_url(contract.name)),
        Fact(_("Quantity"), trade.quantity, _("contracts")),
        Fact(_("Volume"), volume_decimal(volume), "MWh"),
        Fact(_("Value"), in_cents(value), "€"),
        _last_price(trade),
    ]


def _last_price(trade: EnteredTrade) -> Fact:
    label = _("Last settlement price")
    latest = PriceMoves(current_market()).before(trade.contract, trade.day + DAY)
    if latest is None:
        return Fact(label, None, PRICE_UNIT)
    day, price = latest
    return Fact(f"{label}, {show(day)}", trade.contract.price(price), PRICE_UNIT)
