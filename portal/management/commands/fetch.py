from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser

from portal.downloads.fetching import fetch
from portal.management.base import PortalCommand, add_range
from portal.management.reports import fail_if_refused, print_report


class Command(PortalCommand):
    help = "Downloads from the publishers and imports. Without --from, it catches up since the last fetch."

    def add_arguments(self, parser: CommandParser) -> None:
        add_range(parser)

    def handle(self, **given: Any) -> None:
        if "entsoe" in settings.PORTAL_SOURCES and not settings.ENTSOE_TOKEN:
            self.warn("ENTSO-E is left out, because ENTSOE_TOKEN is not set.")
        with self.progress() as progress:
            report = fetch(given["first"], given["last"], self.actor, progress)
        print_report(self, report, given["verbosity"])
        fail_if_refused(report)
