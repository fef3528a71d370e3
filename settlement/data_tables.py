"""The tables of trades, positions and money, as exports and routes."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import partial
from typing import TypedDict

from django.db.models import Q

from contracts.data_tables import PRODUCT
from pagekit.registry import (
    Access,
    Asked,
    Between,
    DataTable,
    Option,
    Paged,
    Route,
    Row,
    UpToADay,
)
from settlement.declared.cash import CASH, CASH_CALL
from settlement.declared.common import AT_A_CLOSE, AT_ANY_CLOSE, WARNINGS, settled_books, unmarked_days_of
from settlement.declared.journal import JOURNAL
from settlement.declared.results import RESULTS
from settlement.declared.statements import STATEMENT
from settlement.queries import needs
from settlement.queries.book import BookRow, LadderRow, desk_at
from settlement.queries.ledger import LineRow, LineRows, ledger_rows, line_values, narrowed, visible_lines
from settlement.queries.payments import issued_payments, payment_row
from settlement.queries.positions import (
    ExposureRow,
    MarginRow,
    exposure_rows,
    margin_rows,
    position_rows,
)
from settlement.queries.trades import TradeColumns, trade_rows, trade_sides
from settlement.rules.day import KIND_NAMES


def _paged_trades(asked: Asked) -> Paged:
    product = asked.text("product")
    condition = Q(contract__product=product) if product else None
    return Paged(trade_sides(asked.accounts, asked.first, asked.last, condition), trade_rows)


TRADES = DataTable(
    name="trades",
    about="each account's side of its trades",
    access=Access.MEMBERS,
    row=TradeColumns,
    rows=lambda asked: _paged_trades(asked).all_rows(),
    when=Between(),
    options=(PRODUCT,),
    column_notes={
        "side": "buy or sell",
        "cancelled": "The reason; empty unless the trade was cancelled.",
        "booked_as": "Empty unless the row is one leg of a trade, as a PPA strip's year is.",
    },
    warnings=WARNINGS,
    route=Route(
        about="Your accounts' sides of their trades, newest first.",
        paged=_paged_trades,
        has_remarks=False,
        view="settlement.api.Trades",
        row_name="TradeRow",
    ),
)


class PositionRow(TypedDict):
    account: str
    contract: str
    quantity: int
    cost: Decimal


POSITIONS = DataTable(
    name="positions",
    about="open positions at the close of a settled day",
    access=Access.MEMBERS,
    row=PositionRow,
    rows=lambda asked: position_rows(settled_books(asked)),
    when=AT_A_CLOSE,
    column_notes={"cost": "The sum of quantity times price."},
    warnings=WARNINGS,
    route=Route(has_remarks=False),
)

BOOK = DataTable(
    name="book",
    about="positions netted over the accounts, in MW and valued",
    access=Access.MEMBERS,
    row=BookRow,
    rows=lambda asked: desk_at(asked.accounts, asked.last).rows(),
    when=AT_ANY_CLOSE,
    warnings=WARNINGS,
    route=Route(has_remarks=False),
)

LADDER = DataTable(
    name="ladder",
    about="net MW and MWh by month, quarter and year",
    access=Access.MEMBERS,
    row=LadderRow,
    rows=lambda asked: desk_at(asked.accounts, asked.last).ladder(),
    when=AT_ANY_CLOSE,
    warnings=WARNINGS,
    route=Route(has_remarks=False),
)


def _ledger_by_day(asked: Asked) -> Iterator[Row]:
    product, kind = asked.text("product"), asked.text("kind")
    for row in ledger_rows(asked.accounts, asked.first, asked.last):
        if product in ("", row["product"]) and kind in ("", row["kind"]):
            yield row


def _ledger_by_account(asked: Asked) -> Paged:
    lines = visible_lines(asked.accounts, asked.first, asked.last)
    lines = narrowed(lines, asked.text("product"), asked.text("kind"))
    return Paged(line_values(lines.order_by("account_id", "day", "pk")), LineRows(asked.accounts))


LEDGER = DataTable(
    name="ledger",
    about="ledger lines, corrections included",
    access=Access.MEMBERS,
    row=LineRow,
    rows=_ledger_by_day,
    when=Between(),
    options=(PRODUCT, Option("kind", "only lines of this kind", choices=list(KIND_NAMES.values()))),
    column_notes={
        "amount_eur": "Positive if paid to the account.",
        "cause": "Empty unless the line is a correction.",
    },
    warnings=(unmarked_days_of, *WARNINGS),
    route=Route(
        about="Ledger lines of settled days, by account and day.",
        paged=_ledger_by_account,
        has_remarks=False,
        row_name="LedgerRow",
    ),
)


class PaymentRow(TypedDict):
    value_date: date
    account: str
    amount_eur: Decimal
    exact_eur: Decimal
    rounding_eur: Decimal


def _paged_payments(asked: Asked) -> Paged:
    return Paged(issued_payments(asked.accounts, asked.first, asked.last), partial(map, payment_row))


PAYMENTS = DataTable(
    name="payments",
    about="issued payments, by value date",
    access=Access.MEMBERS,
    row=PaymentRow,
    rows=lambda asked: _paged_payments(asked).all_rows(),
    when=Between(),
    warnings=(unmarked_days_of, *WARNINGS),
    route=Route(paged=_paged_payments, has_remarks=False),
)


MARGINS = DataTable(
    name="margins",
    about="indicative margins at the close of a settled day",
    access=Access.MEMBERS,
    row=MarginRow,
    rows=lambda asked: margin_rows(settled_books(asked), asked.last),
    when=AT_A_CLOSE,
    column_notes={"unpriced": "The contracts that lack a price. With any of them, there is no variation margin."},
    warnings=WARNINGS,
)


EXPOSURE = DataTable(
    name="exposure",
    about="net undelivered MWh by delivery month",
    access=Access.MEMBERS,
    row=ExposureRow,
    rows=lambda asked: exposure_rows(settled_books(asked), asked.last),
    when=AT_A_CLOSE,
    warnings=WARNINGS,
)


NEEDED = DataTable(
    name="needed",
    about="the ranges of days for which the book lacks a settlement price or an index",
    access=Access.OPERATORS,
    row=needs.NeededRange,
    rows=lambda asked: needs.needed_ranges(needs.missing_through(asked.last)),
    when=UpToADay(),
    column_notes={"kind": "index or settlement-price", "source": "omie, entsoe, mibgas, mibgas+ttf or omip"},
    route=Route(
        name="needed-prices",
        about="The ranges of days for which the book lacks a settlement price or an index. For operators.",
        has_remarks=False,
    ),
)

PRICES_TO_FILL = DataTable(
    name="prices-to-fill",
    about="a row for each settlement price that the book lacks, to fill in and import",
    access=Access.OPERATORS,
    row=needs.Cell,
    rows=lambda asked: needs.cells_to_fill(needs.missing_through(asked.last)),
    when=UpToADay(),
    route=Route(about="A row for each settlement price that the book lacks. For operators.", row_name="PriceToFill"),
)

TABLES = (
    TRADES,
    POSITIONS,
    BOOK,
    LADDER,
    RESULTS,
    LEDGER,
    PAYMENTS,
    CASH,
    CASH_CALL,
    MARGINS,
    EXPOSURE,
    STATEMENT,
    JOURNAL,
    NEEDED,
    PRICES_TO_FILL,
)
