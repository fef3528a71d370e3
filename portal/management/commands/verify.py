from django.core.management.base import CommandError

from foundation import db
from indexes.queries.verification import index_differences
from portal.management.base import PortalCommand
from settlement.queries.pending import has_late_inputs
from settlement.queries.verification import guarded, ledger_differences


class Command(PortalCommand):
    help = "Recomputes every index, ledger line and payment from the stored inputs."

    def handle(self, **others: object) -> None:
        count = 0
        with db.reading(), self.progress() as progress:
            for differences in (guarded(index_differences()), ledger_differences(progress)):
                for difference in differences:
                    self.stdout.write(difference)
                    count += 1
            if not count and has_late_inputs():
                self.warn("Some inputs of settled days have changed since; the next settle books the corrections.")
        if count:
            raise CommandError(f"Differences found: {count}.")
        self.stdout.write("Indexes, ledger and payments agree with the stored inputs, and each day sums to zero.")
