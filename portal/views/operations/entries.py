"""Figures that an operator types: settlement prices, trades and exceptional limits."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from contracts.operations.prices import import_prices
from contracts.readers.records import PriceReading
from foundation import clock, db
from foundation.exact import price_decimal
from foundation.operations import Origin, audit
from pagekit.blocks import FormBlock, Message
from pagekit.forms import refusals_into
from pagekit.pages import page
from portal import notices
from portal.forms import CancellationForm, LimitForm, NeededPricesForm, OnePriceForm, TradeForm
from portal.views.operations import for_operators, posted
from settlement.operations.trades import cancel_trade, register_trade
from settlement.queries.pending import correction_gaps, next_day_gaps


@for_operators
def prices(request: HttpRequest) -> HttpResponseBase:
    actor = request.user.get_username()
    needed = NeededPricesForm(correction_gaps()[:500] + next_day_gaps(), posted(request, "needed"))
    single = OnePriceForm(posted(request, "single"))
    for form in (needed, single):
        if form.is_valid():
            with refusals_into(form):
                with db.writing():
                    outcome = import_prices(PriceReading([(0, row) for row in form.rows()]), Origin("form", actor))
                    audit(
                        actor, "enter-prices", "; ".join(f"{d} {name} {price_decimal(p)}" for d, name, p in form.rows())
                    )
                messages.success(request, f"{_('Saved.')} ({outcome.summary()})")
                for warning in outcome.warnings:
                    messages.warning(request, warning)
                return redirect("needed-prices")
    title = _("Prices that open positions still need")
    return page(
        request,
        _("Settlement prices"),
        FormBlock(needed, [("needed", _("Save"))], title=title, half=True)
        if needed.gaps
        else Message(_("The next day to settle lacks no settlement price."), half=True),
        FormBlock(single, [("single", _("Save"))], title=_("Enter or revise one price"), half=True),
    )


@for_operators
def trades(request: HttpRequest) -> HttpResponseBase:
    actor = request.user.get_username()
    new = TradeForm(posted(request, "register"), initial={"trade_date": clock.today()})
    cancellation = CancellationForm(posted(request, "cancel"), prefix="cancel")
    if new.is_valid():
        with refusals_into(new):
            is_new = register_trade([*new.cleaned_data.values(), "bilateral"], actor)
            messages.success(
                request, _("The trade is registered.") if is_new else _("This trade was already registered.")
            )
            return redirect("operator-trades")
    if cancellation.is_valid():
        with refusals_into(cancellation):
            cancel_trade(**cancellation.cleaned_data, actor=actor)
            messages.success(request, _("The trade is cancelled. The next settlement books the difference."))
            return redirect("operator-trades")
    return page(
        request,
        _("Trades"),
        FormBlock(new, [("register", _("Register"))], title=_("Register a bilateral trade"), half=True),
        FormBlock(cancellation, [("cancel", _("Cancel the trade"))], title=_("Cancel a trade"), half=True),
        actions=[("/admin/settlement/trade/", _("All trades"))],
    )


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
