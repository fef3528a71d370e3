"""Gets settlement out of a day that it began and could not finish."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from django.db import DataError, connection

from foundation.errors import Refusal
from foundation.messages import message as _
from foundation.wording import some_of
from settlement.models import Run
from settlement.queries.trades import oversized_accounts
from settlement.rules.trades import LARGEST_BOOK


def discard(run: Run) -> None:
    """Removes a run that never completed, none of which was ever shown. The caller holds the write lock."""
    accounts = "account_id IN (SELECT id FROM settlement_account)"
    with connection.cursor() as cursor:
        # This waits for the batches that workers hold, so nothing is written after it.
        cursor.execute("DELETE FROM settlement_batch WHERE run_id = %s", [run.pk])
        for table in ("ledgerline", "accrual", "holding"):
            cursor.execute(f"DELETE FROM settlement_{table} WHERE {accounts} AND day = %s", [run.day.isoformat()])
        # Whether the day can be marked is decided again, from the prices that are held by then.
        cursor.execute("DELETE FROM settlement_marking WHERE day = %s", [run.day.isoformat()])
        cursor.execute("DELETE FROM settlement_run WHERE id = %s", [run.pk])


@contextmanager
def refusing_overflow(day: date) -> Iterator[None]:
    """Turns an amount that is too large to store into a `Refusal` that names the largest books."""
    try:
        yield
    except (OverflowError, struct.error, DataError) as error:
        reason = _("Amounts up to {day} are too large to store. Cancel the trades or correct the prices, then settle.")
        # Even at the largest price, only books of this size can overflow.
        codes = oversized_accounts(LARGEST_BOOK // 50)
        largest = _("The largest books: {accounts}.").format(accounts=some_of(codes))
        raise Refusal(reason.format(day=day), [largest]) from error
