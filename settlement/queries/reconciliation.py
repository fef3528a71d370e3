"""Compares amounts that someone else reported with the ledger, or with the payments."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.db.models import Sum

from contracts.queries.market import current_market
from foundation import db
from foundation.days import DAY
from foundation.exact import amount_decimal
from foundation.messages import message as _
from settlement.models import CLEARING_HOUSE
from settlement.queries.codes import Codes
from settlement.queries.corrections import corrections, late_inputs
from settlement.queries.ledger import visible_lines
from settlement.queries.payments import issued_payments
from settlement.queries.state import Accounts, all_accounts, latest_run, newest_marks, settled_through
from settlement.queries.unmarked import unmarked_sentences
from settlement.readers import amount_table
from settlement.readers.amount_table import ReportedAmounts
from settlement.rules.day import KIND_NAMES
from tabular import limits
from tabular.documents import Document

COLUMNS = ("status", "date", "account", "product", "contract", "kind", "reported_eur", "portal_eur", "difference_eur")
STATUSES = ("differs", "only-reported", "only-portal", "matches")
# Half a cent: an amount that was merely rounded to the cent matches.
DEFAULT_TOLERANCE = Decimal("0.005")
ROWS_SHOWN = 2000
_FIELDS = {"product": "contract__product", "contract": "contract__name", "kind": "kind"}


@dataclass(frozen=True)
class Reconciliation:
    rows: list[dict[str, Any]]
    notes: list[str]
    # Whether the next settlement has something to book for the accounts compared.
    is_waiting: bool = False

    @property
    def counts(self) -> dict[str, int]:
        counted = Counter(row["status"] for row in self.rows)
        return {status: counted[status] for status in STATUSES}

    @property
    def agrees(self) -> bool:
        return not self.is_waiting and all(row["status"] == "matches" for row in self.rows)


def file_name(*, is_waiting: bool) -> str:
    """The name of the result's workbook, without its ending."""
    return "reconciliation-corrections-waiting" if is_waiting else "reconciliation"


def reconcile_file(document: Document, own_accounts: Accounts | None, tolerance: Decimal) -> Reconciliation:
    """Reads and reconciles an uploaded file. `own_accounts` is None for an operator."""
    with nullcontext() if own_accounts is None else limits.for_members():
        reported = amount_table.read(document)
    result = reconcile(reported, all_accounts() if own_accounts is None else own_accounts, tolerance)
    result.notes[:0] = reported.notes
    return result


def reconcile(reported: ReportedAmounts, accounts: Accounts, tolerance: Decimal) -> Reconciliation:
    """Covers the accounts that the file names, from its first date to its last.

    An account outside `accounts` is treated as one that does not exist.
    """
    codes = Codes(accounts)
    theirs: dict[tuple[Any, ...], Decimal] = defaultdict(Decimal)
    for (day, account, *details), amount in reported.amounts.items():
        theirs[day, accounts.get(codes.find(account) or 0, account), *details] += amount_decimal(amount)
    named = {key[1] for key in theirs}
    with db.reading():
        compared = {pk: code for pk, code in accounts.items() if code in named}
        ours, is_waiting = dict(_ours(reported, compared)), _is_waiting(compared)
    rows = []
    for key in sorted(theirs.keys() | {key for key, amount in ours.items() if amount}):
        difference = theirs.get(key, 0) - ours.get(key, Decimal(0))
        if abs(difference) <= tolerance:
            status = "matches"
        else:
            status = "only-portal" if key not in theirs else "differs" if key in ours else "only-reported"
        figures = {"reported_eur": theirs.get(key), "portal_eur": ours.get(key), "difference_eur": difference}
        where = dict(zip(("date", "account", *reported.details), key, strict=True))
        rows.append(dict.fromkeys(COLUMNS) | where | figures | {"status": status})
    notes, through = [], settled_through()
    # A day's payments are issued once the day before is settled.
    if through is None or max(key[0] for key in theirs) > through + DAY * reported.are_payments:
        note = _("The file runs past the last settled day ({day}). The portal has no figures for its later rows.")
        notes.append(note.format(day=through or "\u2013"))
    days = [key[0] for key in theirs]
    # A payment nets the amounts of the trading day before it.
    first = current_market().calendar.before(min(days)) if reported.are_payments else min(days)
    notes += unmarked_sentences(compared, first, max(days))
    if others := sorted(set(accounts.values()) - named - {CLEARING_HOUSE}):
        note = _("These accounts are not in the file, and were not compared: {codes}.")
        notes.append(note.format(codes=", ".join(others[:20] + ["…"] * (len(others) > 20))))
    return Reconciliation(sorted(rows, key=lambda row: STATUSES.index(row["status"])), notes, is_waiting)


def _is_waiting(accounts: Accounts) -> bool:
    run, marks = latest_run(), newest_marks()
    if run is None or (last := settled_through()) is None:
        return False
    late = late_inputs(run.marks, marks, last)
    if any(traded.keys() & accounts for traded in late.trades.values()):
        return True
    # A revised price concerns only the accounts whose amounts it changes.
    found = corrections(current_market(), late, marks, last) if late.prices else ()
    return any(each.account in accounts and (each.lines or each.gaps) for some in found for each in some)


def _ours(reported: ReportedAmounts, accounts: Accounts) -> Iterator[tuple[tuple[Any, ...], Decimal]]:
    days = [key[0] for key in reported.amounts]
    if reported.are_payments:
        for day, account, amount, *_rest in issued_payments(accounts, min(days), max(days)):
            yield (day, account), amount
        return
    keys = ["day", "account__code", *(_FIELDS[detail] for detail in reported.details)]
    for *key, amount in visible_lines(accounts, min(days), max(days)).values_list(*keys).annotate(total=Sum("amount")):
        if "kind" in reported.details:
            key[-1] = KIND_NAMES[key[-1]]
        yield tuple(key), amount
