from django.core.management.base import CommandParser

from foundation.models import Source
from portal.management.base import PortalCommand
from portal.management.imported_files import find_file
from risk.operations.profile_undoing import undo_profile_file


class Command(PortalCommand):
    help = "Undoes a profile's file: the profile becomes what its other files alone would have made it."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", help="the name of the imported file, or the number of its import")
        parser.add_argument("--reason", required=True, help="for the audit log")
        parser.add_argument("--dry-run", action="store_true", help="report, but save nothing")

    def handle(self, *, file: str, reason: str, dry_run: bool, **others: object) -> None:
        source = find_file(file, Source.objects.exclude(profile_import=None), "a profile")
        undoing = undo_profile_file(source.pk, reason, self.actor, dry_run=dry_run)
        self.stdout.write(f"{source.name}: {undoing.summary()}")
        if dry_run:
            self.stdout.write("This was a dry run: nothing was saved.")
