from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from indexes.rules.curves import ZONES
from portal.importing.files import entries_at
from portal.importing.importer import Options, import_files
from portal.management.base import PortalCommand
from portal.management.reports import fail_if_refused, print_report


class Command(PortalCommand):
    help = "Imports files, folders and zips, and publishes the indexes that become possible."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("paths", nargs="+", type=Path, metavar="PATH")
        parser.add_argument("--create-accounts", action="store_true", help="add the accounts that trades name")
        parser.add_argument("--zone", type=str.upper, choices=ZONES, help="for a file that does not name its zone")
        parser.add_argument("--replace", action="store_true", help="use values that those held would outrank")
        parser.add_argument("--override-limit", default="", metavar="REASON", help="let trades pass the price limit")
        parser.add_argument("--dry-run", action="store_true", help="report, but save nothing")

    def handle(self, **given: Any) -> None:
        options = Options(
            self.actor,
            given["create_accounts"],
            given["zone"] or "",
            given["replace"],
            given["dry_run"],
            override_limit=given["override_limit"],
        )
        with self.progress() as progress:
            report = import_files(entries_at(given["paths"]), options, progress)
        print_report(self, report, given["verbosity"])
        if options.dry_run:
            self.stdout.write("This was a dry run: nothing was saved.")
        fail_if_refused(report)
