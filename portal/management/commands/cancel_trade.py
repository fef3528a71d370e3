from django.core.management.base import CommandParser

from portal.management.base import PortalCommand
from settlement.operations.trades import cancel_trade


class Command(PortalCommand):
    help = "Cancels a trade. The next settle reverses its amounts."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("trade_id")
        parser.add_argument("--account", default="", metavar="CODE", help="whose trade, where several have that id")
        parser.add_argument("--reason", required=True, help="both sides of the trade can read it")

    def handle(self, *, trade_id: str, account: str, reason: str, **others: object) -> None:
        cancel_trade(trade_id, reason, self.actor, account=account)
        self.stdout.write(f"Cancelled {trade_id}. The next settle books the difference.")
