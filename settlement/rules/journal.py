"""Turns an account's month into double entries in cents, which agree with its statement."""

from collections.abc import Iterable
from datetime import date
from enum import StrEnum
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from foundation.exact import Amount, Cents, to_cents


class Purpose(StrEnum):
    """What a firm gives a ledger code for. The value is the code that stands until the firm sets its own."""

    MARK_GAINS = "MARK-GAINS"
    MARK_LOSSES = "MARK-LOSSES"
    DELIVERY_GAINS = "DELIVERY-GAINS"
    DELIVERY_LOSSES = "DELIVERY-LOSSES"
    UNPAID = "UNPAID"
    BANK = "BANK"
    ROUNDING = "ROUNDING"


class EntryKind(StrEnum):
    """The value ends an entry's number. An account has at most one entry of each kind a day."""

    RESULT = "R"
    PAYMENT = "P"
    ROUNDING = "X"


class Earned(NamedTuple):
    """The sum of one product's marks or deliveries that were booked on a day."""

    day: date
    product: str
    is_delivery: bool
    is_correction: bool
    amount: Amount


class Paid(NamedTuple):
    """A payment, which is positive if the account receives it."""

    day: date
    cents: Cents


class Posting(NamedTuple):
    """One line of an entry. A debit is positive, and a credit negative."""

    purpose: Purpose
    cents: Cents
    # Only a gain or a loss has it.
    earned: Earned | None = None


class Entry(NamedTuple):
    """Postings that add up to nothing."""

    day: date
    kind: EntryKind
    postings: list[Posting]


def result_entries(month: Iterable[Earned]) -> list[Entry]:
    """Returns an entry for each day with a result. `month` must begin with the month's first day.

    Each amount is the step that it makes in the month's rounded total. So the cents add up to the statement's result,
    which is rounded once, and a later day never changes an earlier entry.
    """
    entries = []
    exact_so_far = Amount(0)
    for day, of_the_day in groupby(sorted(month), attrgetter("day")):
        postings = []
        for earned in of_the_day:
            cents_before = to_cents(exact_so_far)
            exact_so_far = Amount(exact_so_far + earned.amount)
            gain = Cents(to_cents(exact_so_far) - cents_before)
            if gain:
                postings.append(Posting(_purpose_of(earned, gain), Cents(-gain), earned))
        if postings:
            entries.append(_against_unpaid(day, EntryKind.RESULT, postings))
    return entries


def payment_entries(payments: Iterable[Paid]) -> list[Entry]:
    """Returns an entry for each payment that moves money."""
    entries = []
    for day, cents in payments:
        if cents:
            entries.append(_against_unpaid(day, EntryKind.PAYMENT, [Posting(Purpose.BANK, cents)]))
    return entries


def rounding_entry(day: date, month: Iterable[Entry], *, opening: Amount, closing: Amount) -> Entry | None:
    """Returns the entry that brings the unpaid balance to the statement's at the month's end, if it is not there."""
    balance = int(to_cents(opening))
    for entry in month:
        balance += sum(posting.cents for posting in entry.postings if posting.purpose is Purpose.UNPAID)
    excess = Cents(balance - to_cents(closing))
    if not excess:
        return None
    return _against_unpaid(day, EntryKind.ROUNDING, [Posting(Purpose.ROUNDING, excess)])


def _purpose_of(earned: Earned, gain: Cents) -> Purpose:
    if earned.is_delivery:
        return Purpose.DELIVERY_GAINS if gain > 0 else Purpose.DELIVERY_LOSSES
    return Purpose.MARK_GAINS if gain > 0 else Purpose.MARK_LOSSES


def _against_unpaid(day: date, kind: EntryKind, postings: list[Posting]) -> Entry:
    """Returns the entry that the unpaid balance completes, with its debits first."""
    other_side = Cents(-sum(posting.cents for posting in postings))
    if other_side:
        postings = [*postings, Posting(Purpose.UNPAID, other_side)]
    return Entry(day, kind, sorted(postings, key=lambda posting: posting.cents < 0))
