"""A statement's number and its date of issue. Both follow from the record, so neither is stored.

Accountants file statements by these numbers, so the way in which they are made must never change.
"""

from collections.abc import Iterable
from datetime import date
from hashlib import sha256

from foundation.days import MADRID, month_end
from settlement.models import Run
from settlement.queries.state import Accounts
from settlement.queries.statement_rows import Statement

_ACCOUNTS_LETTERS = 10
_RESTATEMENT_LETTERS = 6
# A note is left out, since it is worded in the reader's language.
_FIGURES = (
    "section",
    "date",
    "account",
    "contract",
    "reference",
    "quantity",
    "price",
    "amount_eur",
    "mwh",
    "market_price",
)


def number_of(statement: Statement, accounts: Accounts, asked_last: date) -> str:
    """Returns the number of a statement as issued: its period, its accounts and, if provisional, its last day."""
    # An account that a member takes up later has no balance here, and so changes no earlier number.
    codes = [balance["account"] for balance in statement.balances]
    if not codes and accounts:
        codes = [accounts[min(accounts)]]
    number = f"{_period(statement.first, asked_last)}-{_digest(codes, _ACCOUNTS_LETTERS)}"
    return f"{number}-P{statement.last:%m%d}" if statement.is_partial else number


def restated_number(statement: Statement) -> str:
    """Returns the number as issued, with an ending that tells this restatement from any other."""
    lines = []
    for row in statement.rows():
        if row["amount_eur"] != 0:
            lines.append("\t".join(str(row[column]) for column in _FIGURES))
    return f"{statement.number}-R{_digest(lines, _RESTATEMENT_LETTERS)}"


def date_of_issue(last: date) -> date | None:
    """Returns the day, on Madrid's clock, on which settlement first reached a statement's last day."""
    runs = Run.objects.filter(is_correction=False, completed_at__isnull=False, day__gte=last)
    completed_at = runs.order_by("day").values_list("completed_at", flat=True).first()
    return completed_at.astimezone(MADRID).date() if completed_at else None


def _period(first: date, last: date) -> str:
    if first == last:
        return f"{first:%Y%m%d}"
    if first.day == 1 and last == month_end(first):
        return f"{first:%Y%m}"
    return f"{first:%Y%m%d}-{last:%Y%m%d}"


def _digest(lines: Iterable[str], length: int) -> str:
    text = "\n".join(sorted(lines))
    return sha256(text.encode()).hexdigest().upper()[:length]
