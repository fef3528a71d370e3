"""What can happen to my book? Value at risk, its back-test, scenarios and trial trades."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from foundation import clock
from foundation.messages import joined, labelled
from foundation.wording import some_of
from pagekit import charts
from pagekit.blocks import Block, Fact, Facts, Message
from pagekit.caching import read_only_page
from pagekit.formatting import show
from pagekit.pages import page
from pagekit.tables import Table
from risk import tables
from risk.forms import BacktestFilter, ScenarioFilter, TrialFilter
from risk.queries import scenarios
from risk.queries.backtest import left_out_remark, outcome_of, verdict
from risk.queries.value_at_risk import NETS_TO_NOTHING, PastDay, Position, netted_book, netted_position, positions_of
from risk.rules.exposure import is_open
from settlement.access import Scope, for_members
from settlement.forms import AccountDayFilter, AccountFilter
from settlement.queries.book import pending_book
from settlement.queries.positions import books
from settlement.queries.state import latest_run, settled_through
from settlement.tables import ACCOUNT
from settlement.views.records import corrections_waiting, nothing_settled
from settlement.views.results import member_url

_BINS = 30


def _last_close() -> date:
    return settled_through() or clock.today()


def _page(request: HttpRequest, title: str, form: AccountFilter, *blocks: Block | None) -> HttpResponseBase:
    pages = {
        "": _("Value at risk"),
        "scenarios/": _("Scenarios"),
        "what-if/": _("What if"),
        "backtest/": _("Back-test"),
    }
    actions = [(member_url(f"risk/{path}", form), label) for path, label in pages.items() if label != title]
    return page(request, title, _not_counted(form), *blocks, filters=form, actions=actions, intro=tables.ESTIMATE)


def _not_counted(form: AccountFilter) -> Block | None:
    """Returns a warning if trades or corrections still wait to be booked."""
    if pending_book(form.accounts(), latest_run()):
        return Message(_("Some trades are not settled yet, and are not in these figures."), warning=True)
    return corrections_waiting(form.accounts())


def _unsettled(form: AccountDayFilter) -> Message | None:
    through = settled_through()
    return nothing_settled(through) if through is None or form.values()["on"] > through else None


def _holds_positions(form: AccountDayFilter) -> bool:
    day = form.values()["on"]
    return any(is_open(book, day) for _account, book in books(form.accounts(), day))


def _why_no_exposure(form: AccountDayFilter) -> str:
    """What to say if the accounts shown have no net MWh in any month."""
    if _holds_positions(form):
        return str(NETS_TO_NOTHING)
    if pending_book(form.accounts(), latest_run()):
        return _("No settled position was open at this close.")
    return _("There are no open positions.")


def _lacking_prices(position: Position) -> Message | None:
    """Says why the book has no figure, and lists the prices that would give it one."""
    reason = position.why_no_figure()
    if not reason:
        return None
    rule = _("A day counts only if every delivery month of the book has a move on it. An operator can load prices.")
    return Message(joined(" ", [reason, rule]), position.lacking(), warning=True)


@for_members
@read_only_page
def value_at_risk(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    """Shows the netted value at risk, where it comes from, and that of each account and index."""
    form = AccountDayFilter(request, scope, on=_last_close())
    title = _("Value at risk")
    if unsettled := _unsettled(form):
        return _page(request, title, form, unsettled)
    accounts = form.accounts()
    day = form.values()["on"]
    position = netted_position(accounts, day)
    account = replace(ACCOUNT, link=lambda row: member_url("risk/", form, account=row.account, on=day))
    positions = dict(positions_of(accounts, day, position.history))
    figures = [tables.VAR, tables.SHORTFALL, tables.DAYS]
    by_account = Table(
        "accounts",
        [account, *figures],
        [alone.row(code) for code, alone in positions.items()],
        _("There are no open positions."),
        title=_("Each account on its own"),
        note=_note_on_flat_accounts(positions) if position.mwh else "",
        half=True,
    )
    by_index = Table(
        "indexes",
        [tables.INDEX, *figures],
        position.by_index(),
        _("No index has a net volume in any month."),
        title=_("Each index on its own"),
        half=True,
    )
    if position.estimate:
        summary = _explained(position)
    else:
        summary = [_lacking_prices(position) or Message(_why_no_exposure(form))]
    return _page(request, title, form, *summary, by_account, by_index)


def _note_on_flat_accounts(positions: Mapping[str, Position]) -> str:
    """Names the accounts whose figure is zero although they hold positions."""
    codes = [code for code, position in positions.items() if position.nets_to_nothing]
    return labelled(some_of(codes), NETS_TO_NOTHING) if codes else ""


def _explained(position: Position) -> list[Block]:
    row = position.row()
    days = position.past_days()
    tiles = [
        Fact(f"{_('Value at risk')}, {show(position.next_session)}", row.var_eur, "€", "#contributions"),
        Fact(_("Expected shortfall"), row.shortfall_eur, "€", "#days"),
        Fact(_("Days of history"), row.days),
    ]
    meaning = _(
        "On 99 trading days in 100, the book should lose less than the value at risk. The shortfall is the mean "
        "loss on the others."
    )
    parts = _(
        "Each part's loss on the day that gives the figure, and its mean loss on the worst days. A hedge is negative."
    )
    days_title = _("Past days on today's book, the worst first")
    return [
        Facts(tiles, headline=True),
        Message(meaning),
        _distribution(days),
        Table("days", tables.PAST_DAYS, days, "", title=days_title, page_size=8, half=True),
        Table(
            "contributions",
            tables.CONTRIBUTIONS,
            position.contributions(),
            "",
            page_size=15,
            title=_("Where it comes from"),
            note=parts,
        ),
    ]


def _distribution(days: Sequence[PastDay]) -> Block:
    width = max(1, (days[-1].scaled_eur - days[0].scaled_eur) // _BINS)
    counts = Counter(round(day.scaled_eur / width) * width for day in days)
    bars = charts.bars(_("Days"), sorted(counts.items()))
    axis = {"type": "linear", "title": {"text": "€"}, "hoverformat": ",.0f", "tickformat": ",.0f"}
    return charts.Chart(
        "distribution", [bars], _("Days"), "", 0, axis, title=_("A day's result at today's volatility"), half=True
    )


@for_members
@read_only_page
def scenario(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    """Shows what a shift in prices would do to the book, and its worst past days and weeks."""
    form = ScenarioFilter(request, scope, on=_last_close())
    title = _("Scenarios")
    if unsettled := _unsettled(form):
        return _page(request, title, form, unsettled)
    day = form.values()["on"]
    shift = form.chosen()
    book = netted_book(form.accounts(), day)
    rows = scenarios.shifted(book, day, shift)
    position = Position(book, day)
    worst = scenarios.worst_times(position)
    days = [row for row in worst if row.span == "day"]
    weeks = [row for row in worst if row.span == "week"]
    empty = _why_no_losing_day(position)
    note = _("As they happened, on today's book.")
    untouched = _("The shift touches no net volume. In each period, there is no position or the positions cancel out.")
    return _page(
        request,
        title,
        form,
        _total_of(shift, rows),
        Table("shifted", tables.SHIFTED, rows, untouched, title=_("By index and period")),
        _lacking_prices(position) if position.mwh else Message(_why_no_exposure(form)),
        Table("worst_days", tables.WORST_DAYS, days, empty, title=_("The worst days"), note=note, half=True),
        Table("worst_weeks", tables.WORST_WEEKS, weeks, empty, title=_("The worst weeks"), note=note, half=True),
    )


def _total_of(shift: scenarios.Shift, rows: Sequence[scenarios.Shifted]) -> Block:
    if any(row.result_eur is None for row in rows):
        return Message(_("Some contracts lack a market price, so a shift in per cent has no total."), warning=True)
    unit = "%" if shift.is_percent else "€/MWh"
    label = _("Result if prices move by {shift}").format(shift=f"{show(shift.size + 0)} {unit}")
    total = sum(row.result_eur or 0 for row in rows)
    return Facts([Fact(label, total, "€", "#shifted")], headline=True)


def _why_no_losing_day(position: Position) -> str:
    if not position.mwh:
        return _("No index has a net volume in any month.")
    if not len(position.replay.days):
        return _("No past day has a move for every delivery month of the book.")
    return _("The held prices give this book no losing day.")


@for_members
@read_only_page
def what_if(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    """Shows the risk, the margin and the exposure before and after trial trades."""
    form = TrialFilter(request, scope, on=_last_close())
    title = _("What if")
    if unsettled := _unsettled(form):
        return _page(request, title, form, unsettled)
    day = form.values()["on"]
    book = netted_book(form.accounts(), day)
    rows = scenarios.what_if(book, day, form.trials)
    after = Position(scenarios.with_trials(book, form.trials), day)
    no_exposure = NETS_TO_NOTHING if after.nets_to_nothing else _why_no_exposure(form)
    figures = [row for row in rows if not row.period]
    volumes = [row for row in rows if row.period]
    how = _(
        "Try trades at the market price: positive MW buy and negative MW sell; gas is in MWh a day. Nothing is saved."
    )
    note = _("The accounts shown are netted. A dash means too little price history, or no margin range.")
    # The periods that the trials change come first.
    volumes.sort(key=lambda row: not row.change)
    return _page(
        request,
        title,
        form,
        Message(how),
        Table("figures", tables.FIGURE_CHANGES, figures, "", title=_("Risk and margin"), note=note),
        Message(NETS_TO_NOTHING) if volumes and after.nets_to_nothing else None,
        _lacking_prices(after) or _lacking_prices(Position(book, day)),
        Table("exposure", tables.EXPOSURE_CHANGES, volumes, no_exposure, title=_("Exposure")),
    )


@for_members
@read_only_page
def backtest_page(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    """Shows each close's value at risk against the next day's result."""
    form = BacktestFilter(request, scope, last=_last_close(), days=365)
    checks, left_out = outcome_of(form.accounts(), *form.days(), net=True)
    traces = [
        charts.bars(_("The next day's result"), ((check.date, check.result_eur) for check in checks)),
        charts.line(_("Value at risk"), ((check.date, -check.var_eur) for check in checks)),
        charts.markers(_("Breach"), ((check.date, check.result_eur) for check in checks if check.breach)),
    ]
    address = member_url("risk/", form)
    linked_figure = replace(tables.VAR, link=lambda row: f"{address}&on={row.date}")
    columns = [linked_figure if column is tables.VAR else column for column in tables.CHECKS]
    checks.sort(key=lambda check: (check.breach, check.date), reverse=True)
    chart = charts.Chart("backtest", traces, "€", "", 0, title=_("Each close's figure against what followed"))
    table = Table("checks", columns, checks, "", page_size=20, title=_("Day by day, breaches first"))
    blocks: list[Block] = [Message(verdict(checks))]
    for closes in left_out.values():
        last_of_them = f"{address}&on={closes[-1]}"
        blocks.append(Message(left_out_remark(closes), warning=True, url=last_of_them, link=_("Value at risk")))
    if checks:
        blocks += [chart, table]
    return _page(request, _("Back-test"), form, *blocks)
