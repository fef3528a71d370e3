from datetime import date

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

    def handle(
        self, *, first: date | None, last: date | None, needed: bool, history: bool, verbosity: int, **others: object
    ) -> None:
        is_for_the_book = needed or history
        if is_for_the_book and first:
            raise Refusal("--needed and --history find their own first day. Leave out --from.")
        if "entsoe" in settings.PORTAL_SOURCES and not settings.ENTSOE_TOKEN:
            self.warn("ENTSO-E is left out, because ENTSOE_TOKEN is not set.")
        with self.progress() as progress:
            if is_for_the_book:
                report = fetch_needed(last, self.actor, progress, with_history=history)
            else:
                report = fetch(first, last, self.actor, progress)
        print_report(self, report, verbosity)
        for remark in report.remarks:
            self.warn(remark)
        fail_if_refused(report)
