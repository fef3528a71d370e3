from datetime import date

from django.core.management.base import CommandParser
from django.db.models import Sum

from foundation import broker, clock, db
from foundation.days import DAY
from foundation.errors import Refusal
from foundation.operations import audit
from indexes.operations.publishing import publish_pending
from portal.management.base import PortalCommand, day_argument
from settlement.models import Accrual
from settlement.operations.settling import Settled, settle
from settlement.queries.pending import CORRECTION_COLUMNS, correction_gaps, has_late_inputs, pending_corrections


class Command(PortalCommand):
    help = "Books any corrections, then settles each unsettled day in order."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--to", type=day_argument, metavar="DAY", help="the last day; default: yesterday")
        parser.add_argument(
            "--without-prices",
            action="store_true",
            help="let a future go unmarked on each day on which it lacks a settlement price",
        )
        parser.add_argument(
            "--mark-again",
            action="store_true",
            help="mark the unmarked days whose prices have come since, and book the differences",
        )
        how = parser.add_mutually_exclusive_group()
        how.add_argument("--dry-run", action="store_true", help="show the effect, but book nothing")
        how.add_argument("--queue", action="store_true", help="hand the run to the workers, and return at once")

    def handle(
        self, *, to: date | None, without_prices: bool, mark_again: bool, dry_run: bool, queue: bool, **others: object
    ) -> None:
        to = to or clock.today() - DAY
        self._without_prices = without_prices
        self._mark_again = mark_again
        if queue:
            self._queue(to)
            return
        settled = self._preview(to) if dry_run else self._settle(to)
        self.stdout.write(settled.summary())
        for caution in settled.cautions:
            self.warn(caution)
        if dry_run:
            self.stdout.write("This was a dry run: nothing was booked.")
        if settled.lacks_settlement_prices:
            self.warn("To go on without the missing settlement prices, run settle --without-prices.")
        settled.refuse_if_blocked()

    def _queue(self, to: date) -> None:
        if not broker.has_workers():
            raise Refusal("There are no workers: REDIS_URL is not set.")
        clock.require_come(to)
        broker.send("settlement.settle", to.isoformat(), self._without_prices, self._mark_again, self.actor)
        audit(self.actor, "settle", f"queued to {to}")
        self.stdout.write(f"Queued the settlement through {to}.")

    def _settle(self, to: date) -> Settled:
        publish_pending()
        with self.progress() as progress:
            settled = settle(
                to, progress, without_prices=self._without_prices, mark_again=self._mark_again, actor=self.actor
            )
        if settled.days or settled.corrections:
            audit(self.actor, "settle", settled.summary())
        return settled

    def _preview(self, to: date) -> Settled:
        with db.writing(dry_run=True):
            publish_pending()
            if has_late_inputs() and not correction_gaps():
                self.write_table(CORRECTION_COLUMNS, pending_corrections(), {})
            before = db.last_id(Accrual)
            settled = self._settle(to)
            effects = Accrual.objects.filter(pk__gt=before).values_list("account__code").annotate(total=Sum("amount"))
            for account, amount in effects.order_by("account__code"):
                self.stdout.write(f"{account}: {amount:+f} EUR")
        return settled
