"""What the next `settle` would book, and what it still lacks."""

from collections.abc import Iterator
from typing import Any

from contracts.queries.market import current_market, stored_contracts
from foundation.exact import amount_decimal
from settlement.queries.causes import CauseNames
from settlement.queries.corrections import AccountCorrection, corrections, late_inputs
from settlement.queries.state import Accounts, DayInputs, Gap, all_accounts, latest_run, newest_marks, next_day, through
from settlement.rules.day import KIND_NAMES

CORRECTION_COLUMNS = ("date", "account", "contract", "kind", "amount_eur", "cause")


def _pending() -> Iterator[AccountCorrection]:
    run, marks = latest_run(), newest_marks()
    if run and (last := through(run)):
        for found in corrections(current_market(), late_inputs(run.marks, marks, last), marks, last):
            yield from found


def has_late_inputs(accounts: Accounts | None = None) -> bool:
    """Whether the next run has settled days to look at again, for anyone or for these accounts."""
    run = latest_run()
    if run is None or (last := through(run)) is None:
        return False
    late = late_inputs(run.marks, newest_marks(), last)
    return bool(late.prices) or any(accounts is None or traded.keys() & accounts for traded in late.trades.values())


def pending_corrections() -> Iterator[dict[str, Any]]:
    """The lines that would be booked. Void while `correction_gaps` has any."""
    accounts, contracts, causes = all_accounts(), stored_contracts(current_market()), CauseNames()
    for correction in _pending():
        for (contract_id, kind, _quantity, _cost, _price, amount), cause in correction.lines:
            yield {
                "date": correction.day,
                "account": accounts[correction.account],
                "contract": contracts[contract_id].name,
                "kind": KIND_NAMES[kind],
                "amount_eur": amount_decimal(amount),
                "cause": causes.describe(cause),
            }


def correction_gaps() -> list[Gap]:
    return sorted({gap for correction in _pending() for gap in correction.gaps})


def next_day_gaps() -> list[Gap]:
    day = next_day(latest_run())
    return DayInputs(current_market(), day, newest_marks()).gaps() if day else []
