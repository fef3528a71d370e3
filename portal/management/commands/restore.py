from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.core.management.base import CommandParser

from foundation import clock
from foundation.errors import Refusal
from foundation.operations import audit
from portal import environment, snapshots
from portal.management.base import PortalCommand


class Command(PortalCommand):
    help = "Makes a backup the embedded market."
    needs_market = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--replace", action="store_true", help="replace the market that is there, keeping a copy")

    def handle(self, *, file: Path, replace: bool, **others: object) -> None:
        snapshots.check_backup(file)
        if environment.has_market(demo=settings.PORTAL_DEMO):
            if not replace:
                raise Refusal(f"There is a market in {settings.PORTAL_DATA_DIR}. Give --replace to replace it.")
            self._keep_the_market(f"{clock.now():%Y%m%d-%H%M%S-%f}")
        snapshots.restore(file)
        call_command("migrate", verbosity=0, skip_checks=True)
        audit(self.actor, "restore", file.name)
        self.stdout.write(f"Restored {file}.")

    def _keep_the_market(self, moment: str) -> None:
        copy = settings.PORTAL_DATA_DIR / f"replaced-{moment}.sqlite3"
        try:
            snapshots.back_up(copy)
            self.warn(f"The market as it was is kept in {copy}.")
        except snapshots.Damaged:
            folder = settings.PORTAL_DATA_DIR / f"damaged-{moment}"
            snapshots.move_aside(folder)
            self.warn(f"The market was damaged. Its files are kept in {folder}. If the portal is running, restart it.")
