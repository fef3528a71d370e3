"""A member's overview, positions and margins."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from itertools import accumulate
from typing import Any

from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from foundation import clock
from foundation.days import DAY, month_start
from foundation.exact import in_cents
from pagekit import charts
from pagekit.blocks import Block, Fact, Facts, Message
from pagekit.caching import read_only_page
from pagekit.formatting import show
from pagekit.pages import page
from pagekit.tables import Table
from settlement import tables
from settlement.access import Scope, for_members
from settlement.forms import AccountDayFilter, AccountFilter
from settlement.queries.ledger import results_by_day
from settlement.queries.payments import coming_payments
from settlement.queries.positions import Books, books, coming_cascades, exposure_rows, margin_rows, position_rows
from settlement.queries.state import Accounts, settled_through


def nothing_settled(through: date | None) -> Message:
    if through:
        return Message(_("The last settled day is {day}. Choose it or an earlier one.").format(day=show(through)))
    return Message(_("No day is settled yet. Figures appear once an operator has imported trades and settled them."))


@for_members
@read_only_page
def overview(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    form, through = AccountFilter(request, scope), settled_through()
    accounts = form.accounts()
    if through is None:
        return page(request, scope.name, nothing_settled(None), filters=form)
    results, held = results_by_day(accounts, through), list(books(accounts, through))

    def since(first: date) -> Decimal:
        return in_cents(sum((amount for day, amount in results if day >= first), Decimal(0)))

    headline = [
        Fact(_("Result to date"), since(date.min), "€"),
        Fact(_("This month"), since(month_start(through)), "€"),
        Fact(_("Result of the last day"), since(through), "€"),
        Fact(_("Settled through"), through),
    ]
    running = zip((day for day, _amount in results), accumulate(amount for _day, amount in results), strict=True)
    title = _("Result to date")
    return page(
        request,
        scope.name,
        Facts(headline, headline=True),
        next_payments(accounts, through, note=_("A positive amount is paid to you."), half=True),
        _margins(held, through, half=True),
        charts.Chart("result", [charts.line(title, running)], "€", _("Nothing is booked yet."), title=title, half=True),
        _exposure_chart(list(exposure_rows(held, through)), half=True),
        Table(
            "cascades",
            tables.CASCADES,
            coming_cascades(held, through + 100 * DAY),
            _("No position cascades in the next 100 days."),
            page_size=10,
            title=_("Coming cascades"),
        ),
        filters=form,
    )


def next_payments(accounts: Accounts, through: date, **layout: Any) -> Table:
    rows = coming_payments(accounts, through)
    return Table(
        "next_payments", tables.COMING_PAYMENTS, rows, _("Nothing is due."), title=_("Next payments"), **layout
    )


def _margins(held: Books, day: date, **layout: Any) -> Table:
    note = _("Indicative only: OMIClear's method differs. The initial margin needs price ranges from a notice.")
    return Table("margins", tables.MARGINS, list(margin_rows(held, day)), "", title=_("Margins"), note=note, **layout)


def _exposure_chart(rows: list[dict[str, Any]], **layout: Any) -> Block:
    net: dict[str, dict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for row in rows:
        net[row["index"]][row["month"]] += row["net_mwh"]
    shown = sorted({row["month"] for row in rows})[:24]
    traces = [
        charts.bars(index, ((month, volumes[month]) for month in shown)) for index, volumes in sorted(net.items())
    ]
    title = _("Exposure by delivery month")
    return charts.Chart(
        "net", traces, "MWh", _("There are no open positions."), 2, {"type": "category"}, title=title, **layout
    )


@for_members
@read_only_page
def positions(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    through = settled_through()
    form = AccountDayFilter(request, scope, on=through or clock.today())
    day = form.values()["on"]
    if through is None or day > through:
        return page(request, _("Positions"), nothing_settled(through), filters=form)
    held, empty = list(books(form.accounts(), day)), _("There are no open positions.")
    exposure = list(exposure_rows(held, day))
    note = _(
        "Cost is the sum of quantity times price. A swap that was sold again has no quantity, but a cost to settle."
    )
    rows = list(position_rows(held, with_closed=True))
    return page(
        request,
        _("Positions"),
        Table("positions", tables.POSITIONS, rows, empty, title=show(day), note=note),
        _margins(held, day),
        _exposure_chart(exposure, half=True),
        Table("exposure", tables.EXPOSURE, exposure, empty, page_size=12, title=_("Net volume"), half=True),
        filters=form,
    )
