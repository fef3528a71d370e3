"""The journal for a firm's accounts system."""

from pagekit.registry import Access, Asked, DataTable, Route
from settlement.declared.common import FOR_A_DAY_OR_MONTH, unmarked_days_of, warn_of_late_inputs
from settlement.models import CLEARING_HOUSE
from settlement.queries.journal import JournalRow, journal


def _journal(asked: Asked) -> list[JournalRow]:
    # The clearing house is the other side of the firm's amounts, and would cancel them in the firm's books.
    of_members = {pk: code for pk, code in asked.accounts.items() if code != CLEARING_HOUSE}
    found = journal(of_members or asked.accounts, asked.first, asked.last)
    asked.remarks.extend(found.remarks)
    return found.rows


JOURNAL = DataTable(
    name="journal",
    about="balanced entries for the accounts system",
    access=Access.MEMBERS,
    row=JournalRow,
    rows=_journal,
    when=FOR_A_DAY_OR_MONTH,
    column_notes={
        "entry": "The lines with the same number are one entry, whose debits equal its credits.",
        "ledger_code": "The firm's own code for the purpose, or the purpose itself where none is set.",
    },
    warnings=(unmarked_days_of, warn_of_late_inputs),
    route=Route(about="What a day or a month booked and paid, as balanced entries under the firm's ledger codes."),
)
