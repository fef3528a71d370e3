from pathlib import Path

from django.core.management.base import CommandParser

from portal import snapshots
from portal.management.base import PortalCommand


class Command(PortalCommand):
    help = "Writes a consistent copy of the embedded market to a new file. The portal can go on running."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")

    def handle(self, *, file: Path, **others: object) -> None:
        snapshots.back_up(file)
        self.stdout.write(f"Wrote {file}.")
