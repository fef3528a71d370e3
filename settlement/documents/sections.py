"""The tables that list a statement's rows: payments, energy, positions, trades and ledger lines."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from contracts.queries.market import current_market
from contracts.tables import CONTRACT, DATE, PRICE, PRICE_UNIT, PRODUCT
from foundation.wording import some_of
from pagekit.formatting import show
from pagekit.tables import Column, Row, number
from settlement import labels, tables
from settlement.documents.parts import Part
from settlement.queries.statement_rows import Statement
from settlement.queries.statement_sums import ZERO, rounded

TRADE_SECTIONS = ("trade", "earlier-trade", "earlier-cancellation")
_CORRECTION_SECTIONS = ("correction", "earlier-correction")
# These are never booked as such, so they need no more decimals than a payment.
_IN_CENTS = ("locked_in_eur", "unrealised_eur")


def section_parts(statement: Statement, only: Container[str] | None = None) -> dict[str, Part]:
    """Returns the table of each section that a document lists, or of `only` some of them, by the section's name."""
    parts = {}
    for name, rows in statement.valued_sections().items():
        if _is_listed(name, rows) and (only is None or name in only):
            parts[name] = _section(name, rows, statement.last)
    return parts


def _is_listed(section: str, rows: Sequence[Row]) -> bool:
    if section == "rounding":
        # The payments show their own rounding.
        return False
    if section.startswith("earlier-"):
        return bool(rows)
    return True


def _section(name: str, exact_rows: Sequence[Row], last: date) -> Part:
    rows = [_in_whole_cents(row) for row in exact_rows]
    columns = _columns(name)
    if name == "closing-position":
        columns = _with_market_values(columns, rows, last)
    notes = list(_notes(name, rows, last))
    if tables.LOCKED_IN in columns:
        if any(row[tables.LOCKED_IN.key] for row in rows):
            notes.append(str(labels.LOCKED_IN))
        else:
            columns.remove(tables.LOCKED_IN)
    return Part(
        name,
        title=_("Delivered energy") if name == "delivered" else str(labels.SECTIONS[name]),
        columns=columns,
        rows=rows,
        total=_total_row(columns, rows),
        note=" ".join(notes) if rows else "",
        tab=str(labels.SHORT_SECTIONS.get(name, "")),
    )


def _in_whole_cents(row: Row) -> Row:
    in_cents = {key: rounded(row[key]) for key in _IN_CENTS if row.get(key) is not None}
    return {**row, **in_cents} if in_cents else row


def _notes(name: str, rows: Sequence[Row], last: date) -> Iterator[str]:
    if name == "payment":
        yield _("A positive amount is paid to the account.")
    elif name == "delivered":
        yield _("The net volume that was settled against an index on the days of this period. A sale is negative.")
    elif name in TRADE_SECTIONS:
        yield _("A sale has a negative quantity.")
    elif name == "closing-position":
        meaning = _(
            "Valued at the close of {day}. The unrealised result is not part of this statement's result. "
            "A future that is marked to market has none, since its price moves are already booked."
        )
        yield meaning.format(day=show(last))
        if unpriced := sorted({row["contract"] for row in rows if row["unrealised_eur"] is None}):
            lack = _("There is no total, because a price was lacking when that day was settled, for: {contracts}.")
            yield lack.format(contracts=some_of(unpriced))


def _columns(name: str) -> list[Column]:
    return [_with_unit(column) for column in _plain_columns(name)]


def _with_unit(column: Column) -> Column:
    if column.key == "quantity":
        return replace(column, unit=_("contracts"))
    if column.key == "cost":
        return replace(column, unit=PRICE_UNIT)
    return column


def _plain_columns(name: str) -> Sequence[Column]:
    if name in TRADE_SECTIONS:
        reference = Column("reference", _("Trade"), minor=True)
        volume = number("mwh", _("Volume"), "MWh", minor=True, appended=True)
        note = Column("note", _("Note"), wraps=True)
        return [DATE, reference, tables.ACCOUNT.as_minor(), CONTRACT, tables.QUANTITY, volume, PRICE, note]
    if name == "delivered":
        return [tables.ACCOUNT, PRODUCT.named("reference"), number("mwh", _("Net volume"), "MWh")]
    if name == "cascade":
        return tables.CASCADES
    if name in labels.KINDS:
        return _line_columns()
    if name in _CORRECTION_SECTIONS:
        return [*_line_columns(), tables.CAUSE]
    if name == "payment":
        exact = replace(tables.AMOUNT.named("exact_eur", _("Exact")), exact=True, minor=True)
        rounding = exact.named("rounding_eur", _("Rounding"))
        return [tables.VALUE_DATE, tables.ACCOUNT, exact, rounding, tables.PAYMENT_AMOUNT]
    return tables.POSITIONS


def _with_market_values(columns: Sequence[Column], rows: Sequence[Row], last: date) -> list[Column]:
    held = [_making_room(column) for column in columns]
    trading_day = current_market().calendar.on_or_before(last)
    has_old_price = any(row["price_date"] not in (None, trading_day) for row in rows)
    return [
        *held,
        number("mwh", _("Undelivered"), "MWh", minor=True, appended=True),
        number("market_price", _("Market price"), PRICE_UNIT, appended=True),
        Column("price_date", _("Oldest price used"), on_screen=has_old_price, minor=True, appended=True),
        number("unrealised_eur", _("Unrealised"), "€", appended=True, keep=True),
    ]


def _making_room(column: Column) -> Column:
    """The mean price says what the cost does, and a phone has room only for the market value."""
    if column.key == "cost":
        return replace(column, on_screen=False)
    return column.as_minor() if column.key in ("account", "price") else column


def _line_columns() -> list[Column]:
    # Lines keep their four decimals, or they would not add up to their total.
    amount = replace(tables.LINE_AMOUNT, exact=True)
    return [DATE, tables.ACCOUNT.as_minor(), CONTRACT, tables.QUANTITY.as_minor(), tables.LINE_PRICE, amount]


def _total_row(columns: Sequence[Column], rows: Sequence[Row]) -> Row:
    """Returns the sums of the columns in euros that lack no figure. It is empty where there is nothing to add up."""
    sums: dict[str, Decimal] = {}
    for column in columns:
        if column.unit != "€":
            continue
        figures = [row[column.key] for row in rows]
        if figures and all(figure is not None for figure in figures):
            sums[column.key] = sum(figures, ZERO)
    return {columns[0].key: _("Total"), **sums} if sums else {}
