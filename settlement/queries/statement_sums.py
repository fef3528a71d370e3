"""A statement in cents that add up on paper. Each figure is rounded once, and what is left over is shown."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple

from foundation.exact import in_cents
from settlement.queries.statement_rows import BalanceRow, ContractRow, Statement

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
    """Returns the statement's balances and its results by contract, in cents, with their totals."""
    balances = [_balance(row) for row in statement.balances]
    contracts = list(_contracts(statement, balances))
    return Sums(balances, contracts, _total_balance(balances), _total_earnings(contracts))


def rounded(amount: Decimal) -> Decimal:
    """Returns `in_cents` of an amount. Most of a statement's cells are zero, and those need no arithmetic."""
    return in_cents(amount) if amount else ZERO


def _balance(row: BalanceRow) -> Balance:
    opening = in_cents(row["opening-unpaid"])
    result = in_cents(row["result"])
    closing = in_cents(row["closing-unpaid"])
    rounding = closing - opening - result + row["payments"]
    return Balance(row["account"], opening, result, row["payments"], rounding, closing)


def _earnings(row: ContractRow) -> Earnings:
    marks = rounded(row["mark-to-market"])
    delivery = rounded(row["delivery"])
    corrections = rounded(row["correction"])
    result = rounded(row["result"])
    rounding = result - marks - delivery - corrections
    return Earnings(row["account"], row["contract"], marks, delivery, corrections, rounding, result)


def _contracts(statement: Statement, balances: list[Balance]) -> Iterator[Earnings]:
    """A row with no contract holds the cents between an account's result and those of its contracts."""
    rows = statement.by_contract()
    for balance in balances:
        earnings = [_earnings(row) for row in rows if row["account"] == balance.account]
        yield from earnings
        left_over = balance.result - _total(row.result for row in earnings)
        if left_over:
            yield Earnings(balance.account, "", ZERO, ZERO, ZERO, rounding=left_over, result=left_over)


def _total_balance(balances: list[Balance]) -> Balance:
    return Balance(
        account="",
        opening=_total(row.opening for row in balances),
        result=_total(row.result for row in balances),
        payments=_total(row.payments for row in balances),
        rounding=_total(row.rounding for row in balances),
        closing=_total(row.closing for row in balances),
    )


def _total_earnings(contracts: list[Earnings]) -> Earnings:
    return Earnings(
        account="",
        contract="",
        marks=_total(row.marks for row in contracts),
        delivery=_total(row.delivery for row in contracts),
        corrections=_total(row.corrections for row in contracts),
        rounding=_total(row.rounding for row in contracts),
        result=_total(row.result for row in contracts),
    )


def _total(amounts: Iterable[Decimal]) -> Decimal:
    return sum(amounts, ZERO)
