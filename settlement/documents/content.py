"""What a statement says, in the active language."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _

from contracts.tables import CONTRACT, DATE, PRICE
from foundation.exact import in_cents
from foundation.messages import Text
from pagekit.formatting import show, show_days, with_local_dates
from pagekit.tables import Column, Row
from settlement import labels, tables
from settlement.queries import statements
from settlement.queries.pending import corrections_wait_for
from settlement.queries.state import Accounts
from settlement.queries.statement_sums import ZERO, Balance, Earnings, Sums, sums_of

_IN_THE_BODY = ("payment", "closing-position")
_TRADE_SECTIONS = ("trade", "earlier-trade", "earlier-cancellation")
_CORRECTION_SECTIONS = ("correction", "earlier-correction")


@dataclass(frozen=True)
class Part:
    """One titled table of a statement."""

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
    """A whole statement. The annex lists every line, and is left out unless it is asked for."""

    title: str
    subtitle: str
    warnings: list[str]
    summary: list[Part]
    body: list[Part]
    annex: list[Part]


def document(statement: statements.Statement, member: str, accounts: Accounts) -> Document:
    """Returns the statement's titles, warnings and tables. `member` is the name that heads it."""
    sums = sums_of(statement)
    sections = {name: _section(statement, name) for name in statement.sections if _is_listed(statement, name)}
    body = [_by_contract(sums)]
    body += [sections[name] for name in _IN_THE_BODY]
    return Document(
        title=f"{_('Statement')} · {member}",
        subtitle=_subtitle(statement, sums),
        warnings=[with_local_dates(text) for text in _warnings(statement, accounts)],
        summary=_summary(sums),
        body=body,
        annex=[part for name, part in sections.items() if name not in _IN_THE_BODY],
    )


def _is_listed(statement: statements.Statement, section: str) -> bool:
    if section == "rounding":
        # The payments show their own rounding.
        return False
    if section.startswith("earlier-"):
        return bool(statement.sections[section])
    return True


def _subtitle(statement: statements.Statement, sums: Sums) -> str:
    period = show_days(statement.first, statement.last)
    codes = ", ".join(balance.account for balance in sums.balances)
    return " · ".join(words for words in (period, codes, _("As issued")) if words)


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


def _amount_column(key: str, label: Text) -> Column:
    return tables.AMOUNT.named(key, str(label))


def _earnings_columns() -> list[Column]:
    return [
        _amount_column("marks", labels.KINDS["mark-to-market"]),
        _amount_column("delivery", labels.KINDS["delivery"]),
        _amount_column("corrections", _("Corrections")),
        _amount_column("rounding", _("Rounding")),
        _amount_column("result", _("Result")),
    ]


def _balance_columns() -> list[Column]:
    return [
        _amount_column("opening", _("Unpaid at the start")),
        _amount_column("result", _("Result")),
        _amount_column("payments", _("Payments made less received")),
        _amount_column("rounding", _("Rounding")),
        _amount_column("closing", _("Unpaid at the end")),
    ]


def _balance_row(balance: Balance) -> Row:
    """Payments change sign, so that a balance's figures are simply added."""
    return balance._replace(payments=ZERO - balance.payments)._asdict()


def _earnings_row(earnings: Earnings) -> Row:
    """A row with no contract holds the cents between an account's result and those of its contracts."""
    return earnings._replace(contract=earnings.contract or _("Rounding"))._asdict()


def _summary(sums: Sums) -> list[Part]:
    result = _as_a_sum(
        "result",
        _("Result"),
        _earnings_columns(),
        sums.earnings._asdict(),
        note=_("Amounts are booked with four decimals. Rounding is the difference that whole cents make."),
    )
    balance = _as_a_sum(
        "balance",
        _("From result to payments"),
        _balance_columns(),
        _balance_row(sums.balance),
        note=_("A positive result or unpaid amount is in the member's favour."),
    )
    if len(sums.balances) > 1:
        return [result, balance, _by_account(sums)]
    return [result, balance]


def _as_a_sum(name: str, title: str, steps: Sequence[Column], figures: Row, *, note: str) -> Part:
    """Returns one row's figures written below each other. The last of them is the total."""
    lines = [{"item": step.label, "amount_eur": figures[step.key]} for step in steps]
    *terms, total = lines
    columns = [Column("item", _("Item"), wraps=True), tables.AMOUNT]
    return Part(name, title, columns, terms, total, note)


def _by_account(sums: Sums) -> Part:
    rows = [_balance_row(balance) for balance in sums.balances]
    total = _balance_row(sums.balance._replace(account=_("Total")))
    return Part("accounts", _("By account"), [tables.ACCOUNT, *_balance_columns()], rows, total)


def _by_contract(sums: Sums) -> Part:
    *terms, result = _earnings_columns()
    minor_terms = [column.as_minor() for column in terms]
    columns = [tables.ACCOUNT, Column("contract", _("Contract")), *minor_terms, result]
    rows = [_earnings_row(earnings) for earnings in sums.contracts]
    total = sums.earnings._replace(account=_("Total"))._asdict()
    return Part("by-contract", _("Totals by contract"), columns, rows, total)


def _section(statement: statements.Statement, name: str) -> Part:
    rows = [_in_whole_cents(row) for row in statement.sections[name]]
    columns = _section_columns(name)
    if tables.LOCKED_IN in columns and not _has_locked_in(rows):
        columns.remove(tables.LOCKED_IN)
    note = ""
    if tables.LOCKED_IN in columns:
        note = str(labels.LOCKED_IN)
    elif name == "payment":
        note = _("A positive amount is paid to the account.")
    return Part(
        name,
        title=str(labels.SECTIONS[name]),
        columns=columns,
        rows=rows,
        total=_total_row(columns, rows),
        note=note,
        tab=str(labels.SHORT_SECTIONS.get(name, "")),
    )


def _in_whole_cents(row: Row) -> Row:
    """A locked-in result is never booked as such, so it needs no more decimals than a payment."""
    key = tables.LOCKED_IN.key
    return {**row, key: in_cents(row[key])} if key in row else row


def _has_locked_in(rows: Sequence[Row]) -> bool:
    return any(row[tables.LOCKED_IN.key] for row in rows)


def _section_columns(name: str) -> list[Column]:
    if name in _TRADE_SECTIONS:
        reference = Column("reference", _("Trade"))
        note = Column("note", _("Note"), wraps=True)
        return [DATE, reference, tables.ACCOUNT, CONTRACT, tables.QUANTITY, PRICE, note]
    if name == "cascade":
        return list(tables.CASCADES)
    if name in labels.KINDS:
        return _line_columns()
    if name in _CORRECTION_SECTIONS:
        return [*_line_columns(), tables.CAUSE]
    if name == "payment":
        exact = replace(_amount_column("exact_eur", _("Exact")), exact=True, minor=True)
        rounding = exact.named("rounding_eur", _("Rounding"))
        return [tables.VALUE_DATE, tables.ACCOUNT, exact, rounding, tables.PAYMENT_AMOUNT]
    return list(tables.POSITIONS)


def _line_columns() -> list[Column]:
    # Lines keep their four decimals, or they would not add up to their total.
    amount = replace(tables.LINE_AMOUNT, exact=True)
    return [DATE, tables.ACCOUNT.as_minor(), CONTRACT, tables.QUANTITY.as_minor(), tables.LINE_PRICE, amount]


def _total_row(columns: Sequence[Column], rows: Sequence[Row]) -> Row:
    """Returns the sums of the columns in euros. It is empty where there is nothing to add up."""
    keys = [column.key for column in columns if column.key.endswith("_eur")]
    if not keys or not rows:
        return {}
    total: dict[str, str | Decimal] = {columns[0].key: _("Total")}
    for key in keys:
        total[key] = sum((row[key] for row in rows), ZERO)
    return total
