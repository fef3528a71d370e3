"""A member's first page: what did I make, from which contract, and what is due?"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import accumulate

from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from contracts.tables import CONTRACT
from foundation.days import DAY, month_start
from pagekit import charts
from pagekit.blocks import Fact, Facts, Message
from pagekit.caching import read_only_page
from pagekit.formatting import show, show_days, show_month
from pagekit.pages import page
from pagekit.tables import Table
from settlement import tables
from settlement.access import Scope, for_members
from settlement.forms import AccountFilter
from settlement.queries.book import Desk
from settlement.queries.ledger import ContractSum, earlier_corrections, results_by_day, sums_by_contract
from settlement.queries.positions import coming_cascades
from settlement.queries.results import entries, latest_days
from settlement.queries.state import settled_through
from settlement.views.positions import (
    ladder_chart,
    margin_table,
    positions,  # noqa: F401 (1.0.0 had it here)
    why_ladder_is_empty,
)
from settlement.views.records import corrections_waiting, next_payments, nothing_settled, unmarked_days
from settlement.views.results import contract_table, earlier_corrections_tile, member_url, results_url


@for_members
@read_only_page
def overview(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    form, through = AccountFilter(request, scope), settled_through()
    accounts = form.accounts()
    if through is None:
        return page(request, scope.name, nothing_settled(None), filters=form)
    results, desk, session = results_by_day(accounts, through), Desk(accounts, through), latest_days(through)[0]
    running = zip((day for day, _amount in results), accumulate(amount for _day, amount in results), strict=True)
    title, waiting = _("Result to date"), _("Some trades are not settled yet, and are not in these figures.")
    of_the_day = _("Result of {day} by contract").format(day=show(session))
    cascades = desk.with_prices(coming_cascades(desk.books, through + 100 * DAY))
    tiles = _tiles(form, results, session, through)
    booked = sums_by_contract(earlier_corrections(accounts, session, through))
    lines_url = f"{results_url(form, session, through)}#ledger"
    if booked:
        tiles.insert(1, earlier_corrections_tile(booked, lines_url))
    return page(
        request,
        scope.name,
        Facts(tiles, headline=True),
        corrections_waiting(accounts),
        unmarked_days(accounts, min(session, month_start(through)), through),
        Message(waiting, url=f"{member_url('positions/', form)}#pending", link=_("Pending"))
        if desk.has_pending_trades
        else None,
        contract_table(form, entries(accounts, session, session), session, session, title=of_the_day, page_size=6),
        _booked_table(booked, lines_url, show_days(session, through)) if booked else None,
        charts.Chart("result", [charts.line(title, running)], "€", _("Nothing is booked yet."), title=title, half=True),
        ladder_chart(desk.ladder(), empty=why_ladder_is_empty(desk), half=True),
        next_payments(accounts, through, note=_("A positive amount is paid to you."), half=True),
        margin_table(desk.books, through, half=True),
        Table(
            "cascades",
            tables.with_locked_in_if_any(tables.CASCADES, cascades),
            cascades,
            _("No position cascades in the next 100 days."),
            page_size=10,
            title=_("Coming cascades"),
        ),
        filters=form,
        intro=f"{_('Settled through')} {show(through)}",
    )


def _booked_table(booked: Sequence[ContractSum], lines_url: str, days: str) -> Table:
    columns = [CONTRACT, replace(tables.AMOUNT, total=True, link=lambda _row: lines_url)]
    title = _("Corrections of earlier days, booked with the settlement of {days}").format(days=days)
    note = _("They are added to the next payments, and count in the results of the days that they correct.")
    rows = [row._asdict() for row in booked]
    return Table("corrections", columns, rows, "", page_size=6, title=title, note=note)


def _tiles(form: AccountFilter, results: Sequence[tuple[date, Decimal]], session: date, through: date) -> list[Fact]:
    start = results[0][0] if results else through
    periods = [(_("Last trading day, {day}").format(day=show(session)), session, session)]
    if session < through:
        periods.append((_("Delivery, {days}").format(days=show_days(session + DAY, through)), session + DAY, through))
    periods.append((show_month(through), month_start(through), through))
    if start < (new_year := through.replace(month=1, day=1)):
        periods.append((_("Year {year}").format(year=through.year), new_year, through))
    periods.append((_("Since {day}").format(day=show(start)), start, through))
    return [
        Fact(
            label,
            sum((a for day, a in results if first <= day <= last), Decimal(0)),
            "€",
            results_url(form, first, last),
        )
        for label, first, last in periods
    ]
