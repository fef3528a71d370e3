from pathlib import PurePath

from django.core.management.base import CommandParser

from contracts.models import SettlementPrice
from contracts.operations.withdrawals import undo_prices
from foundation.errors import Refusal
from foundation.models import Source
from portal.management.base import PortalCommand


class Command(PortalCommand):
    help = "Undoes a file of settlement prices: what it revised goes back, and what it added is withdrawn."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", help="the name of the imported file, or the number of its import")
        parser.add_argument("--reason", required=True, help="for the audit log")
        parser.add_argument("--dry-run", action="store_true", help="report, but save nothing")

    def handle(self, *, file: str, reason: str, dry_run: bool, verbosity: int, **others: object) -> None:
        source = _find_file(file)
        undoing = undo_prices(source.pk, reason, self.actor, dry_run=dry_run)
        self.warn_of(source.name, undoing.left, verbosity)
        self.stdout.write(f"{source.name}: {undoing.summary()}")
        if dry_run:
            self.stdout.write("This was a dry run: nothing was saved.")


def _find_file(text: str) -> Source:
    files = Source.objects.exclude(sha256="").filter(pk__in=SettlementPrice.objects.values("source")).order_by("pk")
    matches = list(files.filter(name__in=(text, PurePath(text).name)))
    if not matches and text.isdecimal() and len(text) < 10:
        matches = list(files.filter(pk=int(text)))
    if not matches:
        raise Refusal(f"No import called {text} stored settlement prices. Operations → Imports lists the files.")
    # Even if the others are undone: a command that is run twice must not go on to the next file of that name.
    if len(matches) > 1:
        lines = [f"{file.pk}: imported on {file.created_at:%Y-%m-%d at %H:%M} UTC by {file.actor}" for file in matches]
        raise Refusal(f"Several imports are called {text}. Give the number of the one to undo:", lines)
    return matches[0]
