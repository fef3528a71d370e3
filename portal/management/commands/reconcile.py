from argparse import ArgumentTypeError
from collections.abc import Callable
from decimal import Decimal

from django.core.management.base import CommandError, CommandParser

from foundation.errors import Refusal
from portal.management.base import PortalCommand, add_output
from settlement.queries.reconciliation import COLUMNS, DEFAULT_TOLERANCE, reconcile
from settlement.queries.state import all_accounts
from settlement.readers import amount_table
from tabular.documents import Document
from tabular.layouts import DATE_ORDERS, Choices
from tabular.numbers import is_ambiguous, readings


def _tolerance(text: str) -> Decimal:
    value = min(readings(text).values(), default=None)
    if value is None or value < 0 or is_ambiguous(text):
        raise ArgumentTypeError("give an amount in euros, such as 0.01")
    return value


def _pair(example: str) -> Callable[[str], tuple[str, str]]:
    def read(text: str) -> tuple[str, str]:
        subject, _sign, meaning = text.rpartition("=")
        if not (subject.strip() and meaning.strip()):
            raise ArgumentTypeError(f"write it like {example}")
        return subject.strip(), meaning.strip()

    return read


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
        add = parser.add_argument_group("what a table leaves unsaid").add_argument
        roles = ", ".join(column.name for column in amount_table.KIND.columns)
        of_a_column = f"a column's role: {roles} or ignore"
        add("--map", dest="roles", type=_pair("Cargo=debit"), action="append", metavar="HEADER=ROLE", help=of_a_column)
        add("--account", default="", metavar="CODE", help="for a file that has no column for it")
        add("--sheet", default="", metavar="NAME", help="where several could be meant")
        add("--dates", type=str.lower, choices=DATE_ORDERS, help="where no date proves the order")
        of_a_word = "what a word in the cells means: debit, credit, a kind, an account's code, count or skip"
        add("--word", dest="words", type=_pair("Pago=debit"), action="append", metavar="WORD=MEANING", help=of_a_word)

    def handle(
        self,
        *,
        file: str,
        tolerance: Decimal,
        verbosity: int,
        roles: list[tuple[str, str]] | None = None,
        words: list[tuple[str, str]] | None = None,
        account: str = "",
        sheet: str = "",
        dates: str | None = None,
        **others: object,
    ) -> None:
        choices = Choices(
            roles=dict(roles or ()), words=dict(words or ()), account=account, sheet=sheet, dates=dates or ""
        )
        try:
            reported = amount_table.read(Document.from_path(str(file)), choices)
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
