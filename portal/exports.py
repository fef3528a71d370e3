"""The tables that `export` writes. Columns may be added at the end, never renamed or moved."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from contracts.queries.market import CONTRACT_COLUMNS, contract_row, current_market
from contracts.queries.prices import PRICE_COLUMNS, price_row, prices_between
from contracts.queries.quotes import Quote, quotes
from contracts.queries.strips import StripPrice, strip_prices
from indexes.queries.publications import AVERAGE_COLUMNS, INDEX_COLUMNS, average_rows, index_row, points_between
from settlement.queries import needs, statements
from settlement.queries.book import BookRow, Desk, LadderRow, desk_at
from settlement.queries.ledger import ledger_rows
from settlement.queries.payments import issued_payments, payment_row
from settlement.queries.positions import Books, books, exposure_rows, margin_rows, position_rows, require_settled
from settlement.queries.results import ResultRow, result_rows
from settlement.queries.state import Accounts
from settlement.queries.trades import trade_rows, trade_sides
from tabular.writing import Rows


@dataclass(frozen=True)
class Request:
    first: date
    last: date
    accounts: Accounts
    by: str = "month"
    as_issued: bool = False

    @cached_property
    def statement(self) -> statements.Statement:
        return statements.statement(self.accounts, self.first, self.last, as_issued=self.as_issued)

    def desk(self) -> Desk:
        return desk_at(self.accounts, self.last)

    def books(self) -> Books:
        require_settled(self.last)
        return books(self.accounts, self.last)


@dataclass(frozen=True)
class Export:
    about: str
    columns: Sequence[str]
    rows: Callable[[Request], Rows]
    by_account: bool = True


def as_rows(rows: Iterable[Any]) -> Rows:
    return (row._asdict() for row in rows)


def _results(request: Request) -> Rows:
    require_settled(request.last)
    return as_rows(result_rows(request.accounts, request.first, request.last))


def _prices(request: Request) -> Rows:
    market = current_market()
    return (price_row(market, row) for row in prices_between(market, request.first, request.last).iterator())


EXPORTS = {
    "contracts": Export(
        "every contract that is open on a day, or on any day of a year",
        CONTRACT_COLUMNS,
        lambda request: map(contract_row, current_market().listed(request.first, request.last)),
        by_account=False,
    ),
    "indexes": Export(
        "the current revision of each index value",
        INDEX_COLUMNS,
        lambda request: map(index_row, points_between(request.first, request.last).iterator()),
        by_account=False,
    ),
    "averages": Export(
        "each index's volume-weighted mean by week, month, quarter or year",
        AVERAGE_COLUMNS,
        lambda request: average_rows(request.first, request.last, request.by),
        by_account=False,
    ),
    "prices": Export("settlement prices", PRICE_COLUMNS, _prices, by_account=False),
    "quotes": Export(
        "the front contracts, strips and spreads, with the day's change",
        Quote._fields,
        lambda request: as_rows(quotes(current_market(), request.last)),
        by_account=False,
    ),
    "strips": Export(
        "the prices of PPA strips, from their years'",
        StripPrice._fields,
        lambda request: as_rows(strip_prices(current_market(), request.first, request.last)),
        by_account=False,
    ),
    "trades": Export(
        "each account's side of its trades",
        (
            "trade_id",
            "trade_date",
            "account",
            "side",
            "contract",
            "quantity",
            "price",
            "mode",
            "cancelled",
            "booked_as",
        ),
        lambda request: trade_rows(trade_sides(request.accounts, request.first, request.last).iterator()),
    ),
    "positions": Export(
        "open positions at the close of a settled day",
        ("account", "contract", "quantity", "cost"),
        lambda request: position_rows(request.books()),
    ),
    "book": Export(
        "positions netted over the accounts, in MW and valued", BookRow._fields, lambda r: as_rows(r.desk().rows())
    ),
    "ladder": Export(
        "net MW and MWh by month, quarter and year", LadderRow._fields, lambda r: as_rows(r.desk().ladder())
    ),
    "results": Export("a day's result: price move, new trades, delivery and corrections", ResultRow._fields, _results),
    "ledger": Export(
        "ledger lines, corrections included",
        (
            "date",
            "account",
            "product",
            "contract",
            "kind",
            "amount_eur",
            "quantity",
            "price",
            "line",
            "cause",
            "index_method",
        ),
        lambda request: ledger_rows(request.accounts, request.first, request.last),
    ),
    "payments": Export(
        "issued payments, by value date",
        ("value_date", "account", "amount_eur", "exact_eur", "rounding_eur"),
        lambda request: map(payment_row, issued_payments(request.accounts, request.first, request.last).iterator()),
    ),
    "margins": Export(
        "indicative margins at the close of a settled day",
        ("date", "account", "variation_margin_eur", "initial_margin_eur", "unpriced", "oldest_price_date"),
        lambda request: margin_rows(request.books(), request.last),
    ),
    "exposure": Export(
        "net undelivered MWh by delivery month",
        ("account", "month", "index", "net_mwh"),
        lambda request: exposure_rows(request.books(), request.last),
    ),
    "statement": Export(
        "a daily or monthly statement",
        statements.COLUMNS,
        lambda request: request.statement.rows(),
    ),
    "needed": Export(
        "the ranges of days for which the book lacks a settlement price or an index",
        needs.NeededRange._fields,
        lambda request: as_rows(needs.needed_ranges(needs.missing_through(request.last))),
        by_account=False,
    ),
    "prices-to-fill": Export(
        "a row for each settlement price that the book lacks, to fill in and import",
        needs.Cell._fields,
        lambda request: as_rows(needs.cells_to_fill(needs.missing_through(request.last))),
        by_account=False,
    ),
}
