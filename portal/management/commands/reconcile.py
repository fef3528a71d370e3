from argparse import ArgumentTypeError
from decimal import Decimal

from django.core.management.base import CommandError, CommandParser

from foundation.errors import Refusal
from portal.management.base import PortalCommand, add_output
from settlement.queries.reconciliation import COLUMNS, DEFAULT_TOLERANCE, reconcile
from settlement.queries.state import all_accounts
from settlement.readers import amount_table
from tabular.documents import Document
from tabular.numbers import is_ambiguous, readings


def _tolerance(text: str) -> Decimal:
    value = min(readings(text).values(), default=None)
    if value is None or value < 0 or is_ambiguous(text):
        raise ArgumentTypeError("give an amount in euros, such as 0.01")
    return value


class Command(PortalCommand):
    help = (
        "Compares amounts that the clearing house reported with the ledger. Fails if any differ, or corrections wait."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE")
        parser.add_argument(
            "--tolerance", type=_tolerance, default=DEFAULT_TOLERANCE, metavar="EUR", help="default: %(default)s"
        )
        add_output(parser)

    def handle(self, *, file: str, tolerance: Decimal, verbosity: int, **others: object) -> None:
        try:
            reported = amount_table.read(Document.from_path(str(file)))
        except Refusal as refusal:
            raise CommandError(f"{file}: {refusal}") from None
        result = reconcile(reported, all_accounts(), tolerance)
        self.warn_of(file, reported.notes + result.notes, verbosity)
        self.write_table(COLUMNS, result.rows, others)
        summary = ", ".join(f"{status}: {count}" for status, count in result.counts.items())
        if result.is_waiting:
            raise CommandError(
                "Late trades, cancellations or revised prices are waiting to be booked for these accounts. "
                f"Run settle, then compare again (so far, {summary})."
            )
        if not result.agrees:
            raise CommandError(f"The amounts do not agree ({summary}).")
        self.warn(f"The amounts agree ({summary}).")
