"""The journal: what a period booked and paid, as balanced entries for a firm's accounts system."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Sum

from foundation import db
from foundation.days import DAY, month_end, month_start
from foundation.exact import CENT_PLACES, Cents, to_amount, to_cents, to_decimal
from foundation.messages import message as _
from settlement.models import Account, LedgerCode, Payment, Run
from settlement.queries.ledger import visible_lines
from settlement.queries.payments import unpaid_after
from settlement.queries.positions import require_settled
from settlement.queries.state import Accounts, ids_by_code, settled_through
from settlement.rules import journal as rules
from settlement.rules.day import DELIVERY
from settlement.rules.journal import Earned, Entry, EntryKind, Paid, Posting, Purpose

# A firm's own ledger code for each purpose that it has set.
Codes = Mapping[Purpose, str]


class JournalRow(NamedTuple):
    date: date
    entry: str
    ledger_code: str
    debit_eur: Decimal
    credit_eur: Decimal
    description: str
    account: str
    product: str
    purpose: str


class Journal(NamedTuple):
    rows: list[JournalRow]
    remarks: list[str]


class CodeTotal(NamedTuple):
    ledger_code: str
    purpose: str
    debit_eur: Decimal
    credit_eur: Decimal


class _Subject(NamedTuple):
    """All that a posting's description depends on."""

    kind: EntryKind
    purpose: Purpose
    is_debit: bool
    earned: tuple[str, bool, bool] | None


def journal(accounts: Accounts, first: date, last: date) -> Journal:
    """Returns the entries of some days of one month, as far as they are settled. Refuses if the first is not."""
    with db.reading():
        require_settled(first)
        through = min(last, settled_through() or last)
        entries = _entries_of_month(accounts, through)
        codes = _codes_by_account(accounts)

    rows: list[JournalRow] = []
    lacking_codes = []
    for account in ids_by_code(accounts):
        own_rows = _rows(accounts[account], entries[account], codes[account], first)
        rows += own_rows
        if any(row.purpose not in codes[account] for row in own_rows):
            lacking_codes.append(accounts[account])
    rows.sort(key=lambda row: row.date)
    return Journal(rows, _remarks(lacking_codes, through, last))


def totals_by_code(rows: Iterable[JournalRow]) -> list[CodeTotal]:
    """Returns the debits and the credits of each ledger code, in the order of the purposes."""
    totals: dict[tuple[str, str], CodeTotal] = {}
    for row in rows:
        key = (row.ledger_code, row.purpose)
        held = totals.get(key) or CodeTotal(*key, debit_eur=Decimal(0), credit_eur=Decimal(0))
        totals[key] = CodeTotal(*key, held.debit_eur + row.debit_eur, held.credit_eur + row.credit_eur)
    return sorted(totals.values(), key=lambda total: list(Purpose).index(Purpose(total.purpose)))


def ledger_codes(member: str) -> Codes:
    """Returns the ledger codes that the member with this code has set."""
    stored = LedgerCode.objects.filter(member__code=member)
    return {Purpose(row.purpose): row.code for row in stored}


def _codes_by_account(accounts: Accounts) -> dict[int, Codes]:
    by_member: dict[int | None, dict[Purpose, str]] = defaultdict(dict)
    members = dict(Account.objects.filter(pk__in=list(accounts)).values_list("pk", "member"))
    for row in LedgerCode.objects.filter(member__in=set(members.values())):
        by_member[row.member_id][Purpose(row.purpose)] = row.code
    return {account: by_member[member] for account, member in members.items()}


def _entries_of_month(accounts: Accounts, through: date) -> dict[int, list[Entry]]:
    """Returns each account's entries from the month's first day, since a day's cents depend on the days before it."""
    first = month_start(through)
    earned = _earned(accounts, first, through)
    paid = _paid(accounts, first, through)
    entries = {}
    for account in accounts:
        entries[account] = rules.result_entries(earned[account]) + rules.payment_entries(paid[account])
    if through < month_end(through):
        return entries

    openings = unpaid_after(accounts, first - DAY, as_issued=True)
    closings = unpaid_after(accounts, through, as_issued=True)
    for account, month in entries.items():
        opening = to_amount(openings[account])
        closing = to_amount(closings[account])
        if rounding := rules.rounding_entry(through, month, opening=opening, closing=closing):
            month.append(rounding)
    return entries


def _earned(accounts: Accounts, first: date, last: date) -> dict[int, list[Earned]]:
    """A correction counts on the day that booked it, as on a statement, so a closed month never changes."""
    has_corrections = Run.objects.filter(is_correction=True, day__range=(first, last)).exists()
    # Only corrections have lines of earlier days, and looking for those reads the accounts' whole history.
    earliest = date.min if has_corrections else first
    lines = visible_lines(accounts, earliest, last).filter(run__day__range=(first, last))
    parts = ("account", "run__day", "contract__product", "kind", "run__is_correction")
    earned = defaultdict(list)
    for account, day, product, kind, is_correction, total in lines.values_list(*parts).annotate(total=Sum("amount")):
        earned[account].append(Earned(day, product, kind == DELIVERY, is_correction, to_amount(total)))
    return earned


def _paid(accounts: Accounts, first: date, last: date) -> dict[int, list[Paid]]:
    paid = defaultdict(list)
    for payment in Payment.objects.filter(account__in=list(accounts), value_date__range=(first, last)):
        paid[payment.account_id].append(Paid(payment.value_date, to_cents(to_amount(payment.amount))))
    return paid


def _rows(account: str, entries: list[Entry], codes: Codes, first: date) -> list[JournalRow]:
    rows = []
    # Wording a message is slow, and a month has only a few different ones.
    descriptions: dict[_Subject, str] = {}
    for entry in entries:
        if entry.day < first:
            continue
        number = f"{account}-{entry.day:%Y%m%d}-{entry.kind}"
        for posting in entry.postings:
            subject = _subject(entry, posting)
            if subject not in descriptions:
                descriptions[subject] = _description(entry, posting)
            row = JournalRow(
                date=entry.day,
                entry=number,
                ledger_code=codes.get(posting.purpose, posting.purpose.value),
                debit_eur=_euros(posting.cents),
                credit_eur=_euros(Cents(-posting.cents)),
                description=descriptions[subject],
                account=account,
                product=posting.earned.product if posting.earned else "",
                purpose=posting.purpose.value,
            )
            rows.append(row)
    return rows


def _euros(cents: Cents) -> Decimal:
    """Returns the euros of one side, which are nothing if the amount stands on the other."""
    return to_decimal(max(cents, 0), CENT_PLACES)


def _subject(entry: Entry, posting: Posting) -> _Subject:
    earned = posting.earned
    what_was_earned = (earned.product, earned.is_delivery, earned.is_correction) if earned else None
    return _Subject(entry.kind, posting.purpose, posting.cents > 0, what_was_earned)


def _description(entry: Entry, posting: Posting) -> str:
    if posting.earned:
        return _what_was_earned(posting.earned).format(product=posting.earned.product)
    if entry.kind is EntryKind.RESULT:
        return _("Result of the day")
    if entry.kind is EntryKind.ROUNDING:
        return _("Rounding of the month")
    is_received = (posting.purpose is Purpose.BANK) == (posting.cents > 0)
    return _("Payment received") if is_received else _("Payment made")


def _what_was_earned(earned: Earned) -> str:
    if earned.is_correction and earned.is_delivery:
        return _("Correction of earlier deliveries of {product}")
    if earned.is_correction:
        return _("Correction of earlier marks of {product}")
    if earned.is_delivery:
        return _("Delivery of {product}")
    return _("Mark to market of {product}")


def _remarks(lacking_codes: list[str], through: date, last: date) -> list[str]:
    remarks: list[str] = []
    if through < last:
        text = _("This month is settled only through {day}. Later days will add entries, and will not change these.")
        remarks.append(text.format(day=through))
    if lacking_codes:
        text = _(
            "Some lines of {accounts} have a word in place of the firm's own ledger code. "
            "Set the codes on the Journal page, under “Ledger codes”."
        )
        remarks.append(text.format(accounts=", ".join(lacking_codes)))
    return remarks
