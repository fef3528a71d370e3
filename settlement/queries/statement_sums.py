"""A statement in cents that add up on paper. Each figure is rounded once, and what is left over is shown."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from foundation.exact import in_cents
from settlement.queries.statements import Statement

ZERO = Decimal("0.00")


class Balance(NamedTuple):
    """opening + result - payments + rounding = closing"""

    account: str
    opening: Decimal
    result: Decimal
    payments: Decimal
    rounding: Decimal
    closing: Decimal


class Earnings(NamedTuple):
    """marks + delivery + corrections + rounding = result"""

    account: str
    contract: str
    marks: Decimal
    delivery: Decimal
    corrections: Decimal
    rounding: Decimal
    result: Decimal


class Sums(NamedTuple):
    balances: list[Balance]
    contracts: list[Earnings]
    # The totals of those two lists.
    balance: Balance
    earnings: Earnings


def sums_of(statement: Statement) -> Sums:
    balances = []
    for row in statement.balances:
        opening, result, closing = (in_cents(row[key]) for key in ("opening-unpaid", "result", "closing-unpaid"))
        rounding = closing - opening - result + row["payments"]
        balances.append(Balance(row["account"], opening, result, row["payments"], rounding, closing))
    contracts = list(_contracts(statement, balances))
    balance = Balance("", *(sum((getattr(row, key) for row in balances), ZERO) for key in Balance._fields[1:]))
    earnings = Earnings("", "", *(sum((getattr(row, key) for row in contracts), ZERO) for key in Earnings._fields[2:]))
    return Sums(balances, contracts, balance, earnings)


def _contracts(statement: Statement, balances: list[Balance]) -> Iterator[Earnings]:
    """A row with no contract holds the cents between an account's result and those of its contracts."""
    rows = statement.by_contract()
    for balance in balances:
        left = balance.result
        for row in (row for row in rows if row["account"] == balance.account):
            keys = ("mark-to-market", "delivery", "correction", "result")
            marks, delivery, corrections, result = (in_cents(row[key]) for key in keys)
            rounding = result - marks - delivery - corrections
            yield Earnings(balance.account, row["contract"], marks, delivery, corrections, rounding, result)
            left -= result
        if left:
            yield Earnings(balance.account, "", ZERO, ZERO, ZERO, left, left)
