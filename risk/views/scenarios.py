"""What if prices moved, or if I traded? Each for the whole firm first, and then for the contracts alone."""

from collections.abc import Callable, Sequence
from functools import partial

from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from pagekit.blocks import Block, Fact, Facts, Message
from pagekit.caching import read_only_page
from pagekit.formatting import show
from pagekit.tables import Table
from risk import tables
from risk.forms import ScenarioFilter, TrialFilter
from risk.queries import scenarios
from risk.queries.value_at_risk import NETS_TO_NOTHING, Position, netted_book
from risk.views.risk_pages import (
    Side,
    contracts_side,
    firm_chosen,
    firm_remarks,
    firms_side,
    lacking_prices,
    last_close,
    not_settled,
    risk_page,
    why_no_exposure,
)
from settlement.access import Scope, for_members
from settlement.rules.margins import Book


@for_members
@read_only_page
def scenario(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    """Shows what a shift in prices would do, and the worst past days and weeks."""
    form = ScenarioFilter(request, scope, on=last_close())
    title = _("Scenarios")
    if unsettled := not_settled(form):
        return risk_page(request, title, form, unsettled)
    day = form.values()["on"]
    shift = form.chosen()
    book = netted_book(form.accounts(), day)
    firm = firm_chosen(form)
    results = {}
    details: list[Block | None] = [firm_remarks(firm, form, book) if firm else None]
    if firm and firm.is_whole:
        side = firms_side()
        results[side] = scenarios.shifted(book, day, shift, firm.equivalent.rows)
        details += _scenario_details(results[side], firm.position(book), side, form)
    side = contracts_side(has_profiles=bool(firm))
    results[side] = scenarios.shifted(book, day, shift)
    details += _scenario_details(results[side], Position(book, day), side, form)
    return risk_page(request, title, form, *_totals(shift, results), *details)


def _totals(shift: scenarios.Shift, results: dict[Side, list[scenarios.Shifted]]) -> list[Block]:
    unit = "%" if shift.is_percent else "€/MWh"
    label = _("Result if prices move by {shift}").format(shift=f"{show(shift.size + 0)} {unit}")
    tiles = []
    for side, rows in results.items():
        if any(row.result_eur is None for row in rows):
            reason = _("Some contracts lack a market price, so a shift in per cent has no total.")
            return [Message(reason, warning=True)]
        total = sum(row.result_eur or 0 for row in rows)
        tiles.append(Fact(side.title(label), total, "€", f"#{side.name('shifted')}", is_result=True))
    return [Facts(tiles, headline=True)]


def _scenario_details(
    rows: Sequence[scenarios.Shifted], position: Position, side: Side, form: ScenarioFilter
) -> list[Block | None]:
    untouched = _(
        "The shift changes nothing. In each period that it applies to, there is no position or the positions "
        "cancel out."
    )
    warning = lacking_prices(position) if position.mwh else Message(why_no_exposure(form, position))
    worst = scenarios.worst_times(position)
    days = [row for row in worst if row.span == "day"]
    weeks = [row for row in worst if row.span == "week"]
    worst_table = partial(
        Table, note=_("These are the price moves as they happened, applied to today's book."), half=True
    )
    empty = _why_no_losing_day(position)
    return [
        Table(side.name("shifted"), tables.SHIFTED, rows, untouched, title=side.title(_("By index and period"))),
        side.marked(warning) if warning else None,
        worst_table(side.name("worst_days"), tables.WORST_DAYS, days, empty, title=side.title(_("The worst days"))),
        worst_table(side.name("worst_weeks"), tables.WORST_WEEKS, weeks, empty, title=side.title(_("The worst weeks"))),
    ]


def _why_no_losing_day(position: Position) -> str:
    if not position.mwh:
        return _("No index has a net volume in any month.")
    if not len(position.replay.days):
        return _("No past day has a move for every delivery month of the book.")
    return _("With the past prices that the portal holds, this book would not have lost on any day.")


@for_members
@read_only_page
def what_if(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    """Shows the risk, the margin and the exposure before and after trial trades."""
    form = TrialFilter(request, scope, on=last_close())
    title = _("What if")
    if unsettled := not_settled(form):
        return risk_page(request, title, form, unsettled)
    day = form.values()["on"]
    book = netted_book(form.accounts(), day)
    firm = firm_chosen(form)
    how = _(
        "Try trades at the market price: positive MW buy and negative MW sell; gas is in MWh a day. Nothing is saved."
    )
    figures, *details = _trial_blocks(book, partial(Position, day=day), contracts_side(has_profiles=bool(firm)), form)
    blocks: list[Block]
    if firm and firm.is_whole:
        firms_figures, *firms_details = _trial_blocks(book, firm.position, firms_side(), form)
        firms_figures.half = figures.half = True
        remarks = firm_remarks(firm, form, scenarios.with_trials(book, form.trials))
        blocks = [firms_figures, figures, remarks, *firms_details]
    else:
        blocks = [firm_remarks(firm, form), figures] if firm else [figures]
    return risk_page(request, title, form, Message(how), *blocks, *details)


def _trial_blocks(book: Book, position_of: Callable[[Book], Position], side: Side, form: TrialFilter) -> list[Block]:
    """Returns the table of figures, then what there is to say about them, and last the table of exposure."""
    before = position_of(book)
    after = position_of(scenarios.with_trials(book, form.trials))
    rows = scenarios.changes(before, after)
    figures = [row for row in rows if not row.period]
    volumes = [row for row in rows if row.period]
    # The periods that the trials change come first.
    volumes.sort(key=lambda row: not row.change)
    note = _("The accounts shown are netted. A dash means too little price history, or no margin range.")
    if side.prefix:
        note += " " + _("The initial margin is that of the contracts alone.")
    title = side.title(_("Risk and margin"))
    blocks: list[Block] = [Table(side.name("figures"), tables.FIGURE_CHANGES, figures, "", title=title, note=note)]
    if volumes and after.nets_to_nothing:
        blocks.append(side.marked(Message(NETS_TO_NOTHING)))
    if warning := lacking_prices(after) or lacking_prices(before):
        blocks.append(side.marked(warning))
    empty = why_no_exposure(form, after)
    title = side.title(_("Exposure"))
    return [*blocks, Table(side.name("exposure"), tables.EXPOSURE_CHANGES, volumes, empty, title=title)]
