from datetime import date

from django.core.management.base import CommandParser

from indexes.operations.publishing import decide_challenge
from indexes.rules.catalogue import INDEXES
from portal.management.base import PortalCommand, day_argument


class Command(PortalCommand):
    help = "Replaces an imported or backup index value with the one that the prices now give."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("index", type=str.upper, choices=list(INDEXES))
        parser.add_argument("day", type=day_argument)

    def handle(self, *, index: str, day: date, **others: object) -> None:
        decide_challenge(index, day, accept=True, actor=self.actor)
        self.stdout.write(f"Published the computed {index} for {day}.")
