"""Figures that an operator types: settlement prices, trades and exceptional limits."""

from collections.abc import Sequence
from datetime import date

from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from contracts.labels import product_name
from contracts.operations.prices import import_prices
from contracts.operations.withdrawals import withdraw_price
from contracts.queries.market import NoSuchContract, current_market, find_contract
from contracts.readers.records import PriceReading
from contracts.rules.market import Contract
from contracts.rules.products import Profile
from contracts.rules.spreads import SPAIN, leading_product
from foundation import clock, db
from foundation.days import DAY
from foundation.exact import price_decimal
from foundation.operations import Origin, audit
from foundation.outcome import Outcome
from foundation.wording import with_aside
from pagekit.audiences import for_a_page
from pagekit.blocks import Block, Custom, FormBlock, Message
from pagekit.forms import PreviewedForm, refusals_into
from pagekit.pages import page
from pagekit.tables import Table
from portal import notices
from portal.forms import (
    CancellationForm,
    LimitForm,
    NeededPricesForm,
    OnePriceForm,
    PricesForm,
    TradeForm,
    WithdrawalForm,
)
from portal.views.operations import for_operators, posted
from portal.views.operations.price_grid import DayPricesForm, GridFilter, grid_rows, revisions_on
from settlement import trade_messages
from settlement.models import Trade
from settlement.operations.trades import cancel_trade, enter_trade
from settlement.queries.pending import correction_gaps, has_late_inputs, next_day_gaps
from settlement.queries.trades import cancellable_trade, sides_of, trade_contract, trade_rows
from settlement.tables import TRADES


@for_operators
def prices(request: HttpRequest) -> HttpResponseBase:
    """Shows the forms for settlement prices, and saves or withdraws what was typed."""
    needed = NeededPricesForm(correction_gaps()[:500] + next_day_gaps(), posted(request, "needed"))
    last_open = current_market().calendar.before(clock.today() + DAY)
    spanish_base = leading_product(current_market(), SPAIN, Profile.BASE)
    filters = GridFilter(request, day=last_open, product=spanish_base.code if spanish_base else "")
    chosen = filters.values()
    grid = DayPricesForm(chosen["day"], chosen["product"], posted(request, "grid"))
    single = OnePriceForm(posted(request, "single"))
    withdrawal = WithdrawalForm(posted(request, "withdraw"), prefix="withdraw", initial={"day": chosen["day"]})
    if withdrawal.is_valid():
        with refusals_into(withdrawal):
            return _withdraw(request, withdrawal)
    doubts: list[str] = []
    for form in (needed, grid, single):
        if not form.is_valid():
            continue
        with refusals_into(form):
            trial = _enter_prices(request, form, dry_run=True)
            doubts = [for_a_page(warning) for warning in trial.warnings]
            were_seen = form.was_previewed(form.entered(), doubts)
            if trial.revised and _lacks_its_reason(request, form):
                form.add_error("reason", _("Give a reason."))
            elif were_seen or not doubts:
                return _save_prices(request, form)
    grids = [_needed_grid(needed), _day_grid(grid, chosen["product"])]
    if "day" in request.GET:
        # The day that was asked for comes first.
        grids.reverse()
    revisions = revisions_on(chosen["day"])
    return page(
        request,
        _("Settlement prices"),
        # Below the long grids, its errors would be out of sight.
        _withdrawal_block(withdrawal) if withdrawal.errors else None,
        Message(_("Nothing is saved yet. If this is right, save again."), doubts, warning=True) if doubts else None,
        None if needed.gaps else Message(_("The next day to settle lacks no settlement price.")),
        *grids,
        FormBlock(single, [("single", _("Save"))], title=_("Enter or revise one price"), half=True),
        None if withdrawal.errors else _withdrawal_block(withdrawal),
        Message(_("Revisions"), revisions) if revisions else None,
        filters=filters,
    )


def _lacks_its_reason(request: HttpRequest, form: PricesForm) -> bool:
    if form.cleaned_data.get("reason"):
        return False
    # A client of release 1.0 sends no such field.
    return isinstance(form, DayPricesForm) or form.add_prefix("reason") in request.POST


def _save_prices(request: HttpRequest, form: PricesForm) -> HttpResponseBase:
    outcome = _enter_prices(request, form, dry_run=False)
    messages.success(request, f"{_('Saved.')} ({for_a_page(outcome.summary())})")
    if outcome.revised and has_late_inputs():
        return redirect("corrections")
    return redirect(request.get_full_path())


def _needed_grid(form: NeededPricesForm) -> Block | None:
    if not form.gaps:
        return None
    market = current_market()
    cells = [(gap.day, market.named(gap.subject)) for gap in form.gaps.values()]
    return _grid(form, cells, _("Prices that open positions still need"))


def _day_grid(form: DayPricesForm, product: str) -> Block:
    if not form.cells:
        return Message(_("No contract of this product is open on that day."), half=True)
    return _grid(form, form.cells, product_name(current_market().products[product]))


def _withdrawal_block(form: WithdrawalForm) -> FormBlock:
    note = _(
        "The contract then has no price on that day. If a position needs one, settlement waits for it. "
        "To undo a whole file, open it under Imports."
    )
    return FormBlock(form, [("withdraw", _("Withdraw the price"))], title=_("Withdraw a price"), note=note, half=True)


def _withdraw(request: HttpRequest, form: WithdrawalForm) -> HttpResponseBase:
    given = form.cleaned_data
    withdrawn = withdraw_price(given["contract"], given["day"], given["reason"], request.user.get_username())
    messages.success(request, with_aside(_("The price is withdrawn."), withdrawn))
    # That day's revisions then show it.
    query = request.GET.copy()
    query["day"] = given["day"].isoformat()
    return redirect(f"{request.path}?{query.urlencode()}")


def _grid(form: PreviewedForm, cells: Sequence[tuple[date, Contract]], title: str) -> Custom:
    note = _("Type the prices, or paste a column from a spreadsheet. An empty box changes nothing.")
    values = {"form": form, "rows": grid_rows(form, cells)}
    return Custom("operations/price-grid.html", values, title=title, note=note, half=True)


def _enter_prices(request: HttpRequest, form: PricesForm, *, dry_run: bool) -> Outcome:
    actor = request.user.get_username()
    reason = form.cleaned_data.get("reason", "")
    entered = form.entered()
    details = [f"{row.day} {row.contract} {price_decimal(row.price)}" for row in entered]
    if reason:
        details.append(reason)
    origin = Origin(f"form: {reason}" if reason else "form", actor)
    # Line 0 is a row that came from a form.
    reading = PriceReading([(0, [row.day, row.contract, row.price]) for row in entered])
    with db.writing(dry_run=dry_run):
        audit(actor, "enter-prices", "; ".join(details))
        return import_prices(reading, origin)


@for_operators
def trades(request: HttpRequest) -> HttpResponseBase:
    """Shows the forms that register and cancel a trade, and carries them out."""
    actor = request.user.get_username()
    new = TradeForm(posted(request, "register"), initial={"trade_date": clock.today()})
    cancellation = CancellationForm(posted(request, "cancel"), prefix="cancel")
    if new.is_valid():
        with refusals_into(new, trade_messages.not_saved(_contract_name(new))):
            return _register(request, new)
    preview = None
    if cancellation.is_valid():
        with refusals_into(cancellation):
            trade = cancellable_trade(cancellation.cleaned_data["trade_id"])
            if cancellation.was_previewed(trade.pk):
                cancel_trade(trade.trade_id, cancellation.cleaned_data["reason"], actor)
                messages.success(request, trade_messages.cancelled(trade_contract(trade)))
                return redirect("operator-trades")
            preview = _cancellation_preview(trade)
    return page(
        request,
        _("Trades"),
        preview,
        FormBlock(new, [("register", _("Register"))], title=_("Register a bilateral trade"), half=True),
        FormBlock(cancellation, [("cancel", _("Cancel the trade"))], title=_("Cancel a trade"), half=True),
        actions=[(reverse("new-trade"), _("New trade")), ("/admin/settlement/trade/", _("All trades"))],
    )


def _contract_name(form: TradeForm) -> str:
    """The contract's own name, or what was typed if that names none."""
    typed: str = form.cleaned_data["contract"]
    try:
        return find_contract(current_market(), typed).name
    except NoSuchContract:
        return typed


def _register(request: HttpRequest, form: TradeForm) -> HttpResponseBase:
    given = form.cleaned_data
    values = [given[name] for name in ("trade_id", "trade_date", "contract", "buyer", "seller", "quantity", "price")]
    outcome = enter_trade([*values, "bilateral"], request.user.get_username(), override_limit=given["override_limit"])
    messages.success(request, trade_messages.registered(_contract_name(form), is_new=bool(outcome.added)))
    for warning in outcome.warnings:
        messages.warning(request, for_a_page(warning))
    return redirect("operator-trades")


def _cancellation_preview(trade: Trade) -> Table:
    sides = sides_of(trade, {trade.buyer_id: "", trade.seller_id: ""})
    note = _("A cancellation cannot be undone. If this is the trade, press the button again.")
    return Table("trade", TRADES, sides, "", trade_rows, downloads=False, title=_("Cancel a trade"), note=note)


@for_operators
def limit(request: HttpRequest) -> HttpResponseBase:
    """Shows the form for an exceptional price limit, and publishes it."""
    form = LimitForm(request.POST or None, initial={"day": clock.today()})
    if form.is_valid():
        with refusals_into(form):
            values = form.cleaned_data
            notice, was_mailed = notices.set_exceptional_limit(
                day=values["day"],
                product=values["product"],
                tenor=values["tenor"],
                move=price_decimal(values["move"]),
                reason=values["reason"],
                actor=request.user.get_username(),
            )
            if was_mailed:
                messages.success(request, _("The limit is published, and members have been mailed."))
            else:
                messages.warning(request, _("The limit is published, but no member could be mailed."))
            return redirect(notice)
    intro = _(
        "The limit applies for one day, in place of the usual limit. It is published as a notice and mailed to members."
    )
    return page(request, _("Exceptional limit"), FormBlock(form, [("publish", _("Publish"))]), intro=intro)
