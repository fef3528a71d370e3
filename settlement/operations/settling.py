"""Settles each day in order, whole or not at all.

A day is opened under the write lock, which fixes its inputs; settled in batches that any process
may take; and completed by a last step that makes it show. Any step can be run twice, or by two
processes at once, and a run that was cut off is continued, or opened again if its inputs have changed.
"""

import logging
import time
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from django.conf import settings
from django.db import connection, transaction
from django.utils import timezone

from contracts.queries.market import current_market
from contracts.rules.market import Market
from foundation import broker, clock, db
from foundation.errors import Refusal
from foundation.messages import joined
from foundation.messages import message as _
from foundation.operations import audit
from foundation.progress import Progress, silent
from settlement.models import Accrual, Batch, Marks, Run
from settlement.operations import marking
from settlement.operations.booking import book_corrections, issue_payments, settle_batch
from settlement.operations.reopening import discard, refusing_overflow
from settlement.operations.summaries import send_summaries
from settlement.queries.corrections import late_inputs
from settlement.queries.estimates import estimates_used
from settlement.queries.gaps import describe
from settlement.queries.markings import UnmarkedDay
from settlement.queries.state import DayInputs, Gap, account_ids, latest_run, newest_marks, next_day, through
from settlement.queries.unmarked import Unmarked

logger = logging.getLogger(__name__)
MOST_HELPERS = 8
_COMPLETE = """
    UPDATE settlement_run SET completed_at = %s WHERE id = %s AND completed_at IS NULL
    AND NOT EXISTS (SELECT 1 FROM settlement_batch WHERE run_id = %s) RETURNING id
"""


@dataclass
class Settled:
    days: int = 0
    corrections: int = 0
    through: date | None = None
    # What stopped the run short; empty if nothing did.
    gaps: list[Gap] = field(default_factory=list)
    # The days that were settled or corrected, and the approximate and backup values that they rest on.
    touched: set[date] = field(default_factory=set)
    cautions: list[str] = field(default_factory=list)
    # The gaps in words, as ranges with the trades that need them.
    missing: list[str] = field(default_factory=list)
    unmarked: list[UnmarkedDay] = field(default_factory=list)
    # How many unmarked days were marked after all. None unless that was asked for.
    marked_again: int | None = None

    @property
    def lacks_settlement_prices(self) -> bool:
        """Returns whether settling without prices would get past some of the gaps."""
        return any(not gap.is_index for gap in self.gaps)

    def summary(self) -> str:
        """Returns what was settled, in a few sentences."""
        if self.through is None:
            return _("No day is settled yet. Settlement starts on the day of the first trade.")
        text = _("Settled through {day}. New days: {days}. Correction lines: {corrections}.")
        sentences = [text.format(day=self.through, days=self.days, corrections=self.corrections)]
        if self.marked_again is not None:
            sentences.append(_("Unmarked days that are now marked: {count}.").format(count=self.marked_again))
        return joined(" ", sentences)

    def refuse_if_blocked(self) -> None:
        """Raises a `Refusal` that lists what is missing, if anything stopped the run short."""
        if self.gaps:
            raise Refusal(_("Settlement stopped, because these are missing:"), self.missing)


class _OpenDay(NamedTuple):
    run: Run
    inputs: DayInputs
    # How many batches it had left when it was opened or taken up again.
    batches: int


@db.syncing_once()
def settle(
    to: date, progress: Progress = silent, *, without_prices: bool = False, mark_again: bool = False, actor: str = ""
) -> Settled:
    """Books any corrections, then settles each unsettled day through `to`, as far as the prices reach.

    With `without_prices`, a future goes unmarked on each day that lacks a price that it needs. With `mark_again`, the
    unmarked days whose prices have come since are marked first. Both are audited under the name of the `actor`.
    """
    clock.require_come(to)
    settled = Settled()
    if mark_again:
        settled.marked_again = len({each.day for each in marking.mark_again(actor)})
    unmarker = _Unmarker(settled, actor, to) if without_prices else None
    inputs = None
    while True:
        started = time.monotonic()
        with refusing_overflow(to), db.writing(unseen=True):
            opened = _open_next(to, settled, inputs, unmarker)
        if opened is None:
            break
        run, inputs, _batches = opened
        seconds_to_open = time.monotonic() - started
        inputs.load_moves()
        days_left = (to - run.day).days + 1
        progress(run.day.isoformat(), settled.days, settled.days + days_left)
        with refusing_overflow(run.day):
            batches = _settle_all_batches(opened)
            shared_until = time.monotonic()
            is_ours = _complete(run)
        if is_ours:
            settled.days += 1
            settled.touched.add(run.day)
            now = time.monotonic()
            text = "settled %s in %.3f s: %.3f s to open, %d batches here, %.3f s to complete"
            logger.info(text, run.day, now - started, seconds_to_open, batches, now - shared_until)
    _sum_up(settled, without_prices=without_prices)
    if settled.days:
        transaction.on_commit(send_summaries)
    return settled


def _settle_all_batches(opened: _OpenDay) -> int:
    """First the free batches; then those that others hold, in case they die. Returns how many it took."""
    count = 0
    for wait in (False, True):
        # A process that has taken every batch itself need not look for more.
        while count < opened.batches and settle_batch(opened.run, opened.inputs, wait=wait):
            count += 1
    return count


def _sum_up(settled: Settled, *, without_prices: bool) -> None:
    if without_prices:
        # Only an index can have stopped it, so the settlement prices beside that would mislead.
        settled.gaps = [gap for gap in settled.gaps if gap.is_index]
    settled.through = through(latest_run())
    settled.missing = list(describe(settled.gaps))
    settled.cautions = estimates_used(settled.touched) + Unmarked(tuple(settled.unmarked)).sentences()


def help_with(day: date) -> int:
    """Settles a worker's share of a day, or of a later one if the call came late. Returns how many batches."""
    started = time.monotonic()
    run = Run.objects.filter(day__gte=day, batches__isnull=False).first()
    if run is None:
        return 0
    inputs = DayInputs(current_market(), run.day, run.marks)
    inputs.load_moves()
    loading = time.monotonic() - started
    count = 0
    while settle_batch(run, inputs, wait=False):
        count += 1
    text = "settled %d batches of %s in %.3f s: %.3f s to load its inputs"
    logger.info(text, count, run.day, time.monotonic() - started, loading)
    return count


class _Unmarker:
    """Gets one `settle` past missing settlement prices."""

    def __init__(self, settled: Settled, actor: str, to: date) -> None:
        self._settled = settled
        self._actor = actor
        self._to = to

    def passes(self, market: Market, gaps: list[Gap]) -> bool:
        """Leaves the gaps' days unmarked, unless an index is missing too: then nothing would be settled by it."""
        if not gaps or any(gap.is_index for gap in gaps):
            return False
        if not self._settled.unmarked:
            audit(self._actor, "settle-without-prices", f"from {gaps[0].day}, through {self._to}")
        self._settled.unmarked += marking.leave_unmarked(market, gaps, self._actor)
        return True


def _open_next(to: date, settled: Settled, earlier: DayInputs | None, unmarker: _Unmarker | None) -> _OpenDay | None:
    market = current_market()
    last = latest_run()
    marks = newest_marks()
    if last and not last.completed_at and last.marks != marks:
        discard(last)
        last = latest_run()
        marks = newest_marks()
    if last and not last.completed_at:
        batches_left = last.batches.count()
        _call_helpers(last, batches_left)
        return _OpenDay(last, DayInputs(market, last.day, last.marks), batches_left)
    if last:
        _correct(market, last, marks, settled)
        if unmarker and unmarker.passes(market, settled.gaps):
            marks = newest_marks()
            _correct(market, last, marks, settled)
    day = next_day(last)
    if settled.gaps or day is None or day > to:
        return None
    inputs = DayInputs(market, day, marks, earlier)
    settled.gaps = inputs.gaps()
    if unmarker and unmarker.passes(market, settled.gaps):
        marks = newest_marks()
        inputs = DayInputs(market, day, marks, inputs)
        settled.gaps = []
    if settled.gaps:
        return None
    run = Run.objects.create(day=day, **marks._asdict())
    groups = list(db.chunks(account_ids(), settings.PORTAL_BATCH_ACCOUNTS))
    db.insert(Batch, ["run_id", "accounts"], [(run.pk, str(group)) for group in groups])
    _call_helpers(run, len(groups))
    return _OpenDay(run, inputs, len(groups))


def _correct(market: Market, last: Run, marks: Marks, settled: Settled) -> None:
    """Books what has changed in the settled days since the last run, or else gives `settled` the gaps."""
    end = through(last)
    if end is None:
        return
    late = late_inputs(last.marks, marks, end)
    if not late.days:
        return
    started = time.monotonic()
    before = db.last_id(Accrual)
    with transaction.atomic():
        count, settled.gaps = book_corrections(market, late, marks, end)
        if settled.gaps:
            transaction.set_rollback(True)
            return
    # Corrections show at once, unlike the day that is opened.
    db.restamp("market")
    settled.corrections += count
    settled.touched.update(Accrual.objects.filter(pk__gt=before).values_list("day", flat=True).distinct())
    logger.info("booked %d corrections from %s in %.3f s", count, min(late.days), time.monotonic() - started)


def _call_helpers(run: Run, batches: int) -> None:
    """Help is welcome but never awaited: the caller takes every batch that nobody else does."""

    def call() -> None:
        with suppress(broker.BrokerDown):
            broker.send("settlement.help", run.day.isoformat(), copies=min(batches - 1, MOST_HELPERS))

    if batches > 1 and broker.has_workers() and connection.vendor == "postgresql":
        transaction.on_commit(call)


def _complete(run: Run) -> bool:
    with db.writing(private=True):
        now = connection.ops.adapt_datetimefield_value(timezone.now())
        if not db.select(_COMPLETE, [now, run.pk, run.pk]):
            return False
        issue_payments(current_market(), run.day)
    return True
