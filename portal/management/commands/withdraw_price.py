from datetime import date

from django.core.management.base import CommandParser

from contracts.operations.withdrawals import withdraw_price
from portal.management.base import PortalCommand, day_argument


class Command(PortalCommand):
    help = "Withdraws a wrong settlement price. The contract then has no price on that day."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("contract", help='such as "FTB M Feb-26"')
        parser.add_argument("day", type=day_argument, help="the trading day")
        parser.add_argument("--reason", required=True, help="for the audit log")

    def handle(self, *, contract: str, day: date, reason: str, **others: object) -> None:
        withdrawn = withdraw_price(contract, day, reason, self.actor)
        self.stdout.write(f"Withdrew {withdrawn}. If a position needs this price, settlement waits for another.")
