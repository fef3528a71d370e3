"""Checks that the runs form one unbroken chain of days."""

from collections.abc import Iterator
from datetime import date
from itertools import pairwise

from foundation.days import DAY
from foundation.messages import message as _
from settlement.models import Batch, Run, Trade
from settlement.queries.state import newest_marks


def run_differences() -> Iterator[str]:
    """Yields each run that is missing, out of order or incomplete, or whose inputs are gone.

    Ids only give the order: a run that was discarded leaves a hole in them.
    """
    runs = list(Run.objects.order_by("pk"))
    if not runs:
        return
    if not _starts_with_the_trades(runs[0]):
        yield _("{day}: the first run is not on the day of the first trade").format(day=runs[0].day)
    for earlier, run in pairwise(runs):
        # Corrections are dated as the day that they come before.
        expected = earlier.day if earlier.is_correction else earlier.day + DAY
        if run.day != expected:
            yield _("{day}: its run is missing or out of order").format(day=expected)
    later_marks = [*(run.marks for run in runs[1:]), newest_marks()]
    with_batches = set(Batch.objects.values_list("run", flat=True))
    for run, later in zip(runs, later_marks, strict=True):
        if any(mark > later_mark for mark, later_mark in zip(run.marks, later, strict=True)):
            yield _("{day}: its run used inputs that are missing afterwards").format(day=run.day)
        may_be_open = run is runs[-1] and not run.is_correction
        is_left_open = not run.completed_at and not may_be_open
        has_batches_left = run.completed_at is not None and run.pk in with_batches
        if is_left_open or has_batches_left:
            yield _("{day}: its run was never completed").format(day=run.day)


def books_for(run: Run, day: date) -> bool:
    """Returns whether the run may book for a day: its own, or any earlier one if it is a correction."""
    return run.day > day if run.is_correction else run.day == day


def _starts_with_the_trades(run: Run) -> bool:
    known = Trade.objects.filter(pk__lte=run.trade_mark)
    passed_over = known.filter(trade_date__lt=run.day).exclude(cancellation__pk__lte=run.cancellation_mark)
    return not run.is_correction and known.filter(trade_date=run.day).exists() and not passed_over.exists()
