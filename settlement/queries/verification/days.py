"""Settles every day again from the stored inputs, and compares."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import cache
from typing import NamedTuple

from django.db.models import Count, Min

from contracts.queries.prices import prices_on
from contracts.rules.market import Market
from foundation import db
from foundation.days import each_day
from foundation.exact import amount_decimal
from foundation.fields import units
from foundation.messages import message as _
from foundation.progress import Progress
from indexes.queries.publications import values_on
from settlement.models import Account, Accrual, Batch, Holding, LedgerLine, Run
from settlement.queries.state import DayInputs, all_accounts, first_trade_day, latest_run, packed_holdings, through
from settlement.rules.day import DELIVERY, AccountDay, Positions, differences, step_for
from settlement.rules.packing import unpack

# By run, and by whether they are paid monthly.
_Sums = Counter[tuple[int, bool]]


class _Booked(NamedTuple):
    pk: int
    run: int
    contract: int
    kind: int
    quantity: int
    cost: int
    price: int | None
    amount: int


def _span(run: Run | None) -> tuple[date, date]:
    """The first and last day that may have rows, a day that was cut off included."""
    last = run.day if run and not run.completed_at else through(run)
    first = first_trade_day()
    return (first, last) if first and last else (date.max, date.min)


def day_differences(market: Market, progress: Progress) -> Iterator[str]:
    run, accounts, runs = latest_run(), all_accounts(), Run.objects.in_bulk()
    if run is None:
        return
    positions: dict[int, Positions] = defaultdict(dict)
    days, inputs = list(each_day(*_span(run))), None
    for done, day in enumerate(days):
        progress(day.isoformat(), done, len(days))
        inputs, balance = DayInputs(market, day, run.marks, inputs), 0
        # Of a day that was cut off, the accounts whose batches are left must have nothing yet.
        waiting = {pk for batch in Batch.objects.filter(run=run, run__day=day) for pk in batch.accounts}
        checker = _DayChecker(inputs, runs)
        for some in db.chunks(accounts, 100):
            stored, lines, accrued = packed_holdings(day, some), _lines(day, some), _accrued(day, some)
            for account in some:
                where = f"{day} {accounts[account]}"
                try:
                    result = (
                        AccountDay([], {}, [], []) if account in waiting else inputs.settle(account, positions[account])
                    )
                except KeyError:
                    reason = _("{account} on {day} holds a contract that is not open")
                    yield reason.format(account=accounts[account], day=day)
                    return
                positions[account] = result.closing
                yield from checker.check(where, lines[account], accrued[account], result)
                if result.unpriced or not _holds(stored.get(account, b""), result.closing):
                    yield _("{subject}: the stored positions differ").format(subject=where)
                balance += sum(line.amount for line in lines[account])
        if balance and not waiting:
            yield _("{day} sums to {amount}, not to zero").format(day=day, amount=amount_decimal(balance))


def _holds(packed: bytes, positions: Positions) -> bool:
    return len(packed) == 24 * len(positions) and unpack(packed) == positions


class _DayChecker:
    def __init__(self, inputs: DayInputs, runs: Mapping[int, Run]) -> None:
        self.inputs, self.day = inputs, inputs.day
        self._runs = runs
        self._price_then = cache(self._price_used)
        self._prices = cache(lambda mark: prices_on(self.day, up_to_id=mark))
        self._values = cache(lambda mark: values_on(self.day, up_to_id=mark))

    def check(self, where: str, lines: Sequence[_Booked], accrued: _Sums, result: AccountDay) -> Iterator[str]:
        steps, contracts = self.inputs.steps, self.inputs.contracts
        booked: Counter[tuple[int, int]] = Counter()
        sums: _Sums = Counter()
        for pk, run, contract, kind, quantity, cost, price, amount in lines:
            booked[contract, kind] += amount
            step = steps.get(contract)
            sums[run, bool(step and step.paid_monthly and kind == DELIVERY)] += amount
            if step is None or 10 * booked[contract, kind] != step.volume * (quantity * (price or 0) - cost):
                yield _("{subject}: line {line} does not follow from its own figures").format(subject=where, line=pk)
            elif not self._could_book(run):
                yield _("{subject}: line {line} belongs to no run of that day").format(subject=where, line=pk)
            elif quantity and price != self._price_then(run, contract):
                yield _("{subject}: line {line} does not have the price that its run used").format(
                    subject=where, line=pk
                )
        for contract, kind, *_operands, change in differences(result.lines, booked, steps):
            name = contracts[contract].name if contract in contracts else contract
            yield differs(f"{where} {name}", booked[contract, kind], booked[contract, kind] + change)
        # Run by run, since the run decides the payment: sums that cancel out could be paid on different days.
        if sums != accrued:
            yield _("{subject}: the amounts to pay differ from the ledger").format(subject=where)

    def _could_book(self, run_id: int) -> bool:
        run = self._runs.get(run_id)
        return run is not None and (run.day > self.day if run.is_correction else run.day == self.day)

    def _price_used(self, run_id: int, contract: int) -> int | None:
        run, inputs = self._runs[run_id], self.inputs
        prices, values = self._prices(run.price_mark), self._values(run.publication_mark)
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
    """Rows that settling each day again never meets: of another day, or of no account."""
    met = {"day__range": _span(latest_run()), "account__in": Account.objects.values("pk")}
    for rows, text in (
        (LedgerLine.objects.exclude(**met), _("Ledger lines outside the settled days: {count}")),
        (Accrual.objects.exclude(**met), _("Amounts to pay outside the settled days: {count}")),
        (Holding.objects.exclude(**met), _("Positions outside the settled days: {count}")),
    ):
        found = rows.aggregate(count=Count("pk"), first=Min("day"))
        if found["count"]:
            yield f"{text.format(count=found['count'])} ({found['first']})"


def differs(subject: str, stored: int, computed: int) -> str:
    return _("{subject}: stored {stored}, recomputed {computed}").format(
        subject=subject, stored=amount_decimal(stored), computed=amount_decimal(computed)
    )
