"""Checks everything that money rests on against the stored inputs. Nothing here writes."""

from collections.abc import Iterator

from django.db import transaction

from contracts.queries.market import market_with
from foundation.messages import labelled
from foundation.messages import message as _
from foundation.progress import Progress, silent
from settlement.queries.verification.days import day_differences, stray_rows
from settlement.queries.verification.inputs import contract_differences, revision_differences
from settlement.queries.verification.markings import marking_differences
from settlement.queries.verification.payments import payment_differences, value_date_differences
from settlement.queries.verification.runs import run_differences


def ledger_differences(progress: Progress = silent) -> Iterator[str]:
    """Yields a message for everything stored that does not follow from the inputs.

    Inputs newer than the latest run are left out: they are corrections still to be booked.
    """
    checks = (revision_differences(), run_differences(), _by_the_rules(progress), stray_rows(), payment_differences())
    for check in checks:
        yield from guarded(check)


def _by_the_rules(progress: Progress) -> Iterator[str]:
    # Not the cached market, which would hide a change made behind the portal's back.
    market = market_with(None)
    checks = (
        contract_differences(market),
        marking_differences(market),
        day_differences(market, progress),
        value_date_differences(market),
    )
    for check in checks:
        yield from guarded(check)


def guarded(check: Iterator[str]) -> Iterator[str]:
    """Yields a check's findings, and one more if it breaks.

    Damaged rows can break a check in any way, and the other checks must still run.
    """
    try:
        with transaction.atomic():
            yield from check
    except Exception as error:
        reason = _("A check stopped at stored data that it cannot read: {error}")
        yield reason.format(error=labelled(type(error).__name__, error))
