"""Writes a day's batches, corrections and payments."""

import json
from collections import Counter
from collections.abc import Iterable
from datetime import date

from django.db import connection, transaction
from django.utils import timezone

from contracts.rules.market import Market
from foundation import db
from foundation.days import DAY, month_end, month_start
from foundation.exact import to_cents
from settlement.models import Accrual, Holding, LedgerLine, Marks, Payment, Run
from settlement.queries.corrections import AccountCorrection, LateInputs, corrections
from settlement.queries.state import DayInputs, Gap, packed_holdings
from settlement.rules.day import Line, totals
from settlement.rules.packing import pack, unpack
from settlement.rules.payments import value_date

LINE_COLUMNS = ["run_id", "day", "account_id", "contract_id", "kind", "quantity", "cost", "price", "amount"]
_ACCRUAL_COLUMNS = ["run_id", "day", "account_id", "monthly", "amount"]
_HOLDING_COLUMNS = ["day", "account_id", "positions"]


def settle_batch(run: Run, inputs: DayInputs, *, wait: bool) -> bool:
    """Claim and settle one of the run's batches; False if none is left.

    The claim is the transaction itself, so a worker that dies gives its batch back. With `wait`,
    batches that others are working on are waited for.
    """
    with transaction.atomic():
        accounts = _claim(run, wait=wait)
        if not accounts:
            return False
        day, openings = run.day, packed_holdings(run.day - DAY, accounts)
        accruals: list[tuple[object, ...]] = []
        closings: list[tuple[object, ...]] = []

        def lines_of(account: int) -> tuple[tuple[object, ...], list[Line]]:
            result = inputs.settle(account, unpack(openings.get(account, b"")))
            assert not result.unpriced, "a day is only opened once it lacks nothing"
            accruals.extend((account, *total) for total in totals(result.lines, inputs.steps).items())
            if result.closing:
                closings.append((account, pack(result.closing)))
            return (run.pk, day, account), result.lines

        # Worked out as they are written, so that PostgreSQL stores one account while we settle the next.
        db.insert_groups(LedgerLine, LINE_COLUMNS, map(lines_of, accounts))
        db.insert_groups(Accrual, _ACCRUAL_COLUMNS, [((run.pk, day), accruals)])
        db.insert_groups(Holding, _HOLDING_COLUMNS, [((day,), closings)])
    return True


def _claim(run: Run, *, wait: bool) -> list[int]:
    """Deletes one batch and gives its accounts. SQLite needs no row lock: it has one writer at a time."""
    lock = "" if connection.vendor == "sqlite" else "FOR UPDATE" if wait else "FOR UPDATE SKIP LOCKED"
    one = f"SELECT id FROM settlement_batch WHERE run_id = %s ORDER BY id LIMIT 1 {lock}"
    claimed = db.select(f"DELETE FROM settlement_batch WHERE id = ({one}) RETURNING accounts", [run.pk])
    return list(json.loads(claimed[0][0])) if claimed else []


def book_corrections(market: Market, late: LateInputs, marks: Marks, through: date) -> tuple[int, list[Gap]]:
    """The number of lines booked, and the gaps. If there are gaps the caller must roll back."""
    run = Run.objects.create(day=through + DAY, is_correction=True, completed_at=timezone.now(), **marks._asdict())
    count, gaps = 0, set[Gap]()
    for found in corrections(market, late, marks, through):
        gaps.update(*(correction.gaps for correction in found))
        if not gaps:
            count += _write_corrections(run, found)
    return count, sorted(gaps)


def _write_corrections(run: Run, found: list[AccountCorrection]) -> int:
    day = found[0].day.isoformat()
    lines = [(run.pk, day, each.account, *line, cause) for each in found for line, cause in each.lines]
    db.insert(LedgerLine, [*LINE_COLUMNS, "cause"], lines)
    db.insert(
        Accrual, _ACCRUAL_COLUMNS, [(run.pk, day, e.account, *total) for e in found for total in e.totals.items()]
    )
    moved = {each.account: each.closing for each in found if each.closing is not None}
    Holding.objects.filter(day=day, account__in=moved).delete()
    db.insert(Holding, _HOLDING_COLUMNS, [(day, account, pack(held)) for account, held in moved.items() if held])
    return len(lines)


def issue_payments(market: Market, settled: date) -> None:
    """Once a day is settled, the payments valued the next day are final. The caller holds the write lock."""
    due = settled + DAY
    if not market.calendar.is_open(due):
        return
    # Whatever is unpaid and daily is due now; so is each month of swaps whose day has come.
    spans = [(False, date.min, settled), *((True, m, month_end(m)) for m in _swap_months_due(market, settled))]
    totals_due: Counter[int] = Counter()
    for monthly, first, last in spans:
        where = "WHERE value_date IS NULL AND monthly = %s AND day BETWEEN %s AND %s"
        sql = f"UPDATE settlement_accrual SET value_date = %s {where} RETURNING account_id, amount"
        for account, amount in db.select(sql, [due.isoformat(), monthly, first.isoformat(), last.isoformat()]):
            totals_due[account] += amount
    rows = [
        (account, due.isoformat(), to_cents(exact), exact) for account, exact in sorted(totals_due.items()) if exact
    ]
    db.insert(Payment, ["account_id", "value_date", "amount", "exact"], rows)


def _swap_months_due(market: Market, settled: date) -> Iterable[date]:
    """The first days of the months whose unpaid swap amounts are valued the day after `settled`."""
    unpaid = db.select("SELECT MIN(day) FROM settlement_accrual WHERE value_date IS NULL AND monthly = %s", [True])
    month = month_start(date.fromisoformat(str(unpaid[0][0] or settled)))
    while month_end(month) <= settled:
        if value_date(market, month, monthly=True, issued_through=settled) == settled + DAY:
            yield month
        month = month_start(month, 1)
