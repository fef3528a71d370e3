from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser

from foundation.errors import Refusal
from portal.downloads.fetching import fetch, fetch_needed
from portal.management.base import PortalCommand, add_range
from portal.management.reports import fail_if_refused, print_report


class Command(PortalCommand):
    help = "Downloads from the publishers and imports. Without --from or --needed, it catches up since the last fetch."

    def add_arguments(self, parser: CommandParser) -> None:
        add_range(parser)
        parser.add_argument("--needed", action="store_true", help="all that the book lacks up to --to, or yesterday")
        parser.add_argument(
            "--history", action="store_true", help="as --needed, and what value at risk and the forward curve need"
        )

    def handle(self, **given: Any) -> None:
        is_for_the_book = given["needed"] or given["history"]
        if is_for_the_book and given["first"]:
            raise Refusal("--needed and --history find their own first day. Leave out --from.")
        if "entsoe" in settings.PORTAL_SOURCES and not settings.ENTSOE_TOKEN:
            self.warn("ENTSO-E is left out, because ENTSOE_TOKEN is not set.")
        with self.progress() as progress:
            if is_for_the_book:
                report = fetch_needed(given["last"], self.actor, progress, with_history=given["history"])
            else:
                report = fetch(given["first"], given["last"], self.actor, progress)
        print_report(self, report, given["verbosity"])
        for remark in report.remarks:
            self.warn(remark)
        fail_if_refused(report)
