from pathlib import PurePath
from typing import Any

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

    def handle(self, **given: Any) -> None:
        file = _find_file(given["file"])
        undoing = undo_prices(file.pk, given["reason"], self.actor, dry_run=given["dry_run"])
        self.warn_of(file.name, undoing.left, given["verbosity"])
        self.stdout.write(f"{file.name}: {undoing.summary()}")
        if given["dry_run"]:
            self.stdout.write("This was a dry run: nothing was saved.")


def _find_file(text: str) -> Source:
    files = Source.objects.exclude(sha256="").filter(pk__in=SettlementPrice.objects.values("source")).order_by("pk")
    found = list(files.filter(name__in=(text, PurePath(text).name)))
    if not found and text.isdecimal() and len(text) < 10:
        found = list(files.filter(pk=int(text)))
    if not found:
        raise Refusal(f"No import called {text} stored settlement prices. Operations → Imports lists the files.")
    # Even if the others are undone: a command that is run twice must not go on to the next file of that name.
    if len(found) > 1:
        choices = [f"{file.pk}: imported on {file.created_at:%Y-%m-%d at %H:%M} UTC by {file.actor}" for file in found]
        raise Refusal(f"Several imports are called {text}. Give the number of the one to undo:", choices)
    return found[0]
