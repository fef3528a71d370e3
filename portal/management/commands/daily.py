from datetime import date

from django.core.management.base import CommandParser

from foundation import clock
from portal.cycle import business_day, run_cycle
from portal.management.base import PortalCommand, day_argument
from portal.management.reports import fail_if_refused, print_report


class Command(PortalCommand):
    help = "Runs the daily cycle that beat runs elsewhere: list, fetch, publish, settle. Fit for cron."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--to", type=day_argument, metavar="DAY", help="default: today from 20:00 Madrid time, else yesterday"
        )

    def handle(self, *, to: date | None, verbosity: int, **others: object) -> None:
        report, settled = run_cycle(to or business_day(clock.now()))
        print_report(self, report, verbosity)
        for remark in report.remarks:
            self.warn(remark)
        self.stdout.write(settled.summary())
        for caution in settled.cautions:
            self.warn(caution)
        settled.refuse_if_blocked()
        fail_if_refused(report)
