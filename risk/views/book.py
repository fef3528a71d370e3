"""What can happen to my book? Value at risk, its back-test, scenarios and trial trades."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

from django.http import HttpRequest, HttpResponseBase
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from foundation.days import DAY
from foundation.messages import labelled
from foundation.wording import some_of
from pagekit import charts
from pagekit.blocks import Block, Fact, Facts, Message
from pagekit.caching import read_only_page
from pagekit.formatting import show
from pagekit.tables import Column, Table, number
from risk import tables
from risk.forms import BacktestFilter, FirmFilter
from risk.queries.backtest import Check, left_out_remark, outcome_of, verdict
from risk.queries.value_at_risk import NETS_TO_NOTHING, PastDay, Position, netted_position, positions_of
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
from risk.views.scenarios import scenario as scenario
from risk.views.scenarios import what_if as what_if
from settlement.access import Scope, for_members
from settlement.queries.state import settled_through
from settlement.tables import ACCOUNT
from settlement.views.addresses import member_url, results_url

_BINS = 30


@for_members
@read_only_page
def value_at_risk(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    """Shows the whole firm's value at risk and that of the contracts alone, and where each comes from."""
    form = FirmFilter(request, scope, on=last_close())
    title = _("Value at risk")
    if unsettled := not_settled(form):
        return risk_page(request, title, form, unsettled)
    position = netted_position(form.accounts(), form.values()["on"])
    firm = firm_chosen(form)
    side = contracts_side(has_profiles=bool(firm))
    blocks: list[Block | None]
    if firm and firm.is_whole:
        whole = firm.position(position.book)
        blocks = [
            _side_by_side(whole, position),
            firm_remarks(firm, form, position.book),
            *_explained(whole, firms_side(), form),
            _by_index(whole, firms_side(), half=False),
            *_explained(position, side, form, in_brief=True),
        ]
    else:
        blocks = [
            firm_remarks(firm, form) if firm else None,
            _headline(position, side),
            *_explained(position, side, form),
        ]
    return risk_page(request, title, form, *blocks, _by_account(position, side, form), _by_index(position, side))


def _headline(position: Position, side: Side) -> Block | None:
    if not position.estimate:
        return None
    row = position.row()
    tiles = [
        Fact(f"{_('Value at risk')}, {show(position.next_session)}", row.var_eur, "€", "#contributions"),
        Fact(_("Expected shortfall"), row.shortfall_eur, "€", "#days"),
        Fact(_("Days of history"), row.days),
    ]
    return Facts(tiles, headline=True, title=side.label)


def _side_by_side(whole: Position, contracts: Position) -> Block:
    tiles = []
    for position, side in ((whole, firms_side()), (contracts, contracts_side(has_profiles=True))):
        row = position.row()
        parts = f"#{side.name('contributions')}" if position.estimate else ""
        days = f"#{side.name('days')}" if position.estimate else ""
        tiles.append(Fact(side.title(_("Value at risk")), row.var_eur, "€", parts))
        tiles.append(Fact(side.title(_("Expected shortfall")), row.shortfall_eur, "€", days))
    return Facts(tiles, headline=True, title=f"{_('Next trading day')}: {show(whole.next_session)}")


def _by_account(position: Position, side: Side, form: FirmFilter) -> Block:
    account = replace(ACCOUNT, link=lambda row: member_url("risk/", form, account=row.account, **form.dates()))
    positions = dict(positions_of(form.accounts(), position.day, position.history))
    return Table(
        "accounts",
        [account, tables.VAR, tables.SHORTFALL, tables.DAYS],
        [alone.row(code) for code, alone in positions.items()],
        _("There are no open positions."),
        title=side.title(_("Each account on its own")),
        note=_note_on_flat_accounts(positions) if position.mwh else "",
        half=True,
    )


def _by_index(position: Position, side: Side, *, half: bool = True) -> Block:
    return Table(
        side.name("indexes"),
        [tables.INDEX, tables.VAR, tables.SHORTFALL, tables.DAYS],
        position.by_index(),
        _("No index has a net volume in any month."),
        title=side.title(_("Each index on its own")),
        half=half,
    )


def _note_on_flat_accounts(positions: Mapping[str, Position]) -> str:
    """Names the accounts whose figure is zero although they hold positions."""
    codes = [code for code, position in positions.items() if position.nets_to_nothing]
    return labelled(some_of(codes), NETS_TO_NOTHING) if codes else ""


def _explained(position: Position, side: Side, form: FirmFilter, *, in_brief: bool = False) -> list[Block]:
    """Returns where a figure comes from, or why there is none. In brief, it leaves out the meaning and the chart."""
    if not position.estimate:
        why = lacking_prices(position) or Message(why_no_exposure(form, position))
        return [side.marked(why)]
    days = position.past_days()
    meaning = _(
        "On 99 trading days in 100, the book should lose less than the value at risk. The shortfall is the mean "
        "loss on the days when it loses more."
    )
    parts = _(
        "This shows what each part loses on the day that sets the value at risk, and its mean loss on the worst "
        "days. A part that hedges the rest has a negative figure."
    )
    days_title = side.title(_("Past price moves applied to today's book, the worst first"))
    details: list[Block] = [
        Table(side.name("days"), tables.PAST_DAYS, days, "", title=days_title, page_size=8, half=True),
        Table(
            side.name("contributions"),
            tables.CONTRIBUTIONS,
            position.contributions(),
            "",
            page_size=8 if in_brief else 15,
            title=side.title(_("Where it comes from")),
            note=parts,
            half=in_brief,
        ),
    ]
    if in_brief:
        return details
    return [Message(meaning), _distribution(days, round(position.estimate.value_at_risk), side), *details]


def _distribution(days: Sequence[PastDay], value_at_risk: int, side: Side) -> Block:
    """Returns the histogram of the days' results. Its bars meet at the value at risk, so none lies on both sides."""
    width = max(1, (days[-1].scaled_eur - days[0].scaled_eur) // _BINS)
    counts: Counter[float] = Counter()
    for day in days:
        bars_from_figure = math.ceil((day.scaled_eur + value_at_risk) / width)
        middle = (bars_from_figure - 0.5) * width - value_at_risk
        counts[middle] += 1
    tail = [(middle, count) for middle, count in sorted(counts.items()) if middle < -value_at_risk]
    others = [(middle, count) for middle, count in sorted(counts.items()) if middle > -value_at_risk]
    traces = [
        charts.coloured(charts.bars(_("Days that lose the value at risk or more"), tail), charts.LOSS),
        charts.coloured(charts.bars(_("Other days"), others), charts.NEUTRAL),
    ]
    mark = charts.Mark(-value_at_risk, f"{_('Value at risk')}: {show(value_at_risk)} €", charts.LOSS)
    axis = {"type": "linear", "title": {"text": "€"}, "hoverformat": ",.0f", "tickformat": ",.0f"}
    title = side.title(_("A day's result at today's volatility"))
    return charts.Chart("distribution", traces, _("Days"), "", 0, axis, title=title, half=True, marks=[mark])


@for_members
@read_only_page
def backtest_page(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    """Shows each close's value at risk against the model's result of the next day."""
    form = BacktestFilter(request, scope, last=last_close(), days=365)
    checks, left_out = outcome_of(form.accounts(), *form.days(), net=True)
    traces = [
        charts.bars(_("The model's result"), ((check.date, check.result_eur) for check in checks)),
        charts.line(_("Value at risk"), ((check.date, -check.var_eur) for check in checks)),
        charts.markers(_("Breach"), ((check.date, check.result_eur) for check in checks if check.breach)),
    ]
    address = member_url("risk/", form)
    checks.sort(key=lambda check: (check.breach, check.date), reverse=True)
    chart = charts.Chart(
        "backtest", traces, "€", "", 0, title=_("Each day's value at risk against the next day's result")
    )
    table = Table("checks", _check_columns(form), checks, "", page_size=20, title=_("Day by day, breaches first"))
    blocks: list[Block] = [Message(verdict(checks))]
    for closes in left_out.values():
        last_of_them = f"{address}&on={closes[-1]}"
        blocks.append(Message(left_out_remark(closes), warning=True, url=last_of_them, link=_("Value at risk")))
    if checks:
        blocks += [_about_the_model(), chart, table]
    return risk_page(request, _("Back-test"), form, *blocks)


def _about_the_model() -> Message:
    text = _(
        "The results here are a model's: the MWh held at each close, times the next trading day's move of each "
        "delivery month. Your real total result differs, for these reasons:"
    )
    reasons = [
        _(
            "In reality, each delivered day earns its spot index. The model gives the month in delivery the price "
            "move of the next month."
        ),
        _("The model leaves out the day's new trades."),
        _(
            "In reality, each contract has a price of its own. The model gives each month the price move of the "
            "shortest future that covers it."
        ),
    ]
    return Message(text, reasons)


def _check_columns(form: BacktestFilter) -> list[Column]:
    address = member_url("risk/", form)
    through = settled_through() or date.min

    def real_result(check: Check) -> SafeString:
        if check.next_day > through:
            return SafeString()
        # From close to close, as the model's result is, and so with any weekend between them.
        url = results_url(form, check.date + DAY, check.next_day)
        return format_html('<a href="{}">{}</a>', url, _("Show"))

    changed = {
        "var_eur": replace(tables.VAR, link=lambda row: f"{address}&on={row.date}"),
        "result_eur": number("result_eur", _("The model's result"), "€"),
    }
    columns = [changed.get(column.key, column) for column in tables.CHECKS]
    return [*columns, Column("real_result", _("Real result"), draw=real_result)]
