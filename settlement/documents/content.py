"""What a statement says, in the active language."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from django.utils.translation import gettext as _

from contracts.tables import CONTRACT, DATE, PRICE
from foundation.exact import in_cents
from pagekit.formatting import show, with_local_dates
from pagekit.tables import Column, Row
from settlement import labels, tables
from settlement.queries import statements
from settlement.queries.pending import corrections_wait_for
from settlement.queries.state import Accounts
from settlement.queries.statement_sums import ZERO, Balance, Earnings, Sums, sums_of

_IN_THE_BODY = ("payment", "closing-position")


@dataclass(frozen=True)
class Part:
    name: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    # The last row, by key.
    total: Row = field(default_factory=dict)
    note: str = ""
    # For a sheet's tab, if the title is too long for one.
    tab: str = ""


class Document(NamedTuple):
    title: str
    subtitle: str
    warnings: list[str]
    summary: list[Part]
    body: list[Part]
    annex: list[Part]


def document(statement: statements.Statement, member: str, accounts: Accounts) -> Document:
    sums = sums_of(statement)
    period = " \u2013 ".join(map(show, sorted({statement.first, statement.last})))
    codes = ", ".join(row.account for row in sums.balances)
    sections = {
        name: _section(statement, name)
        for name, rows in statement.sections.items()
        # The payments show their own rounding.
        if name != "rounding" and (rows or not name.startswith("earlier-"))
    }
    return Document(
        f"{_('Statement')} · {member}",
        " · ".join(filter(None, (period, codes, _("As issued")))),
        [with_local_dates(text) for text in _warnings(statement, accounts)],
        list(_summary(sums)),
        [_contracts(sums), *(sections[name] for name in _IN_THE_BODY)],
        [part for name, part in sections.items() if name not in _IN_THE_BODY],
    )


def _warnings(statement: statements.Statement, accounts: Accounts) -> Iterator[str]:
    if statement.is_partial:
        yield _("The month is settled only through {day}.").format(day=show(statement.last))
    if corrections_wait_for(accounts):
        if statement.is_partial:
            yield _("Late trades or revised prices are waiting. These figures may change with the next settlement.")
        else:
            yield _("Late trades or revised prices are waiting. Their corrections will be on a later statement.")
    if later := statements.later_corrections(accounts, statement.first, statement.last):
        text = _("This statement is shown as issued. Its days were corrected later, on the statements of: {days}.")
        yield text.format(days=", ".join(map(show, later)))
    yield from statement.doubts()


def _money(**named: object) -> list[Column]:
    return [tables.AMOUNT.named(key, str(label)) for key, label in named.items()]


def _earnings_columns() -> list[Column]:
    return _money(
        marks=labels.KINDS["mark-to-market"],
        delivery=labels.KINDS["delivery"],
        corrections=_("Corrections"),
        rounding=_("Rounding"),
        result=_("Result"),
    )


def _figures(row: Balance | Earnings) -> dict[str, object]:
    """Payments change sign, so that a balance's figures are simply added."""
    return row._asdict() | ({"payments": ZERO - row.payments} if isinstance(row, Balance) else {})


def _summary(sums: Sums) -> Iterator[Part]:
    def downwards(name: str, title: str, columns: list[Column], figures: Row, note: str) -> Part:
        *rows, total = ({"item": column.label, "amount_eur": figures[column.key]} for column in columns)
        return Part(name, title, [Column("item", _("Item"), wraps=True), tables.AMOUNT], rows, total, note)

    steps = _money(
        opening=_("Unpaid at the start"),
        result=_("Result"),
        payments=_("Payments made less received"),
        rounding=_("Rounding"),
        closing=_("Unpaid at the end"),
    )
    note = _("Amounts are booked with four decimals. Rounding is the difference that whole cents make.")
    yield downwards("result", _("Result"), _earnings_columns(), _figures(sums.earnings), note)
    note = _("A positive result or unpaid amount is in the member's favour.")
    yield downwards("balance", _("From result to payments"), steps, _figures(sums.balance), note)
    if len(sums.balances) > 1:
        total = _figures(sums.balance) | {"account": _("Total")}
        yield Part("accounts", _("By account"), [tables.ACCOUNT, *steps], list(map(_figures, sums.balances)), total)


def _contracts(sums: Sums) -> Part:
    *parts, result = _earnings_columns()
    columns = [tables.ACCOUNT, Column("contract", _("Contract")), *(part.as_minor() for part in parts), result]
    rows = [_figures(row) | {"contract": row.contract or _("Rounding")} for row in sums.contracts]
    total = _figures(sums.earnings) | {"account": _("Total")}
    return Part("by-contract", _("Totals by contract"), columns, rows, total)


def _in_whole_cents(row: Row) -> Row:
    """A locked-in result is never booked as such, so it needs no more decimals than a payment."""
    key = tables.LOCKED_IN.key
    return {**row, key: in_cents(row[key])} if key in row else row


def _has_locked_in(rows: Sequence[Row]) -> bool:
    return any(row[tables.LOCKED_IN.key] for row in rows)


def _section(statement: statements.Statement, name: str) -> Part:
    rows = [_in_whole_cents(row) for row in statement.sections[name]]
    # Lines keep their four decimals, or they would not add up to their total.
    amount = replace(tables.LINE_AMOUNT, exact=True)
    lines = [DATE, tables.ACCOUNT.as_minor(), CONTRACT, tables.QUANTITY.as_minor(), tables.LINE_PRICE, amount]
    trades = [DATE, Column("reference", _("Trade")), tables.ACCOUNT, CONTRACT, tables.QUANTITY, PRICE]
    trades.append(Column("note", _("Note"), wraps=True))
    payments = [tables.VALUE_DATE, tables.ACCOUNT]
    payments += (
        replace(column, exact=True, minor=True) for column in _money(exact_eur=_("Exact"), rounding_eur=_("Rounding"))
    )
    columns: Sequence[Column] = {
        **dict.fromkeys(("trade", "earlier-trade", "earlier-cancellation"), trades),
        "cascade": list(tables.CASCADES),
        **dict.fromkeys(labels.KINDS, lines),
        **{key: [*lines, tables.CAUSE] for key in ("correction", "earlier-correction")},
        "payment": [*payments, tables.PAYMENT_AMOUNT],
    }.get(name, tables.POSITIONS)
    columns = [column for column in columns if column is not tables.LOCKED_IN or _has_locked_in(rows)]
    total = {c.key: sum((row[c.key] for row in rows), ZERO) for c in columns if c.key.endswith("_eur")}
    note = _("A positive amount is paid to the account.") if name == "payment" else ""
    if tables.LOCKED_IN in columns:
        note = str(labels.LOCKED_IN)
    return Part(
        name,
        str(labels.SECTIONS[name]),
        columns,
        rows,
        {columns[0].key: _("Total"), **total} if total and rows else {},
        note,
        str(labels.SHORT_SECTIONS.get(name, "")),
    )
