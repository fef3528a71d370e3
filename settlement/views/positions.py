"""What do I hold? Positions in MW with their value, the ladder, and what waits for settlement."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from itertools import groupby
from operator import attrgetter
from typing import Unpack

from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from contracts.labels import index_colour
from contracts.rules.market import Contract
from contracts.rules.products import Profile
from contracts.tables import CONTRACT, PRICE, PRODUCT
from foundation.messages import joined
from indexes.rules.catalogue import INDEXES
from pagekit import charts
from pagekit.blocks import Block, Layout
from pagekit.caching import read_only_page
from pagekit.formatting import show, show_days, show_period
from pagekit.pages import page
from pagekit.tables import Column, Row, Table, TableLayout, number
from settlement import labels, tables
from settlement.access import Scope, for_members
from settlement.forms import AccountDayFilter
from settlement.queries.book import BookRow, Desk, LadderRow, latest_close
from settlement.queries.positions import Books, exposure_rows, margin_rows, position_rows
from settlement.queries.results import latest_days
from settlement.queries.state import settled_through
from settlement.queries.trades import trade_rows, trade_sides
from settlement.rules import margins
from settlement.views.addresses import results_url
from settlement.views.records import corrections_waiting, nothing_settled, unmarked_days

_INDEXES_IN_HALF_A_PAGE = 3


@for_members
@read_only_page
def positions(
    request: HttpRequest,
    scope: Scope,
    beside: Callable[[Desk], Block | None] | None = None,
    hedging: Callable[[HttpRequest, Desk, AccountDayFilter], Sequence[Block | None]] | None = None,
) -> HttpResponseBase:
    """Shows the positions at a close. An app above adds a block with `beside`, or several with `hedging`."""
    through = settled_through()
    form = AccountDayFilter(request, scope, on=latest_close())
    day = form.values()["on"]
    if through and day > through:
        return page(request, _("Positions"), nothing_settled(through), filters=form)
    desk = Desk(form.accounts(), day)
    power_rows = []
    gas_rows = []
    for row in desk.rows():
        if desk.market.products[row.product].profile == Profile.GAS:
            gas_rows.append(row)
        else:
            power_rows.append(row)
    ladder = desk.ladder()
    power_ladder = [row for row in ladder if row.commodity == "power"]
    gas_ladder = [row for row in ladder if row.commodity == "gas"]
    why_empty = why_ladder_is_empty(desk)
    # The ladder has a column for each index. With few of them, its chart fits beside it.
    indexes = {row.index_code for row in power_ladder if row.index_code}
    has_room_beside = bool(power_rows) and 0 < len(indexes) <= _INDEXES_IN_HALF_A_PAGE
    gas_unit = _("MWh a day")

    blocks: list[Block | None] = [
        corrections_waiting(desk.accounts) if through else nothing_settled(None),
        unmarked_days(desk.accounts, *latest_days(day)),
        _ladder_table("ladder", power_ladder, "MW", _("Power by delivery period"), half=has_room_beside),
    ]
    if power_rows:
        blocks.append(ladder_chart(ladder, empty=why_empty, half=has_room_beside))
    if beside:
        blocks.append(beside(desk))
    if hedging:
        blocks += hedging(request, desk, form)
    if power_rows or not gas_rows:
        blocks.append(_book_table("book", power_rows, form, "MW", _("Power positions"), why_empty))
    if gas_rows:
        blocks.append(_book_table("gas_book", gas_rows, form, gas_unit, _("Gas positions")))
    blocks.append(_ladder_table("gas_ladder", gas_ladder, gas_unit, _("Gas by delivery period")))
    if desk.has_pending_trades:
        blocks.append(_pending_table(desk))
    if through:
        blocks.append(margin_table(desk.books, day, half=True))
    if "download" in request.GET:
        blocks += _tables_by_account(desk)
    intro = _("The accounts shown are netted. A bought position is positive.")
    return page(request, f"{_('Positions')} · {show(day)}", *blocks, filters=form, intro=intro)


def why_ladder_is_empty(desk: Desk) -> str:
    """Returns the sentence for a book that shows no net power. Positions that cancel out are still open."""
    account_books = [book for _account, book in desk.books]
    open_in_an_account = _open_contracts(desk.pending, *account_books)
    if not open_in_an_account:
        return _("There are no open positions.")
    open_after_netting = _open_contracts(desk.pending, desk.book)
    if _has_power(open_after_netting):
        return _("Positions are open, but their long and short MWh cancel out in each month.")
    if _has_power(open_in_an_account) or not open_after_netting:
        return _("The positions of these accounts cancel each other out. Choose one account to see them.")
    return _("Only gas positions are open. This chart shows power.")


def _open_contracts(*books: margins.Book) -> list[Contract]:
    contracts: list[Contract] = []
    for book in books:
        contracts += (contract for contract, (quantity, _cost) in book.items() if quantity)
    return contracts


def _has_power(contracts: Sequence[Contract]) -> bool:
    return any(contract.product.profile != Profile.GAS for contract in contracts)


def _book_table(
    name: str, rows: Sequence[BookRow], form: AccountDayFilter, unit: str, title: str, empty: str = ""
) -> Table:
    trading_day, close = latest_days(form.values()["on"])
    period_url = results_url(form, trading_day, close)

    def lines_url(row: Row) -> str:
        contract = row["contract"].replace(" ", "+")
        return f"{period_url}&contract={contract}#lines"

    has_old_prices = any(row.price_date and row.price_date < trading_day for row in rows)
    result_label = f"{_('Result')}, {show_days(trading_day, close)}"
    columns = [
        PRODUCT.as_minor(),
        CONTRACT,
        Column("quantity", "", on_screen=False),
        number("mw", _("Position"), unit, trim=True),
        number("pending_mw", _("Pending"), unit, trim=True),
        number("undelivered_mwh", _("Undelivered"), "MWh", total=True, minor=True),
        PRICE.named("carried_at", _("Carried at")).as_minor(),
        PRICE.named("market_price", _("Market price")),
        Column("price_date", _("Price of"), on_screen=has_old_prices, appended=True),
        number("day_result_eur", result_label, "€", total=True, link=lines_url, keep=True),
        number("unrealised_eur", _("Unrealised"), "€", total=True, minor=True),
        replace(tables.LOCKED_IN, total=True),
    ]
    note = _("A future that is marked has been paid out at the day's price, so it has nothing unrealised.")
    if any(row.locked_in_eur for row in rows):
        note = joined(
            " ", [note, labels.LOCKED_IN, _("A swap's unrealised result includes the amount that is locked in.")]
        )
    source = [row._asdict() for row in rows]
    return Table(name, columns, source, empty, page_size=25, title=title, note=note)


def _ladder_table(name: str, ladder: Sequence[LadderRow], unit: str, title: str, *, half: bool = False) -> Table | None:
    """Returns a row for each period. The ladder gives its whole first; its indexes follow, and become columns."""
    if not ladder:
        return None
    rows = []
    for _period, rows_of_period in groupby(ladder, attrgetter("period")):
        whole, *by_index = rows_of_period
        mw_by_index = {part.index_code: part.mw for part in by_index}
        rows.append(whole._asdict() | mw_by_index)
    columns = [
        Column("period", _("Delivery"), text=show_period, sort_key=lambda row: row["first"]),
        number("mw", _("Net"), unit, trim=True),
        number("mwh", _("Net"), "MWh", total=True),
        number("pending_mwh", _("Pending"), "MWh", total=True),
    ]
    # Every period has the same indexes.
    _whole, *first_parts = (row for row in ladder if row.period == ladder[0].period)
    for part in first_parts:
        columns.append(number(part.index_code, INDEXES[part.index_code].name, unit, trim=True, minor=True))
    note = _(
        "Net MW are the mean over all hours. The MW of each index follow the shape of that index: base, peak or solar."
    )
    return Table(name, columns, rows, "", title=title, note=note if unit == "MW" else "", half=half)


def ladder_chart(ladder: Sequence[LadderRow], *, empty: str = "", **layout: Unpack[Layout]) -> Block:
    """Returns the chart of the net MW of power in each delivery period, with bars for each index."""
    points_by_index: dict[str, list[charts.Point]] = defaultdict(list)
    for row in ladder:
        if row.commodity == "power" and row.index_code:
            points_by_index[row.index_code].append((row.period, row.mw))
    traces = []
    for code, points in points_by_index.items():
        traces.append(charts.coloured(charts.bars(INDEXES[code].name, points), index_colour(code)))
    empty = empty or _("There are no open positions.")
    layout.setdefault("title", _("Net position by delivery period"))
    return charts.Chart(
        "net", traces, "MW", empty, decimals=2, x_axis={"type": "category"}, names_one_trace=True, **layout
    )


def _pending_table(desk: Desk) -> Table:
    note = _("The next settlement adds these trades, and takes out those that were cancelled.")
    sides = trade_sides(desk.accounts, condition=desk.pending_trades)
    return Table("pending", tables.TRADES, sides, "", trade_rows, page_size=15, title=_("Pending"), note=note)


def margin_table(held: Books, day: date, **layout: Unpack[TableLayout]) -> Table:
    """Returns the table of each account's margins. The day of the prices shows only where some are old."""
    rows = list(margin_rows(held, day))
    trading_day, _close = latest_days(day)
    price_days = [row["oldest_price_date"] for row in rows]
    has_old_prices = any(price_day and price_day < trading_day for price_day in price_days)
    *columns, price_date = tables.MARGINS
    columns.append(replace(price_date, on_screen=has_old_prices))
    note = _(
        "These margins are only estimates, because OMIClear uses another method. The initial margin needs price "
        "ranges from a notice."
    )
    layout.setdefault("title", _("Margins"))
    layout.setdefault("note", note)
    return Table("margins", columns, rows, "", **layout)


def _tables_by_account(desk: Desk) -> list[Table]:
    """Offered only as downloads."""
    return [
        Table("positions", tables.POSITIONS, desk.with_prices(position_rows(desk.books)), ""),
        Table("exposure", tables.EXPOSURE, list(exposure_rows(desk.books, desk.day)), ""),
    ]
