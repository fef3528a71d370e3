"""Compares amounts that someone else reported with the ledger, or with the payments."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple, TypedDict

from django.db.models import Sum

from contracts.queries.market import current_market
from foundation import db
from foundation.days import DAY
from foundation.exact import Amount, amount_decimal
from foundation.messages import message as _
from settlement.models import CLEARING_HOUSE
from settlement.queries.codes import Codes
from settlement.queries.ledger import visible_lines
from settlement.queries.payments import issued_payments
from settlement.queries.pending import has_corrections_to_book
from settlement.queries.state import Accounts, all_accounts, settled_through
from settlement.queries.unmarked import unmarked_sentences
from settlement.readers import amount_table
from settlement.readers.amount_table import ReportedAmounts, ReportedLine
from settlement.rules.day import KIND_NAMES
from tabular import limits
from tabular.documents import Document

COLUMNS = ("status", "date", "account", "product", "contract", "kind", "reported_eur", "portal_eur", "difference_eur")
STATUSES = ("differs", "only-reported", "only-portal", "matches")
# Half a cent: an amount that was merely rounded to the cent matches.
DEFAULT_TOLERANCE = Decimal("0.005")
ROWS_SHOWN = 2000
_FIELDS = {"product": "contract__product", "contract": "contract__name", "kind": "kind"}
_MOST_ACCOUNTS_NAMED = 20
_NOTHING = Decimal(0)


class ComparedRow(TypedDict):
    status: str
    date: date
    account: str
    # Each of these three is None unless the file tells its amounts apart by it.
    product: str | None
    contract: str | None
    kind: str | None
    reported_eur: Decimal | None
    portal_eur: Decimal | None
    difference_eur: Decimal


class _Key(NamedTuple):
    """What an amount is of."""

    day: date
    account: str
    # One value for each of the file's `details`.
    details: tuple[str, ...] = ()


@dataclass(frozen=True)
class Reconciliation:
    rows: list[ComparedRow]
    notes: list[str]
    # Whether the next settlement has something to book for the accounts compared.
    is_waiting: bool = False

    @property
    def counts(self) -> dict[str, int]:
        """Returns the number of rows with each status."""
        counted = Counter(row["status"] for row in self.rows)
        return {status: counted[status] for status in STATUSES}

    @property
    def agrees(self) -> bool:
        """Returns whether every row matches, and no correction waits that could change that."""
        return not self.is_waiting and all(row["status"] == "matches" for row in self.rows)


def file_name(*, is_waiting: bool) -> str:
    """Returns the name of the result's workbook, without its ending."""
    return "reconciliation-corrections-waiting" if is_waiting else "reconciliation"


def reconcile_file(document: Document, own_accounts: Accounts | None, tolerance: Decimal) -> Reconciliation:
    """Returns the reconciliation of an uploaded file. `own_accounts` is None for an operator."""
    with nullcontext() if own_accounts is None else limits.for_members():
        reported = amount_table.read(document)
    result = reconcile(reported, all_accounts() if own_accounts is None else own_accounts, tolerance)
    return replace(result, notes=[*reported.notes, *result.notes])


def reconcile(reported: ReportedAmounts, accounts: Accounts, tolerance: Decimal) -> Reconciliation:
    """Returns the comparison for the accounts that the file names, from its first date to its last.

    An account outside `accounts` is treated as one that does not exist.
    """
    theirs = _reported_amounts(reported, accounts)
    days = {key.day for key in theirs}
    first, last = min(days), max(days)
    named = {key.account for key in theirs}
    compared = {pk: code for pk, code in accounts.items() if code in named}
    with db.reading():
        if reported.are_payments:
            ours = _payments(compared, first, last)
        else:
            ours = _ledger_sums(compared, first, last, reported.details)
        is_waiting = has_corrections_to_book(compared)

    keys = theirs.keys() | {key for key, amount in ours.items() if amount}
    rows = [_compare(key, reported.details, theirs.get(key), ours.get(key), tolerance) for key in sorted(keys)]
    rows.sort(key=lambda row: STATUSES.index(row["status"]))

    notes = _notes_on_days(compared, first, last, are_payments=reported.are_payments)
    if any(map(_has_the_other_sign, rows)):
        notes.append(_("Some amounts differ only in their sign. Check which way the file counts a payment."))
    left_out = set(accounts.values()) - named - {CLEARING_HOUSE}
    if left_out:
        notes.append(_note_on_accounts(sorted(left_out)))
    return Reconciliation(rows, notes, is_waiting)


def _reported_amounts(reported: ReportedAmounts, accounts: Accounts) -> dict[_Key, Decimal]:
    """The file's amounts, with each account's code spelt as the portal holds it."""
    codes = Codes(accounts)
    amounts: dict[_Key, Decimal] = defaultdict(Decimal)
    for key, amount in reported.amounts.items():
        amounts[_as_held(key, codes, accounts)] += amount_decimal(Amount(amount))
    return amounts


def _as_held(key: tuple[date, str, *tuple[str, ...]], codes: Codes, accounts: Accounts) -> _Key:
    day, written_code, *details = key
    account = codes.find(written_code)
    return _Key(day, written_code if account is None else accounts[account], tuple(details))


def lines_behind(
    rows: Sequence[ComparedRow], reported: ReportedAmounts, accounts: Accounts
) -> list[list[ReportedLine]]:
    """Returns, for each of a reconciliation's rows, the file's lines that its reported amount is the sum of."""
    lines: dict[_Key, list[ReportedLine]] = {}
    for row in rows:
        details = [detail for detail in (row["product"], row["contract"], row["kind"]) if detail is not None]
        lines[_Key(row["date"], row["account"], tuple(details))] = []
    codes = Codes(accounts)
    held_keys = {key: _as_held(key, codes, accounts) for key in reported.amounts}
    for line in reported.lines:
        if held_keys[line.key] in lines:
            lines[held_keys[line.key]].append(line)
    return list(lines.values())


def _payments(accounts: Accounts, first: date, last: date) -> dict[_Key, Decimal]:
    return {_Key(day, code): amount for day, code, amount, _exact, _pk in issued_payments(accounts, first, last)}


def _ledger_sums(accounts: Accounts, first: date, last: date, details: list[str]) -> dict[_Key, Decimal]:
    fields = [_FIELDS[detail] for detail in details]
    lines = visible_lines(accounts, first, last)
    sums = {}
    for day, code, *values, amount in lines.values_list("day", "account__code", *fields).annotate(total=Sum("amount")):
        if "kind" in details:
            place = details.index("kind")
            values[place] = KIND_NAMES[values[place]]
        sums[_Key(day, code, tuple(values))] = amount
    return sums


def _compare(
    key: _Key, detail_names: list[str], theirs: Decimal | None, ours: Decimal | None, tolerance: Decimal
) -> ComparedRow:
    """An amount is None where that side has no such row."""
    difference = (_NOTHING if theirs is None else theirs) - (_NOTHING if ours is None else ours)
    if abs(difference) <= tolerance:
        status = "matches"
    elif theirs is None:
        status = "only-portal"
    elif ours is None:
        status = "only-reported"
    else:
        status = "differs"
    details = dict(zip(detail_names, key.details, strict=True))
    return {
        "status": status,
        "date": key.day,
        "account": key.account,
        "product": details.get("product"),
        "contract": details.get("contract"),
        "kind": details.get("kind"),
        "reported_eur": theirs,
        "portal_eur": ours,
        "difference_eur": difference,
    }


def _has_the_other_sign(row: ComparedRow) -> bool:
    theirs, ours = row["reported_eur"] or _NOTHING, row["portal_eur"] or _NOTHING
    return row["status"] == "differs" and abs(theirs + ours) <= DEFAULT_TOLERANCE


def _notes_on_days(accounts: Accounts, first: date, last: date, *, are_payments: bool) -> list[str]:
    notes: list[str] = []
    settled = settled_through()
    last_known = settled
    if settled and are_payments:
        # A day's payments are issued once the day before is settled.
        last_known = settled + DAY
    if last_known is None or last > last_known:
        note = _("The file runs past the last settled day ({day}). The portal has no figures for its later rows.")
        notes.append(note.format(day=settled or "\u2013"))
    if are_payments:
        # A payment nets the amounts of the trading day before it.
        first = current_market().calendar.before(first)
    return notes + unmarked_sentences(accounts, first, last)


def _note_on_accounts(left_out: list[str]) -> str:
    codes = left_out[:_MOST_ACCOUNTS_NAMED]
    if len(left_out) > len(codes):
        codes.append("…")
    return _("These accounts are not in the file, and were not compared: {codes}.").format(codes=", ".join(codes))
