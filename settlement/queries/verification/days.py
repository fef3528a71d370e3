"""Settles every day again from the stored inputs, and compares."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import cache
from typing import NamedTuple, cast

from django.db.models import Count, Min

from contracts.queries.prices import prices_on
from contracts.rules.market import Market
from foundation import db
from foundation.days import each_day
from foundation.exact import PRODUCT_UNITS_AN_AMOUNT, Amount, Price, amount_decimal
from foundation.fields import units
from foundation.messages import message as _
from foundation.progress import Progress
from foundation.wording import with_aside
from indexes.queries.publications import values_on
from settlement.models import Account, Accrual, Batch, Holding, LedgerLine, Run
from settlement.queries.state import (
    Accounts,
    DayInputs,
    all_accounts,
    first_trade_day,
    latest_run,
    packed_holdings,
    through,
)
from settlement.queries.verification.runs import books_for
from settlement.rules.day import DELIVERY, AccountDay, Booked, Positions, differences, step_for
from settlement.rules.packing import BYTES_A_POSITION, unpack

# By run, and by whether they are paid monthly.
_Sums = Counter[tuple[int, bool]]


class _Booked(NamedTuple):
    pk: int
    run: int
    contract: int
    kind: int
    quantity: int
    cost: Price
    price: Price | None
    amount: Amount


def _span(run: Run | None) -> tuple[date, date]:
    """The first and last day that may have rows, a day that was cut off included."""
    last = run.day if run and not run.completed_at else through(run)
    first = first_trade_day()
    return (first, last) if first and last else (date.max, date.min)


class _ContractNotOpen(Exception):
    """An account holds a contract that the day has no step for, so no later day can be settled again."""


def day_differences(market: Market, progress: Progress) -> Iterator[str]:
    """Yields where the stored lines, positions and amounts to pay differ from those of settling each day again."""
    run = latest_run()
    if run is None:
        return
    accounts = all_accounts()
    runs = Run.objects.in_bulk()
    positions: dict[int, Positions] = defaultdict(dict)
    days = list(each_day(*_span(run)))
    inputs = None
    for done, day in enumerate(days):
        progress(day.isoformat(), done, len(days))
        inputs = DayInputs(market, day, run.marks, inputs)
        try:
            yield from _DayChecker(inputs, runs).check(accounts, positions, _accounts_waiting(run, day))
        except _ContractNotOpen as error:
            yield str(error)
            return


def _accounts_waiting(run: Run, day: date) -> set[int]:
    """Of a day that was cut off, the accounts whose batches are left. They must have nothing yet."""
    waiting: set[int] = set()
    for batch in Batch.objects.filter(run=run, run__day=day):
        waiting.update(batch.accounts)
    return waiting


def _holds(packed: bytes, positions: Positions) -> bool:
    return len(packed) == BYTES_A_POSITION * len(positions) and unpack(packed) == positions


class _DayChecker:
    def __init__(self, inputs: DayInputs, runs: Mapping[int, Run]) -> None:
        self.inputs = inputs
        self.day = inputs.day
        self._runs = runs
        self._price_then = cache(self._price_used)
        self._prices = cache(lambda mark: prices_on(self.day, up_to_id=mark))
        self._values = cache(lambda mark: values_on(self.day, up_to_id=mark))

    def check(self, accounts: Accounts, positions: dict[int, Positions], waiting: set[int]) -> Iterator[str]:
        """Yields the day's differences, and brings `positions` from the eve's close to the day's."""
        balance = 0
        for some_accounts in db.chunks(accounts, 100):
            stored = packed_holdings(self.day, some_accounts)
            lines = _lines(self.day, some_accounts)
            accrued = _accrued(self.day, some_accounts)
            for account in some_accounts:
                code = accounts[account]
                if account in waiting:
                    result = AccountDay(lines=[], closing={}, cascaded=[], unpriced=[])
                else:
                    result = self._settle(account, code, positions[account])
                positions[account] = result.closing
                where = f"{self.day} {code}"
                yield from self._check_amounts(where, lines[account], accrued[account], result)
                if result.unpriced or not _holds(stored.get(account, b""), result.closing):
                    yield _("{subject}: the stored positions differ").format(subject=where)
                balance += sum(line.amount for line in lines[account])
        if balance and not waiting:
            yield _("{day} sums to {amount}, not to zero").format(day=self.day, amount=amount_decimal(Amount(balance)))

    def _settle(self, account: int, code: str, opening: Positions) -> AccountDay:
        try:
            return self.inputs.settle(account, opening)
        except KeyError:
            reason = _("{account} on {day} holds a contract that is not open")
            raise _ContractNotOpen(reason.format(account=code, day=self.day)) from None

    def _check_amounts(self, where: str, lines: Sequence[_Booked], accrued: _Sums, result: AccountDay) -> Iterator[str]:
        steps = self.inputs.steps
        contracts = self.inputs.contracts
        booked: Counter[tuple[int, int]] = Counter()
        to_pay: _Sums = Counter()
        for pk, run, contract, kind, quantity, cost, price, amount in lines:
            step = steps.get(contract)
            is_monthly = step is not None and step.paid_monthly and kind == DELIVERY
            to_pay[run, is_monthly] += amount
            # A correction's figures give its own amount together with those booked before it.
            booked[contract, kind] += amount
            gain = quantity * (price or 0) - cost
            if step is None or booked[contract, kind] * PRODUCT_UNITS_AN_AMOUNT != step.volume * gain:
                fault = _("{subject}: line {line} does not follow from its own figures")
            elif not self._could_book(run):
                fault = _("{subject}: line {line} belongs to no run of that day")
            elif quantity and price != self._price_then(run, contract):
                fault = _("{subject}: line {line} does not have the price that its run used")
            else:
                continue
            yield fault.format(subject=where, line=pk)
        for contract, kind, *_operands, change in differences(result.lines, cast(Booked, booked), steps):
            name = contracts[contract].name if contract in contracts else contract
            stored = Amount(booked[contract, kind])
            yield differs(f"{where} {name}", stored, Amount(stored + change))
        # Run by run, since the run decides the payment: sums that cancel out could be paid on different days.
        if to_pay != accrued:
            yield _("{subject}: the amounts to pay differ from the ledger").format(subject=where)

    def _could_book(self, run_id: int) -> bool:
        run = self._runs.get(run_id)
        return run is not None and books_for(run, self.day)

    def _price_used(self, run_id: int, contract: int) -> Price | None:
        run = self._runs[run_id]
        inputs = self.inputs
        prices = self._prices(run.price_mark)
        values = self._values(run.publication_mark)
        return step_for(inputs.market, inputs.contracts[contract], self.day, prices, values, inputs.ids).price


def _lines(day: date, accounts: Sequence[int]) -> dict[int, list[_Booked]]:
    columns = ("account", "pk", "run", "contract", "kind", "quantity", units("cost"), units("price"), units("amount"))
    lines = defaultdict(list)
    for account, *line in sorted(LedgerLine.objects.filter(account__in=accounts, day=day).values_list(*columns)):
        lines[account].append(_Booked(*line))
    return lines


def _accrued(day: date, accounts: Sequence[int]) -> dict[int, _Sums]:
    accrued: dict[int, _Sums] = defaultdict(Counter)
    accruals = Accrual.objects.filter(account__in=accounts, day=day)
    for account, run, monthly, amount in accruals.values_list("account", "run", "monthly", units("amount")):
        accrued[account][run, monthly] += amount
    return accrued


def stray_rows() -> Iterator[str]:
    """Yields a count of the rows that settling each day again never meets: of another day, or of no account."""
    met = {"day__range": _span(latest_run()), "account__in": Account.objects.values("pk")}
    for rows, text in (
        (LedgerLine.objects.exclude(**met), _("Ledger lines outside the settled days: {count}")),
        (Accrual.objects.exclude(**met), _("Amounts to pay outside the settled days: {count}")),
        (Holding.objects.exclude(**met), _("Positions outside the settled days: {count}")),
    ):
        strays = rows.aggregate(count=Count("pk"), first=Min("day"))
        if strays["count"]:
            yield with_aside(text.format(count=strays["count"]), strays["first"])


def differs(subject: str, stored: Amount, computed: Amount) -> str:
    """Returns the finding that a stored amount is not the one worked out again."""
    return _("{subject}: stored {stored}, recomputed {computed}").format(
        subject=subject, stored=amount_decimal(stored), computed=amount_decimal(computed)
    )
