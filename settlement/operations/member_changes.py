"""Watches what members do to settled days: it is refused if it would stop settlement, and recorded if not."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction

from contracts.queries.market import current_market
from foundation.errors import Refusal
from foundation.exact import Amount, amount_decimal
from foundation.messages import message as _
from settlement.models import Account, MemberChange
from settlement.queries.gaps import Need, gap_ranges
from settlement.queries.late_changes import LateChange, blocking_gaps, late_change
from settlement.queries.state import Accounts, Gap, newest_marks, settled_through

_MOST_GAPS_SHOWN = 10
_MOST_IDS_KEPT = 20


@contextmanager
def watching(own_accounts: Accounts | None, actor: str) -> Iterator[None]:
    """Wraps a change of trades. An operator's, which has no `own_accounts`, passes. The caller holds the write lock."""
    through = settled_through() if own_accounts else None
    if through is None or own_accounts is None:
        yield
        return
    before = newest_marks()
    yield
    if transaction.get_rollback():
        return
    after = newest_marks()
    change = late_change(own_accounts, before, after, through)
    if change is None:
        return
    if gaps := blocking_gaps(change, own_accounts, after, through):
        raise _refusal(gaps)
    _record(change, own_accounts, actor)


def _record(change: LateChange, own_accounts: Accounts, actor: str) -> None:
    amount = unrealised = None
    if not change.gaps:
        amount = amount_decimal(Amount(change.amount))
        if change.unrealised is not None:
            unrealised = amount_decimal(Amount(change.unrealised))
    any_account = Account.objects.get(pk=next(iter(own_accounts)))
    trade_ids = list(dict.fromkeys(change.booked + change.cancelled))
    MemberChange.objects.create(
        member_id=any_account.member_id,
        actor=actor,
        first_day=change.first_day,
        booked=len(change.booked),
        cancelled=len(change.cancelled),
        trade_ids=trade_ids[:_MOST_IDS_KEPT],
        amount=amount,
        unrealised=unrealised,
    )


def _refusal(gaps: list[Gap]) -> Refusal:
    ranges = gap_ranges(current_market(), gaps)
    details = []
    for span in ranges[:_MOST_GAPS_SHOWN]:
        details.append(str(Need(span.first, span.last, span.is_index, [span.subject], "", "", is_late=True)))
    if len(ranges) > _MOST_GAPS_SHOWN:
        details.append(_("and {count} more").format(count=len(ranges) - _MOST_GAPS_SHOWN))
    reason = _(
        "Nothing was saved. This changes days that are already settled, and the portal does not hold the past prices "
        "that it needs. Check the dates, or ask an operator to import these prices first:"
    )
    return Refusal(reason, details)
