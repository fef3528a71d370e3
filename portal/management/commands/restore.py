from pathlib import Path
from typing import Any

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

    def handle(self, **given: Any) -> None:
        if environment.has_market(demo=settings.PORTAL_DEMO):
            if not given["replace"]:
                raise Refusal(f"There is a market in {settings.PORTAL_DATA_DIR}. Give --replace to replace it.")
            kept = settings.PORTAL_DATA_DIR / f"replaced-{clock.now():%Y%m%d-%H%M%S-%f}.sqlite3"
            snapshots.back_up(kept)
            self.warn(f"The market as it was is kept in {kept}.")
        snapshots.restore(given["file"])
        call_command("migrate", verbosity=0, skip_checks=True)
        audit(self.actor, "restore", given["file"].name)
        self.stdout.write(f"Restored {given['file']}.")
