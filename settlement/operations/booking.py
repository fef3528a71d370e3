"""Writes a day's batches, corrections and payments."""

import json
from collections import Counter
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from django.db import connection, transaction
from django.utils import timezone

from contracts.rules.market import Market
from foundation import db
from foundation.days import DAY, month_end, month_start
from foundation.exact import Amount, to_cents
from settlement.models import Accrual, Holding, LedgerLine, Marks, Payment, Run
from settlement.queries.corrections import AccountCorrection, LateInputs, corrections
from settlement.queries.state import DayInputs, Gap
from settlement.rules.day import Line, totals
from settlement.rules.packing import pack, unpack
from settlement.rules.payments import value_date

LINE_COLUMNS = ["run_id", "day", "account_id", "contract_id", "kind", "quantity", "cost", "price", "amount"]
_ACCRUAL_COLUMNS = ["run_id", "day", "account_id", "monthly", "amount"]
_HOLDING_COLUMNS = ["day", "account_id", "positions"]


def settle_batch(run: Run, inputs: DayInputs, *, wait: bool) -> bool:
    """Claims and settles one of the run's batches. Returns False if none is left.

    The claim is the transaction itself, so a worker that dies gives its batch back. With `wait`,
    batches that others are working on are waited for.
    """
    with transaction.atomic():
        accounts = _claim(run, wait=wait)
        if not accounts:
            return False
        day = run.day
        openings = inputs.packed_openings(accounts)
        # Plain tuples in the order of their tables' columns, since this is the inner loop of settling a day.
        accruals: list[tuple[object, ...]] = []
        closings: dict[int, bytes] = {}

        def lines_of(account: int) -> tuple[tuple[object, ...], list[Line]]:
            result = inputs.settle(account, unpack(openings.get(account, b"")))
            assert not result.unpriced, "a day is only opened once it lacks nothing"
            for monthly, amount in totals(result.lines, inputs.steps).items():
                accruals.append((account, monthly, amount))
            closings[account] = pack(result.closing)
            return (run.pk, day, account), result.lines

        # Worked out as they are written, so that PostgreSQL stores one account while we settle the next.
        db.insert_groups(LedgerLine, LINE_COLUMNS, map(lines_of, accounts))
        db.insert_groups(Accrual, _ACCRUAL_COLUMNS, [((run.pk, day), accruals)])
        holdings = [(account, packed) for account, packed in closings.items() if packed]
        db.insert_groups(Holding, _HOLDING_COLUMNS, [((day,), holdings)])
    inputs.stored_closings.update(closings)
    return True


def _claim(run: Run, *, wait: bool) -> list[int]:
    """Deletes one batch and gives its accounts. SQLite needs no row lock: it has one writer at a time."""
    lock = ""
    if connection.vendor != "sqlite":
        lock = "FOR UPDATE" if wait else "FOR UPDATE SKIP LOCKED"
    one = f"SELECT id FROM settlement_batch WHERE run_id = %s ORDER BY id LIMIT 1 {lock}"
    claimed = db.select(f"DELETE FROM settlement_batch WHERE id = ({one}) RETURNING accounts", [run.pk])
    if not claimed:
        return []
    (accounts,) = claimed[0]
    return list(json.loads(accounts))


def book_corrections(market: Market, late: LateInputs, marks: Marks, through: date) -> tuple[int, list[Gap]]:
    """Books the corrections, and returns the number of lines and the gaps. With gaps, the caller must roll back."""
    run = Run.objects.create(day=through + DAY, is_correction=True, completed_at=timezone.now(), **marks._asdict())
    count = 0
    gaps: set[Gap] = set()
    for of_one_day in corrections(market, late, marks, through):
        for correction in of_one_day:
            gaps |= correction.gaps
        if not gaps:
            count += _write_corrections(run, of_one_day)
    return count, sorted(gaps)


def _write_corrections(run: Run, of_one_day: list[AccountCorrection]) -> int:
    day = of_one_day[0].day.isoformat()
    lines = []
    accruals = []
    holdings = []
    for correction in of_one_day:
        account = correction.account
        for line, cause in correction.lines:
            lines.append((run.pk, day, account, *line, cause))
        for monthly, amount in correction.totals.items():
            accruals.append((run.pk, day, account, monthly, amount))
        if correction.closing:
            holdings.append((day, account, pack(correction.closing)))
    db.insert(LedgerLine, [*LINE_COLUMNS, "cause"], lines)
    db.insert(Accrual, _ACCRUAL_COLUMNS, accruals)
    moved = [correction.account for correction in of_one_day if correction.closing is not None]
    Holding.objects.filter(day=day, account__in=moved).delete()
    db.insert(Holding, _HOLDING_COLUMNS, holdings)
    return len(lines)


class _Payable(NamedTuple):
    """The accruals of one kind over some days."""

    monthly: bool
    first: date
    last: date


def issue_payments(market: Market, settled: date) -> None:
    """Stores the payments valued the day after a settled day, which are final. The caller holds the write lock."""
    due = settled + DAY
    if not market.calendar.is_open(due):
        return
    # Whatever is unpaid and daily is due now; so is each month of swaps whose day has come.
    payables = [_Payable(monthly=False, first=date.min, last=settled)]
    for month in _swap_months_due(market, settled):
        payables.append(_Payable(monthly=True, first=month, last=month_end(month)))
    totals_due: Counter[int] = Counter()
    for payable in payables:
        for account, amount in _give_value_date(payable, due):
            totals_due[account] += amount
    payments = []
    for account, total in sorted(totals_due.items()):
        if total:
            payments.append((account, due.isoformat(), to_cents(Amount(total)), total))
    db.insert(Payment, ["account_id", "value_date", "amount", "exact"], payments)


def _give_value_date(payable: _Payable, due: date) -> list[tuple[int, Amount]]:
    """Marks the accruals that are still unpaid as paid on this day, and gives the account and amount of each."""
    where = "WHERE value_date IS NULL AND monthly = %s AND day BETWEEN %s AND %s"
    sql = f"UPDATE settlement_accrual SET value_date = %s {where} RETURNING account_id, amount"
    return db.select(sql, [due.isoformat(), payable.monthly, payable.first.isoformat(), payable.last.isoformat()])


def _swap_months_due(market: Market, settled: date) -> Iterable[date]:
    """The first days of the months whose unpaid swap amounts are valued the day after `settled`."""
    sql = "SELECT MIN(day) FROM settlement_accrual WHERE value_date IS NULL AND monthly = %s"
    (first_unpaid,) = db.select(sql, [True])[0]
    # SQLite gives the day as text.
    month = month_start(date.fromisoformat(str(first_unpaid or settled)))
    while month_end(month) <= settled:
        if value_date(market, month, monthly=True, issued_through=settled) == settled + DAY:
            yield month
        month = month_start(month, 1)
