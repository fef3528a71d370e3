"""Amounts that someone else reported: a clearing house's table, or a bank's statement."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple, cast

from contracts.queries.market import NoSuchContract, current_market, find_contract, find_product
from contracts.rules.market import Market
from contracts.rules.names import BadName, make_name, parse_name
from foundation.errors import Problems, Refusal
from foundation.exact import Amount
from foundation.messages import joined, labelled
from foundation.messages import message as _
from foundation.wording import some_of
from settlement.readers import amount_columns
from settlement.readers.amount_columns import COLUMNS as COLUMNS
from settlement.readers.amount_columns import DETAILS, ROLES
from settlement.readers.amount_rows import AmountRows
from settlement.readers.amount_signs import WrittenRow, signed_amounts
from settlement.readers.amount_words import Vocabulary
from tabular.documents import Document
from tabular.doubts import Doubts, unclear
from tabular.inference import work_out
from tabular.layouts import IGNORE, Choices, Doubt, Layout, TableKind, Unclear
from tabular.reading import check_table
from tabular.text import BadCell

_Key = tuple[date, str, *tuple[str, ...]]


class ReportedLine(NamedTuple):
    """One row of the file, as it was understood."""

    line: int
    key: _Key
    amount: Amount
    description: str


@dataclass
class ReportedAmounts:
    """Keys are the date, the account, then one value for each of `details`."""

    amounts: dict[_Key, Amount]
    details: list[str]
    # Its dates are value dates: the amounts are payments, not ledger days.
    are_payments: bool
    notes: list[str]
    # The rows that `amounts` are the sums of.
    lines: list[ReportedLine] = field(default_factory=list)


def read(document: Document, choices: Choices | None = None) -> ReportedAmounts:
    """Returns the table's amounts, summed by the details that it gives. Raises `Refusal` for any other file."""
    return KIND.read(document, layout_of(document, choices or Choices()))


def layout_of(document: Document, choices: Choices) -> Layout:
    """Returns the layout of the file's table of amounts. Raises `Unclear` where its headers do not show one."""
    try:
        return work_out(document, [KIND], replace(choices, kind=KIND.name))
    except Unclear as question:
        layout = question.layout
        known_roles = {"", IGNORE, *(column.name for column in ROLES)}
        if question.asks != "roles" or not layout or not any(layout.titles) or set(layout.roles) - known_roles:
            raise
    lacking = _("The table lacks these columns: {columns}.").format(columns=", ".join(KIND.lacks(layout)))
    remedy = _("Give the roles with {choice.map}. Its headers are: {headers}.")
    headers = ", ".join(name[:60] for name in layout.names[:20])
    doubt = Doubt("roles", joined(" ", [lacking, remedy.format(headers=headers)]))
    raise unclear([doubt, *_doubts_of_account(layout)], layout)


def _read(document: Document, layout: Layout) -> ReportedAmounts:
    width = len(layout.titles)
    check_table(document, layout.sheet_in(document), width, width - len(layout.places("", IGNORE)), KIND.most_rows)
    doubts = Doubts()
    doubts.add(*_doubts_of_account(layout))
    date_role = amount_columns.date_role(layout)
    if isinstance(date_role, Doubt):
        doubts.add(date_role)
        # Either date serves to find the other doubts.
        date_role = "date"
    are_payments = date_role == "value_date"
    with doubts.gathering():
        written = AmountRows(document, layout, date_role)
        notes = written.table.notes
        doubts.add(*amount_columns.doubts_of_unread(layout, written.unread))
        rows = Vocabulary(layout.choices, doubts, reads_kinds=not are_payments).understood(written.rows, notes)
        if all(row.debit_credit or not row.side_word for row in rows) and not written.table.problems.count:
            amounts = signed_amounts(rows, layout, notes)
    doubts.ask_if_any()
    written.table.problems.refuse_if_any()
    if not rows:
        raise Refusal(_("The table has no rows."))

    details = [] if are_payments else _details_given(rows)
    lines = _keyed_lines(rows, amounts, details, written.table.problems)
    # It stays a counter, so that a key which was not reported reads as zero.
    sums: Counter[_Key] = Counter()
    for line in lines:
        sums[line.key] += line.amount
    notes += _notes_on_columns(layout, date_role)
    return ReportedAmounts(cast(dict[_Key, Amount], sums), details, are_payments, notes, lines)


KIND = TableKind(
    "amounts", ROLES, amount_columns.lacks, _read, amount_columns.refine, settings=("account",), is_inferred=False
)


def _doubts_of_account(layout: Layout) -> list[Doubt]:
    if layout.has("account") or layout.choices.account:
        return []
    return [Doubt("account", _("The table names no account. Say whose amounts these are with {choice.account}."))]


def _notes_on_columns(layout: Layout, date_role: str) -> list[str]:
    if amount_columns.is_plain(layout) and len(layout.places("date", "value_date")) == 1 and not layout.unread:
        return []
    if date_role == "value_date":
        basis = _("The amounts were compared with the payments, by the dates under “{title}”.")
    else:
        basis = _("The amounts were compared with the ledger, by the dates under “{title}”.")
    notes: list[str] = [basis.format(title=layout.names[layout.places(date_role)[0]])]
    if layout.unread:
        notes.append(_("Columns not read: {names}.").format(names=some_of([title[:60] for title in layout.unread])))
    return notes


def _keyed_lines(
    rows: list[WrittenRow], amounts: list[int], details: list[str], problems: Problems
) -> list[ReportedLine]:
    if "product" in details or "contract" in details:
        market = current_market()
        rows = [_as_listed(market, row) for row in rows]
    lines = []
    # Rows with one key share it, to save memory.
    keys: dict[_Key, _Key] = {}
    for row, amount in zip(rows, amounts, strict=True):
        try:
            values = [_detail(column, getattr(row, column)) for column in details]
        except BadCell as error:
            problems.add(row.line, str(error))
            continue
        key: _Key = (row.day, row.account, *values)
        lines.append(ReportedLine(row.line, keys.setdefault(key, key), Amount(amount), row.description))
    problems.refuse_if_any()
    return lines


def _details_given(rows: list[WrittenRow]) -> list[str]:
    details = []
    for column in DETAILS:
        if any(getattr(row, column) for row in rows):
            details.append(column)
    return details


def _as_listed(market: Market, row: WrittenRow) -> WrittenRow:
    """What the portal does not list stays as written, to show as a difference."""
    if row.contract:
        with suppress(NoSuchContract):
            row = row._replace(contract=find_contract(market, row.contract, row.product).name)
    if row.product:
        with suppress(NoSuchContract):
            row = row._replace(product=find_product(market, row.product).code)
    return row


def _detail(column: str, text: str) -> str:
    if not text:
        raise BadCell(labelled(column, _("the cell is empty")))
    if column == "product":
        return text.upper()
    if column == "kind":
        return text
    try:
        return make_name(*parse_name(text))
    except BadName:
        return text
