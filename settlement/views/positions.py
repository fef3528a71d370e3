"""What do I hold? Positions in MW with their value, the ladder, and what waits for settlement."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from contracts.rules.market import Contract
from contracts.rules.products import Profile
from contracts.tables import CONTRACT, PRICE, PRODUCT
from indexes.rules.catalogue import INDEXES
from pagekit import charts
from pagekit.blocks import Block
from pagekit.caching import read_only_page
from pagekit.formatting import show, show_days
from pagekit.pages import page
from pagekit.tables import Column, Table, number
from settlement import labels, tables
from settlement.access import Scope, for_members
from settlement.forms import AccountDayFilter
from settlement.queries.book import BookRow, Desk, LadderRow, latest_close
from settlement.queries.positions import Books, exposure_rows, margin_rows, position_rows
from settlement.queries.results import latest_days
from settlement.queries.state import settled_through
from settlement.queries.trades import trade_rows, trade_sides
from settlement.rules import margins
from settlement.views.records import corrections_waiting, nothing_settled, unmarked_days
from settlement.views.results import results_url


@for_members
@read_only_page
def positions(
    request: HttpRequest, scope: Scope, beside: Callable[[Desk], Block | None] | None = None
) -> HttpResponseBase:
    """`beside` lets an app above this one add to the ladder."""
    through = settled_through()
    form = AccountDayFilter(request, scope, on=latest_close())
    day = form.values()["on"]
    if through and day > through:
        return page(request, _("Positions"), nothing_settled(through), filters=form)
    desk = Desk(form.accounts(), day)
    rows, ladder = desk.rows(), desk.ladder()
    is_gas = {code: terms.profile == Profile.GAS for code, terms in desk.market.products.items()}
    power, gas = ([row for row in rows if is_gas[row.product] == wanted] for wanted in (False, True))
    return page(
        request,
        f"{_('Positions')} · {show(day)}",
        corrections_waiting(desk.accounts) if through else nothing_settled(None),
        unmarked_days(desk.accounts, *latest_days(day)),
        _ladder("ladder", [row for row in ladder if row.commodity == "power"], "MW", _("Power by delivery period")),
        beside(desk) if beside else None,
        ladder_chart(ladder, empty=why_ladder_is_empty(desk)) if power else None,
        _book("book", power, form, "MW", _("Power positions"), why_ladder_is_empty(desk)) if power or not gas else None,
        _book("gas_book", gas, form, _("MWh a day"), _("Gas positions")) if gas else None,
        _ladder("gas_ladder", [r for r in ladder if r.commodity == "gas"], _("MWh a day"), _("Gas by delivery period")),
        _pending(desk) if desk.has_pending_trades else None,
        margin_table(desk.books, day, half=True) if through else None,
        *(_by_account(desk) if "download" in request.GET else ()),
        filters=form,
        intro=_("Netted over the accounts shown. Long is positive."),
    )


def why_ladder_is_empty(desk: Desk) -> str:
    """Returns the sentence for a book that shows no net power. Positions that cancel out are still open."""
    of_each_account = _open_contracts(desk.pending, *(book for _account, book in desk.books))
    if not of_each_account:
        return _("There are no open positions.")
    if _has_power(_open_contracts(desk.pending, desk.book)):
        return _("Positions are open, but their long and short MWh cancel out in each month.")
    if _has_power(of_each_account) or not _open_contracts(desk.pending, desk.book):
        return _("The positions of these accounts cancel each other out. Choose one account to see them.")
    return _("Only gas positions are open. This chart shows power.")


def _open_contracts(*books: margins.Book) -> list[Contract]:
    contracts: list[Contract] = []
    for book in books:
        contracts += (contract for contract, (quantity, _cost) in book.items() if quantity)
    return contracts


def _has_power(contracts: Sequence[Contract]) -> bool:
    return any(contract.product.profile != Profile.GAS for contract in contracts)


def _book(name: str, rows: Sequence[BookRow], form: AccountDayFilter, unit: str, title: str, empty: str = "") -> Table:
    days = latest_days(form.values()["on"])
    address = results_url(form, *days)

    has_old_prices = any(row.price_date and row.price_date < days[0] for row in rows)

    def opened(row: Any) -> str:
        return f"{address}&contract={row['contract'].replace(' ', '+')}#lines"

    columns = [
        PRODUCT.as_minor(),
        CONTRACT,
        Column("quantity", "", on_screen=False),
        number("mw", _("Position"), unit, trim=True),
        number("pending_mw", _("Pending"), unit, trim=True, on_screen=any(row.pending_mw for row in rows)),
        number("undelivered_mwh", _("Undelivered"), "MWh", total=True, minor=True),
        PRICE.named("carried_at", _("Carried at")).as_minor(),
        PRICE.named("market_price", _("Market price")),
        Column("price_date", _("Price of"), on_screen=has_old_prices, appended=True),
        number("day_result_eur", f"{_('Result')}, {show_days(*days)}", "€", total=True, link=opened),
        number("unrealised_eur", _("Unrealised"), "€", total=True, minor=True),
        replace(tables.LOCKED_IN, total=True),
    ]
    note = _("A future that is marked has been paid out at the day's price, so it has nothing unrealised.")
    source = [row._asdict() for row in rows]
    if any(row.locked_in_eur for row in rows):
        note += f" {labels.LOCKED_IN} " + _("A swap's unrealised result includes it.")
    return Table(
        name, tables.with_locked_in_if_any(columns, source), source, empty, page_size=25, title=title, note=note
    )


def _ladder(name: str, ladder: Sequence[LadderRow], unit: str, title: str) -> Table | None:
    """The first row of each period is its whole; the others become columns."""
    if not ladder:
        return None
    periods = [list(rows) for _period, rows in groupby(ladder, lambda row: row.period)]
    rows = [whole._asdict() | {part.index_code: part.mw for part in parts} for whole, *parts in periods]
    codes = [part.index_code for part in periods[0][1:]]
    columns = [
        Column("period", _("Delivery"), sort_key=lambda row: row["first"]),
        number("mw", _("Net"), unit, trim=True),
        number("mwh", _("Net"), "MWh", total=True),
        number("pending_mwh", _("Pending"), "MWh", total=True, on_screen=any(row.pending_mwh for row in ladder)),
        *(number(code, INDEXES[code].name, unit, trim=True, minor=True) for code in codes),
    ]
    note = _("Net MW are the mean over all hours. Each index's MW are in its own shape: base, peak or solar.")
    return Table(name, columns, rows, "", title=title, note=note if unit == "MW" else "")


def ladder_chart(ladder: Sequence[LadderRow], *, empty: str = "", **layout: Any) -> Block:
    parts = [row for row in ladder if row.commodity == "power" and row.index_code]
    traces = [
        charts.bars(INDEXES[code].name, ((row.period, row.mw) for row in parts if row.index_code == code))
        for code in dict.fromkeys(row.index_code for row in parts)
    ]
    empty, axis = empty or _("There are no open positions."), {"type": "category"}
    return charts.Chart("net", traces, "MW", empty, 2, axis, title=_("Net position by delivery period"), **layout)


def _pending(desk: Desk) -> Table:
    note = _("The next settlement adds these trades, and takes out those that were cancelled.")
    sides = trade_sides(desk.accounts, condition=desk.pending_trades)
    return Table("pending", tables.TRADES, sides, "", trade_rows, page_size=15, title=_("Pending"), note=note)


def margin_table(held: Books, day: Any, **layout: Any) -> Table:
    note = _("Indicative only: OMIClear's method differs. The initial margin needs price ranges from a notice.")
    rows, (trading_day, _close) = list(margin_rows(held, day)), latest_days(day)
    has_old_prices = any((row["oldest_price_date"] or day) < trading_day for row in rows)
    *columns, price_date = tables.MARGINS
    columns.append(replace(price_date, on_screen=has_old_prices))
    return Table("margins", columns, rows, "", title=_("Margins"), note=note, **layout)


def _by_account(desk: Desk) -> list[Table]:
    """Offered only as downloads."""
    return [
        Table("positions", tables.POSITIONS, desk.with_prices(position_rows(desk.books)), ""),
        Table("exposure", tables.EXPOSURE, list(exposure_rows(desk.books, desk.day)), ""),
    ]
