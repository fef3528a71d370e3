"""What was really made: the booked result, the change in unrealised value, and their total."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from contracts.rules.market import Contract
from foundation.days import DAY
from foundation.deferred import converted
from foundation.exact import Amount, amount_decimal
from settlement.queries.ledger import results_by_day, settled_days
from settlement.queries.results import RowKey, parts_by_row, result_row
from settlement.queries.state import Accounts
from settlement.queries.unrealised import Change, Closes, price_remarks
from settlement.rules.results import Part


class PeriodResult(NamedTuple):
    booked_eur: Decimal
    # Both are None where a price is lacking.
    unrealised_change_eur: Decimal | None
    total_eur: Decimal | None
    # Sentences on the prices that are lacking, or older than the close.
    remarks: list[str]

    @property
    def known_eur(self) -> Decimal:
        """Returns the total, or the booked result where the total is not known."""
        return self.booked_eur if self.total_eur is None else self.total_eur


class WholeResultRow(NamedTuple):
    """The columns of `ResultRow`, and one more."""

    date: date
    account: str
    product: str
    contract: str
    price_move_eur: Decimal
    new_trades_eur: Decimal
    delivery_eur: Decimal
    corrections_eur: Decimal
    unrealised_change_eur: Decimal | None


def euros_if_known(amount: Amount | None) -> Decimal | None:
    """Returns an amount in euros, or None for one that lacks a price."""
    return None if amount is None else amount_decimal(amount)


def _with_total(booked_eur: Decimal, change: Amount | None, remarks: list[str]) -> PeriodResult:
    change_eur = euros_if_known(change)
    total_eur = None if change_eur is None else booked_eur + change_eur
    return PeriodResult(booked_eur, change_eur, total_eur, remarks)


def result_of(booked_eur: Decimal, change: Change) -> PeriodResult:
    """Returns a period's result, given what was booked in it and how its unrealised value changed."""
    return _with_total(booked_eur, change.total, price_remarks(change.values_used))


def contract_results(parts: Mapping[Contract, Counter[Part]], change: Change | None) -> dict[Contract, PeriodResult]:
    """Returns the result of each contract that booked something or changed in value, the largest total first.

    One whose total is not known stands by what it booked. Without a `change`, only what was booked counts.
    """
    movements = change.by_contract if change else {}
    results = {}
    for contract in {*parts, *movements}:
        changed = movements[contract].change if contract in movements else Amount(0)
        if contract in parts or changed != 0:
            booked = Amount(parts[contract].total() if contract in parts else 0)
            results[contract] = _with_total(amount_decimal(booked), changed, remarks=[])
    largest_first = sorted(results, key=lambda contract: (-abs(results[contract].known_eur), contract.name))
    return {contract: results[contract] for contract in largest_first}


def period_results(
    accounts: Accounts,
    periods: Sequence[tuple[date, date]],
    booked_by_day: Sequence[tuple[date, Decimal]] | None = None,
    closes: Closes | None = None,
) -> list[PeriodResult]:
    """Returns the result of each period, which is a first and a last settled day.

    A caller that already holds `results_by_day`, or has valued some closes, passes them on.
    """
    closes = closes or Closes(accounts)
    if booked_by_day is None:
        latest = max((last for _first, last in periods), default=date.min)
        booked_by_day = results_by_day(accounts, latest)
    results = []
    for first, last in periods:
        amounts = [amount for day, amount in booked_by_day if first <= day <= last]
        # Cascades only move value between contracts, so a total need not look for them.
        change = Change(closes.at(first - DAY), closes.at(last), cascades=[])
        results.append(result_of(sum(amounts, Decimal(0)), change))
    return results


def whole_result_rows(accounts: Accounts, first: date, last: date) -> tuple[Sequence[WholeResultRow], list[str]]:
    """Returns a row for each day, account and contract that booked something or changed in value.

    The sentences that come with them name the prices that are lacking.
    """
    closes = Closes(accounts)
    changes: dict[RowKey, Amount | None] = {}
    values_used = []
    for day in settled_days(first, last):
        change = closes.change(day, day)
        values_used += change.values_used
        for held, movement in change.by_position.items():
            if (amount := movement.change) != 0:
                changes[RowKey(day, held.account, held.contract)] = amount
    parts = parts_by_row(accounts, first, last)

    def rows(keys: Sequence[RowKey]) -> Iterator[WholeResultRow]:
        for key in keys:
            change_eur = euros_if_known(changes.get(key, Amount(0)))
            yield WholeResultRow(*result_row(key, parts[key]), change_eur)

    return converted(sorted({*parts, *changes}, key=RowKey.sort_key), rows), price_remarks(values_used)
