"""What the next `settle` would book, and what it still lacks."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from contracts.queries.market import current_market, stored_contracts
from contracts.rules.market import Contract, Market
from contracts.rules.products import Kind
from foundation import db
from foundation.days import DAY
from foundation.exact import amount_decimal
from settlement.models import Trade
from settlement.queries.causes import CauseNames
from settlement.queries.corrections import AccountCorrection, corrections, late_inputs
from settlement.queries.positions import books_by_day, of_accounts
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


def corrections_wait_for(accounts: Accounts) -> bool:
    """Returns whether a settled day of these accounts has a changed trade, or used a price that is now revised."""
    run = latest_run()
    if run is None or (last := through(run)) is None:
        return False
    late = late_inputs(run.marks, newest_marks(), last)
    if any(traded.keys() & accounts for traded in late.trades.values()):
        return True
    market = current_market()
    for day, contract in _held_or_traded(market, accounts, sorted(late.prices)):
        if _needed_for(market, contract, day) in late.prices[day]:
            return True
    return False


def _held_or_traded(market: Market, accounts: Accounts, days: list[date]) -> Iterator[tuple[date, Contract]]:
    """The contracts that each day's settlement worked on."""
    if not days:
        return
    for eve, held in books_by_day(accounts, [day - DAY for day in days]):
        for _account, book in held:
            yield from ((eve + DAY, contract) for contract in book)
    for some in db.chunks(days):
        trades = Trade.objects.filter(of_accounts(accounts), trade_date__in=some)
        for day, name in trades.values_list("trade_date", "contract__name").distinct():
            yield day, market.named(name)


def _needed_for(market: Market, contract: Contract, day: date) -> Gap | None:
    if day >= contract.period.first:
        return Gap(day, True, contract.product.index)
    if contract.product.kind == Kind.FUTURE:
        return Gap(day, False, market.price_source(contract).name)
    return None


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
