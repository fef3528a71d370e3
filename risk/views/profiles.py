"""A member's plants and customers: what they earn, and what a hedge would have paid."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import TypedDict

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from contracts.labels import index_colour
from contracts.queries.market import current_market
from contracts.queries.product_names import ProductNames
from foundation import clock
from foundation.days import FIRST_DAY, LAST_DAY, month_end, month_start
from indexes.labels import zone_colour
from indexes.queries.publications import average_rows
from indexes.rules.catalogue import INDEXES, Formula
from pagekit import charts
from pagekit.blocks import Block, Fact, Facts, FormBlock, Message
from pagekit.caching import read_only_page
from pagekit.formatting import show_month
from pagekit.forms import PlainForm
from pagekit.pages import page
from pagekit.tables import Column, Table
from risk import tables
from risk.forms import HedgeFilter, LeaversForm, MonthsFilter
from risk.models import Profile
from risk.operations.profiles import delete_profile, say_who_left
from risk.queries import capture, hedges
from risk.queries.hedge_result import HedgeResult
from risk.queries.meters import MeterRow, meter_rows, meters_that_stop
from risk.queries.shared_trades import counted_in_full
from risk.rules.profiles import Takings
from risk.views.addresses import allowed_profile, profile_url
from risk.views.agreements import agreements_block
from risk.views.fair_price import worth_block
from risk.views.hedge_result import answer_block, months_table

# Kept for the promise to programs written against version 1.1, which found them here.
from risk.views.hedging import open_position_table as open_position_table
from risk.views.hedging import profile_list as profile_list
from risk.views.prospects import counting_message
from settlement.access import Scope, for_members, for_traders

_SOLAR = next(index for index in INDEXES.values() if index.formula == Formula.SOLAR)
_DEFAULT_MONTHS = 24


class _Range(TypedDict):
    """The defaults of a filter of months."""

    last: date
    days: int


def _recent_months(profile: Profile) -> _Range:
    first, last = capture.covered(profile) or (clock.today(), clock.today())
    first = max(month_start(first), month_start(last, 1 - _DEFAULT_MONTHS))
    return {"last": month_end(last), "days": (month_end(last) - first).days + 1}


def _month_column(scope: Scope, profile: Profile) -> Column:
    return replace(tables.MONTH, link=lambda row: profile_url(scope, f"{profile.pk}/{row.month}-01/"))


def _no_whole_month(profile: Profile) -> Message:
    text = _(
        "No month here has every hour of both the profile and the day-ahead prices of {zone}. An operator can "
        "load prices."
    )
    return Message(text.format(zone=profile.zone), warning=True)


@for_members
@read_only_page
def capture_page(request: HttpRequest, scope: Scope, pk: int) -> HttpResponseBase:
    """Shows whether a profile's hedges paid, what it is worth next year, and what it earned by month."""
    profile = allowed_profile(scope, pk)
    form = MonthsFilter(request, scope, **_recent_months(profile))
    months = capture.takings_by_month(profile, *form.days())
    result = HedgeResult(profile, months)
    rows = capture.capture_rows(months)
    whole = [takings for takings in months.values() if not takings.hours_missing]
    total = capture.capture_row("", sum(whole, Takings()))
    tiles = [Fact(column.label, getattr(total, column.key), column.unit) for column in tables.CAPTURE[:5]]
    actions = [
        (profile_url(scope, f"{pk}/value/"), _("Fair price")),
        (profile_url(scope, f"{pk}/hedge/"), _("Compare hedges")),
    ]
    meters = meter_rows(profile)
    if scope.may_trade:
        if len({meter.last for meter in meters}) > 1:
            actions.append((profile_url(scope, f"{pk}/leavers/"), _("Customers who have left")))
        actions.append((profile_url(scope, f"{pk}/delete/"), _("Delete")))
    note = _("A month that lacks hours is left out of the totals and of hedges. Open a month to see its hours.")
    return page(
        request,
        f"{profile.name} · {profile.zone}",
        counting_message(scope, profile),
        answer_block(result) if whole else None,
        worth_block(scope, profile),
        agreements_block(request, scope, profile),
        Facts(tiles, headline=True, title=_("At day-ahead prices")) if whole else _no_whole_month(profile),
        _capture_chart(rows, min(months), month_end(max(months)), profile.zone) if whole else None,
        months_table(result, lambda month: profile_url(scope, f"{pk}/{month}-01/")),
        Table(
            "capture", [_month_column(scope, profile), *tables.CAPTURE], rows[::-1], "", title=_("By month"), note=note
        ),
        _meters_table(meters) if meters else None,
        filters=form,
        actions=actions,
        intro=tables.ESTIMATE,
    )


def _meters_table(meters: Sequence[MeterRow]) -> Table:
    note = _(
        "Each meter must have figures from its first day until it leaves. A day on which a meter's figures are "
        "missing is incomplete."
    )
    return Table("meters", tables.METERS, meters, "", page_size=20, title=_("Meters"), note=note)


def _capture_chart(rows: Sequence[capture.CaptureRow], first: date, last: date, zone: str) -> Block:
    means = average_rows(first, last, "month", [_SOLAR.code])
    solar = {row["period"]: row["value"] for row in means if not row["missing_days"]}
    capture_prices = [(row.month, None if row.hours_missing else row.capture_price) for row in rows]
    solar_prices = [(row.month, solar.get(row.month)) for row in rows]
    base_prices = [(row.month, None if row.hours_missing else row.base_price) for row in rows]
    traces = [
        charts.coloured(charts.line(_("Capture price"), capture_prices), charts.INK),
        charts.coloured(charts.line(_SOLAR.name, solar_prices), index_colour(_SOLAR.code)),
        charts.coloured(charts.line(_("Base price"), base_prices), zone_colour(zone)),
    ]
    return _monthly_chart(traces, _("How well the solar future fits"))


def _monthly_chart(traces: Sequence[charts.Trace], title: str) -> Block:
    dotted = [trace | {"mode": "lines+markers"} for trace in charts.told_apart(traces)]
    return charts.Chart("months", dotted, "€/MWh", "", 2, {"type": "category", "nticks": 12}, title=title)


@for_members
@read_only_page
def month_page(request: HttpRequest, scope: Scope, pk: int, day: date) -> HttpResponseBase:
    """Shows a month's hours, with their energy and price."""
    profile = allowed_profile(scope, pk)
    if not FIRST_DAY <= day <= LAST_DAY:
        raise Http404
    rows = list(capture.hour_rows(profile, month_start(day), month_end(day)))
    note = _("The revenue is the sum of energy times price.")
    table = Table("hours", tables.HOURS, rows, "", page_size=96, note=note)
    return page(
        request, f"{profile.name} · {show_month(day)}", table, actions=[(profile_url(scope, f"{pk}/"), _("By month"))]
    )


@for_members
@read_only_page
def hedge_page(request: HttpRequest, scope: Scope, pk: int) -> HttpResponseBase:
    """Shows the ways to hedge a profile side by side, and each one's months."""
    profile = allowed_profile(scope, pk)
    form = HedgeFilter(request, scope, **_recent_months(profile), lead=2, percent=70)
    months = capture.takings_by_month(profile, *form.days())
    values = form.values()
    ratio = Decimal(values["percent"] or 0) / 100
    strategies = hedges.strategies(profile, months, values["lead"], ratio)
    names = {**ProductNames(), "": _("No hedge"), hedges.AS_TRADED: _("This account's real trades")}
    rows = [hedges.compared(code, hedged_months) for code, hedged_months in strategies.items()]
    strategy = Column("product", _("Hedge"), words=names, link=lambda row: row.product and f"#hedge_{row.product}")
    note = _(
        "Each month is hedged in advance, for the volume of the same month a year earlier. A month that cannot be "
        "hedged counts at day-ahead prices. No fees are counted."
    )
    colours = {code: index_colour(terms.index) for code, terms in current_market().products.items()}
    colours |= {"": charts.FAINT, hedges.AS_TRADED: charts.INK}
    traces = []
    for code, hedged_months in strategies.items():
        prices = [(month.row.month, month.row.hedged_price) for month in hedged_months]
        traces.append(charts.coloured(charts.line(names[code], prices), colours[code]))
    blocks: list[Block] = [
        Table(
            "comparison", [strategy, *tables.COMPARISON], rows, "", title=_("Side by side"), note=note, sortable=False
        ),
        _monthly_chart(traces, _("Price achieved")),
    ]
    if hedges.AS_TRADED in strategies:
        blocks[1:1] = [Message(warning, warning=True) for warning in counted_in_full(profile)]
    columns = [_month_column(scope, profile), *tables.HEDGE]
    for code, hedged_months in strategies.items():
        # The months without any hedge are those of the capture page.
        if not code:
            continue
        if reasons := hedges.reasons(hedged_months):
            blocks.append(Message(_("Months without a hedge in {product}").format(product=names[code]), reasons))
        newest_first = [month.row for month in reversed(hedged_months)]
        blocks.append(Table(f"hedge_{code}", columns, newest_first, "", page_size=12, title=names[code]))
    if not any(row.months for row in rows):
        blocks = [_no_whole_month(profile)]
    return page(
        request,
        f"{profile.name} · {_('Compare hedges')}",
        *blocks,
        filters=form,
        actions=[(profile_url(scope, f"{pk}/"), _("Capture price"))],
        intro=tables.ESTIMATE,
    )


@for_traders
def leavers_page(request: HttpRequest, scope: Scope, pk: int) -> HttpResponseBase:
    """Asks which of the meters that stop early have left, so that the later days count without them."""
    profile = allowed_profile(scope, pk)
    meters = meters_that_stop(profile)
    form = LeaversForm(request.POST if request.method == "POST" else None, meters)
    if form.is_valid():
        say_who_left(profile, form.cleaned_data["left"], request.user.get_username())
        messages.success(request, _("The profile's days are added up again."))
        return redirect(profile_url(scope, f"{pk}/"))
    note = _(
        "The figures of these meters end before those of the others. Tick a meter if it has left. Until then, the "
        "days after its last figure are incomplete."
    )
    block: Block = FormBlock(form, [("save", _("Save"))], title=_("Customers who have left"), note=note)
    if not meters:
        block = Message(_("No meter is waiting for later figures."))
    return page(request, profile.name, block, actions=[(profile_url(scope, f"{pk}/"), _("By month"))])


@for_traders
def delete_page(request: HttpRequest, scope: Scope, pk: int) -> HttpResponseBase:
    """Asks whether to delete a profile, and deletes it once that is confirmed."""
    profile = allowed_profile(scope, pk)
    if request.method == "POST":
        delete_profile(profile, request.user.get_username())
        messages.success(request, _("The profile is deleted."))
        return redirect(profile_url(scope))
    note = _("All its hours are deleted for good. No trade or payment changes.")
    if count := profile.agreements.count():
        warning = _("Its agreements are deleted too: {count}. You can download them on the profile's page first.")
        note += " " + warning.format(count=count)
    return page(request, profile.name, FormBlock(PlainForm(), [("delete", _("Delete"))], note=note))
