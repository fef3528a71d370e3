from django.core.management.base import CommandParser

from contracts.models import SettlementPrice
from contracts.operations.withdrawals import undo_prices
from foundation.models import Source
from portal.management.base import PortalCommand
from portal.management.imported_files import find_file


class Command(PortalCommand):
    help = "Undoes a file of settlement prices: what it revised goes back, and what it added is withdrawn."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", help="the name of the imported file, or the number of its import")
        parser.add_argument("--reason", required=True, help="for the audit log")
        parser.add_argument("--dry-run", action="store_true", help="report, but save nothing")

    def handle(self, *, file: str, reason: str, dry_run: bool, verbosity: int, **others: object) -> None:
        with_prices = Source.objects.filter(pk__in=SettlementPrice.objects.values("source"))
        source = find_file(file, with_prices, "settlement prices")
        undoing = undo_prices(source.pk, reason, self.actor, dry_run=dry_run)
        self.warn_of(source.name, undoing.left, verbosity)
        self.stdout.write(f"{source.name}: {undoing.summary()}")
        if dry_run:
            self.stdout.write("This was a dry run: nothing was saved.")
