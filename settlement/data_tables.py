"""The tables of trades, positions and money, as exports and routes."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from functools import partial
from typing import TypedDict

from django.conf import settings
from django.db.models import Q
from django.utils.translation import override

from contracts.data_tables import PRODUCT
from foundation.days import LAST_DAY
from foundation.messages import message as _
from pagekit.registry import (
    Access,
    Asked,
    Between,
    DataTable,
    Documents,
    OnADay,
    Option,
    Paged,
    Route,
    Row,
    Switch,
    UpToADay,
)
from settlement.documents import files
from settlement.documents.content import document
from settlement.models import Account
from settlement.queries import needs
from settlement.queries.book import BookRow, LadderRow, desk_at, latest_close
from settlement.queries.ledger import LineRow, LineRows, ledger_rows, line_values, narrowed, visible_lines
from settlement.queries.payments import issued_payments, payment_row
from settlement.queries.pending import has_late_inputs
from settlement.queries.positions import (
    Books,
    ExposureRow,
    MarginRow,
    books,
    exposure_rows,
    margin_rows,
    position_rows,
    require_settled,
)
from settlement.queries.results import ResultRow, result_rows
from settlement.queries.state import settled_through
from settlement.queries.statements import Statement, statement
from settlement.queries.trades import TradeColumns, trade_rows, trade_sides
from settlement.queries.unmarked import unmarked_sentences
from settlement.rules.day import KIND_NAMES

_LAST_SETTLED = "Default: the last settled day."
AT_A_CLOSE = OnADay(settled_through, _LAST_SETTLED)
# For a table that counts pending trades, and so has rows before the first settlement too.
AT_ANY_CLOSE = OnADay(latest_close, _LAST_SETTLED)
_FOR_A_DAY_OR_MONTH = OnADay(settled_through, _LAST_SETTLED, or_whole="month")


def warn_of_late_inputs(asked: Asked) -> Iterator[str]:
    """Yields a warning if the next settlement will correct these accounts' figures."""
    if has_late_inputs(asked.accounts):
        yield "Late trades or revised prices are waiting. Run settle to book their corrections."


def _warn_of_unsettled_days(asked: Asked) -> Iterator[str]:
    through = settled_through()
    if through and asked.first <= through < asked.last < LAST_DAY:
        yield f"Days after {through} are not settled yet."


def _unmarked_days(asked: Asked) -> list[str]:
    return unmarked_sentences(asked.accounts, asked.first, asked.last)


_WARNINGS = (_warn_of_unsettled_days, warn_of_late_inputs)


def _settled_books(asked: Asked) -> Books:
    require_settled(asked.last)
    return books(asked.accounts, asked.last)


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
    warnings=_WARNINGS,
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
    rows=lambda asked: position_rows(_settled_books(asked)),
    when=AT_A_CLOSE,
    column_notes={"cost": "The sum of quantity times price."},
    warnings=_WARNINGS,
    route=Route(has_remarks=False),
)

BOOK = DataTable(
    name="book",
    about="positions netted over the accounts, in MW and valued",
    access=Access.MEMBERS,
    row=BookRow,
    rows=lambda asked: desk_at(asked.accounts, asked.last).rows(),
    when=AT_ANY_CLOSE,
    warnings=_WARNINGS,
    route=Route(has_remarks=False),
)

LADDER = DataTable(
    name="ladder",
    about="net MW and MWh by month, quarter and year",
    access=Access.MEMBERS,
    row=LadderRow,
    rows=lambda asked: desk_at(asked.accounts, asked.last).ladder(),
    when=AT_ANY_CLOSE,
    warnings=_WARNINGS,
    route=Route(has_remarks=False),
)


def _results(asked: Asked) -> list[ResultRow]:
    require_settled(asked.last)
    asked.remarks.extend(_unmarked_days(asked))
    return result_rows(asked.accounts, asked.first, asked.last)


RESULTS = DataTable(
    name="results",
    about="a day's result: price move, new trades, delivery and corrections",
    access=Access.MEMBERS,
    row=ResultRow,
    rows=_results,
    when=_FOR_A_DAY_OR_MONTH,
    warnings=_WARNINGS,
    route=Route(about="A day's result by account and contract, split four ways. It adds up to that day's ledger."),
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
    warnings=(_unmarked_days, *_WARNINGS),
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
    warnings=(_unmarked_days, *_WARNINGS),
    route=Route(paged=_paged_payments, has_remarks=False),
)


MARGINS = DataTable(
    name="margins",
    about="indicative margins at the close of a settled day",
    access=Access.MEMBERS,
    row=MarginRow,
    rows=lambda asked: margin_rows(_settled_books(asked), asked.last),
    when=AT_A_CLOSE,
    column_notes={"unpriced": "The contracts that lack a price. With any of them, there is no variation margin."},
    warnings=_WARNINGS,
)


EXPOSURE = DataTable(
    name="exposure",
    about="net undelivered MWh by delivery month",
    access=Access.MEMBERS,
    row=ExposureRow,
    rows=lambda asked: exposure_rows(_settled_books(asked), asked.last),
    when=AT_A_CLOSE,
    warnings=_WARNINGS,
)


class StatementRow(TypedDict):
    section: str
    date: date
    account: str | None
    contract: str | None
    reference: str | int | None
    quantity: int | None
    price: Decimal | None
    amount_eur: Decimal | None
    note: str | None
    carried_at: Decimal | None
    locked_in_eur: Decimal | None


def _remark_on(found: Statement, asked: Asked) -> None:
    if found.is_restated:
        asked.remarks.append(
            _(
                "This statement is restated: later changes are put in their own days. "
                "Get the original with {choice.as_issued}."
            )
        )
    asked.remarks.extend(found.doubts())


def _statement_rows(asked: Asked) -> Iterable[Row]:
    found = statement(asked.accounts, asked.first, asked.last, as_issued=asked.is_on("as_issued"))
    _remark_on(found, asked)
    return found.rows()


def _statement_document(asked: Asked, file_format: str) -> bytes:
    account = Account.objects.select_related("member").get(pk=min(asked.accounts))
    owner = account.member.name if account.member else account.code
    with override(asked.text("language") or "en"):
        found = statement(asked.accounts, asked.first, asked.last, as_issued=True)
        content = files.as_file(document(found, owner, asked.accounts), file_format, annex=asked.is_on("annex"))
    _remark_on(found, asked)
    return content


STATEMENT = DataTable(
    name="statement",
    about="a daily or monthly statement",
    access=Access.MEMBERS,
    row=StatementRow,
    rows=_statement_rows,
    when=_FOR_A_DAY_OR_MONTH,
    options=(Switch("as_issued", "without corrections booked later"),),
    column_notes={"reference": "A trade's id, the number of a ledger line or a payment, or an unmarked product."},
    warnings=_WARNINGS,
    needs_owner=True,
    documents=Documents(
        endings=files.ENDINGS,
        write=_statement_document,
        options=(
            Option("language", "of a PDF or workbook; default: en", choices=list(dict(settings.LANGUAGES))),
            Switch("annex", "add every line to a PDF"),
        ),
    ),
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
    MARGINS,
    EXPOSURE,
    STATEMENT,
    NEEDED,
    PRICES_TO_FILL,
)
