"""What the next `settle` would book, and what it still lacks."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple, TypedDict

from contracts.queries.market import current_market, stored_contracts
from contracts.rules.market import Contract, Market
from contracts.rules.products import Kind
from foundation import db
from foundation.days import DAY
from foundation.exact import amount_decimal
from settlement.models import Marks, Trade
from settlement.queries.causes import CauseNames
from settlement.queries.corrections import AccountCorrection, LateInputs, corrections, late_inputs
from settlement.queries.positions import books_by_day, of_accounts, shared_inputs
from settlement.queries.state import Accounts, Gap, all_accounts, latest_run, newest_marks, next_day, through
from settlement.rules.day import KIND_NAMES

CORRECTION_COLUMNS = ("date", "account", "contract", "kind", "amount_eur", "cause")


class PendingCorrection(TypedDict):
    date: date
    account: str
    contract: str
    kind: str
    amount_eur: Decimal
    cause: str


class _SinceLastRun(NamedTuple):
    """What has changed in the settled days since the latest run."""

    late: LateInputs
    newest: Marks
    settled_through: date

    def corrections(self) -> Iterator[AccountCorrection]:
        """Yields what the next settlement would make of those changes."""
        for batch in corrections(current_market(), self.late, self.newest, self.settled_through):
            yield from batch


def _since_last_run() -> _SinceLastRun | None:
    run = latest_run()
    last = through(run)
    if run is None or last is None:
        return None
    newest = newest_marks()
    return _SinceLastRun(late_inputs(run.marks, newest, last), newest, last)


def _account_corrections() -> Iterator[AccountCorrection]:
    if changes := _since_last_run():
        yield from changes.corrections()


def has_late_inputs(accounts: Accounts | None = None) -> bool:
    """Returns whether the next run has settled days to look at again, for anyone or for these accounts."""
    changes = _since_last_run()
    if changes is None:
        return False
    if accounts is None:
        return bool(changes.late.days)
    return bool(changes.late.prices) or changes.late.has_trades_of(accounts)


def has_corrections_to_book(accounts: Accounts) -> bool:
    """Returns whether a settled day of these accounts has a changed trade, or an amount that a revised price changes.

    It settles those days again, so it is slower and more exact than `corrections_wait_for`.
    """
    changes = _since_last_run()
    if changes is None:
        return False
    if changes.late.has_trades_of(accounts):
        return True
    if not changes.late.prices:
        return False
    for correction in changes.corrections():
        if correction.account in accounts and (correction.lines or correction.gaps):
            return True
    return False


def corrections_wait_for(accounts: Accounts) -> bool:
    """Returns whether a settled day of these accounts has a changed trade, or used a price that is now revised."""
    changes = _since_last_run()
    if changes is None:
        return False
    late = changes.late
    if late.has_trades_of(accounts):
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
            for contract in book:
                yield eve + DAY, contract
    for some_days in db.chunks(days):
        trades = Trade.objects.filter(of_accounts(accounts), trade_date__in=some_days)
        for day, name in trades.values_list("trade_date", "contract__name").distinct():
            yield day, market.named(name)


def _needed_for(market: Market, contract: Contract, day: date) -> Gap | None:
    if day >= contract.period.first:
        return Gap(day, True, contract.product.index)
    if contract.product.kind == Kind.FUTURE:
        return Gap(day, False, market.price_source(contract).name)
    return None


def pending_corrections() -> Iterator[PendingCorrection]:
    """Yields the lines that would be booked. They are void while `correction_gaps` has any."""
    accounts = all_accounts()
    contracts = stored_contracts(current_market())
    causes = CauseNames()
    for correction in _account_corrections():
        for line, cause in correction.lines:
            contract_id, kind, _quantity, _cost, _price, amount = line
            yield {
                "date": correction.day,
                "account": accounts[correction.account],
                "contract": contracts[contract_id].name,
                "kind": KIND_NAMES[kind],
                "amount_eur": amount_decimal(amount),
                "cause": causes.describe(cause),
            }


def correction_gaps() -> list[Gap]:
    """Returns the prices and indexes that the corrections lack."""
    gaps: set[Gap] = set()
    for correction in _account_corrections():
        gaps |= correction.gaps
    return sorted(gaps)


def next_day_gaps() -> list[Gap]:
    """Returns the prices and indexes that the next day to settle lacks."""
    day = next_day(latest_run())
    return shared_inputs(day, newest_marks()).gaps() if day else []
