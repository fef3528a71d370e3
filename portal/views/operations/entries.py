"""Figures that an operator types: settlement prices, trades and exceptional limits."""

from datetime import date
from typing import Any

from django.contrib import messages
from django.db.models import Q
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from contracts.labels import product_name
from contracts.operations.prices import import_prices
from contracts.operations.withdrawals import withdraw_price
from contracts.queries.market import current_market
from contracts.readers.records import PriceReading
from contracts.rules.market import Contract
from foundation import clock, db
from foundation.days import DAY
from foundation.exact import price_decimal
from foundation.operations import Origin, audit
from foundation.outcome import Outcome
from pagekit.blocks import Custom, FormBlock, Message
from pagekit.forms import PreviewedForm, refusals_into
from pagekit.pages import page
from pagekit.tables import Table
from portal import notices
from portal.forms import CancellationForm, LimitForm, NeededPricesForm, OnePriceForm, TradeForm, WithdrawalForm
from portal.views.operations import for_operators, posted
from portal.views.operations.price_grid import DayPricesForm, GridFilter, grid_rows, revisions_on
from settlement.models import Trade
from settlement.operations.trades import cancel_trade, enter_trade
from settlement.queries.pending import correction_gaps, has_late_inputs, next_day_gaps
from settlement.queries.trades import cancellable_trade, trade_rows, trade_sides
from settlement.tables import TRADES


@for_operators
def prices(request: HttpRequest) -> HttpResponseBase:
    actor, market, today = request.user.get_username(), current_market(), clock.today()
    needed = NeededPricesForm(correction_gaps()[:500] + next_day_gaps(), posted(request, "needed"))
    last_open = market.calendar.before(today + DAY)
    filters = GridFilter(request, day=last_open, product="FTB")
    chosen = filters.values()
    grid = DayPricesForm(chosen["day"], chosen["product"], posted(request, "grid"))
    single = OnePriceForm(posted(request, "single"))
    withdrawal = WithdrawalForm(posted(request, "withdraw"), prefix="withdraw", initial={"day": chosen["day"]})
    if withdrawal.is_valid():
        with refusals_into(withdrawal):
            return _withdraw(request, withdrawal)
    doubts: list[str] = []
    for form in (needed, grid, single):
        if form.is_valid():
            with refusals_into(form):
                reason = form.cleaned_data.get("reason", "")
                trial = _enter_prices(form.rows(), actor, reason, dry_run=True)
                doubts = trial.warnings
                was_seen = form.was_previewed(form.rows(), doubts)
                # A client of release 1.0 sends no such field.
                if trial.revised and not reason and (form is grid or form.add_prefix("reason") in request.POST):
                    form.add_error("reason", _("Give a reason."))
                elif was_seen or not doubts:
                    outcome = _enter_prices(form.rows(), actor, reason, dry_run=False)
                    messages.success(request, f"{_('Saved.')} ({outcome.summary()})")
                    return redirect("corrections" if outcome.revised and has_late_inputs() else request.get_full_path())
    gaps = [(gap.day, market.named(gap.subject)) for gap in needed.gaps.values()]
    revisions = revisions_on(chosen["day"])
    missing = _grid(needed, gaps, _("Prices that open positions still need")) if gaps else None
    whole = (
        _grid(grid, grid.cells, product_name(market.products[chosen["product"]]))
        if grid.cells
        else Message(_("No contract of this product is open on that day."), half=True)
    )
    return page(
        request,
        _("Settlement prices"),
        # Below the long grids, its errors would be out of sight.
        _withdrawal_block(withdrawal) if withdrawal.errors else None,
        Message(_("Nothing is saved yet. If this is right, save again."), doubts, warning=True) if doubts else None,
        None if gaps else Message(_("The next day to settle lacks no settlement price.")),
        *((whole, missing) if "day" in request.GET else (missing, whole)),
        FormBlock(single, [("single", _("Save"))], title=_("Enter or revise one price"), half=True),
        None if withdrawal.errors else _withdrawal_block(withdrawal),
        Message(_("Revisions"), revisions) if revisions else None,
        filters=filters,
    )


def _withdrawal_block(form: WithdrawalForm) -> FormBlock:
    note = _(
        "The contract then has no price on that day. If a position needs one, settlement waits for it. "
        "To undo a whole file, open it under Imports."
    )
    return FormBlock(form, [("withdraw", _("Withdraw the price"))], title=_("Withdraw a price"), note=note, half=True)


def _withdraw(request: HttpRequest, form: WithdrawalForm) -> HttpResponseBase:
    given = form.cleaned_data
    withdrawn = withdraw_price(given["contract"], given["day"], given["reason"], request.user.get_username())
    messages.success(request, f"{_('The price is withdrawn.')} ({withdrawn})")
    # That day's revisions then show it.
    shown = request.GET.copy()
    shown["day"] = given["day"].isoformat()
    return redirect(f"{request.path}?{shown.urlencode()}")


def _grid(form: PreviewedForm, cells: list[tuple[date, Contract]], title: str) -> Custom:
    note = _("Type the prices, or paste a column from a spreadsheet. An empty box changes nothing.")
    values = {"form": form, "rows": grid_rows(form, cells)}
    return Custom("operations/price-grid.html", values, title=title, note=note, half=True)


def _enter_prices(rows: list[list[Any]], actor: str, reason: str, *, dry_run: bool) -> Outcome:
    entered = [f"{day} {name} {price_decimal(price)}" for day, name, price in rows]
    with db.writing(dry_run=dry_run):
        audit(actor, "enter-prices", "; ".join([*entered, reason] if reason else entered))
        origin = Origin(f"form: {reason}" if reason else "form", actor)
        return import_prices(PriceReading([(0, row) for row in rows]), origin)


@for_operators
def trades(request: HttpRequest) -> HttpResponseBase:
    actor = request.user.get_username()
    new = TradeForm(posted(request, "register"), initial={"trade_date": clock.today()})
    cancellation = CancellationForm(posted(request, "cancel"), prefix="cancel")
    if new.is_valid():
        with refusals_into(new):
            *values, reason = new.cleaned_data.values()
            outcome = enter_trade([*values, "bilateral"], actor, override_limit=reason)
            messages.success(
                request, _("The trade is registered.") if outcome.added else _("This trade was already registered.")
            )
            for warning in outcome.warnings:
                messages.warning(request, warning)
            return redirect("operator-trades")
    preview = None
    if cancellation.is_valid():
        with refusals_into(cancellation):
            trade = cancellable_trade(cancellation.cleaned_data["trade_id"])
            if cancellation.was_previewed(trade.pk):
                cancel_trade(trade.trade_id, cancellation.cleaned_data["reason"], actor)
                messages.success(request, _("The trade is cancelled. The next settlement books the difference."))
                return redirect("operator-trades")
            preview = _to_cancel(trade)
    return page(
        request,
        _("Trades"),
        preview,
        FormBlock(new, [("register", _("Register"))], title=_("Register a bilateral trade"), half=True),
        FormBlock(cancellation, [("cancel", _("Cancel the trade"))], title=_("Cancel a trade"), half=True),
        actions=[(reverse("new-trade"), _("New trade")), ("/admin/settlement/trade/", _("All trades"))],
    )


def _to_cancel(trade: Trade) -> Table:
    sides = trade_sides({trade.buyer_id: "", trade.seller_id: ""}, condition=Q(pk=trade.pk))
    note = _("A cancellation cannot be undone. If this is the trade, press the button again.")
    return Table("trade", TRADES, sides, "", trade_rows, downloads=False, title=_("Cancel a trade"), note=note)


@for_operators
def limit(request: HttpRequest) -> HttpResponseBase:
    form = LimitForm(request.POST or None, initial={"day": clock.today()})
    if form.is_valid():
        with refusals_into(form):
            values = form.cleaned_data
            values["move"] = price_decimal(values["move"])
            notice, was_mailed = notices.set_exceptional_limit(**values, actor=request.user.get_username())
            if was_mailed:
                messages.success(request, _("The limit is published, and members have been mailed."))
            else:
                messages.warning(request, _("The limit is published, but no member could be mailed."))
            return redirect(notice)
    intro = _("It holds for one day, in place of the usual limit. It is published as a notice and mailed to members.")
    return page(request, _("Exceptional limit"), FormBlock(form, [("publish", _("Publish"))]), intro=intro)
