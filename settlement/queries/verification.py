"""Settles every day again from the stored inputs, and compares."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import Any

from django.db.models import Sum
from django.utils.translation import gettext as _

from contracts.queries.market import current_market
from foundation import db
from foundation.days import each_day
from foundation.exact import AMOUNT_PLACES, CENT_PLACES, amount_decimal, to_cents, to_units
from foundation.fields import units
from foundation.progress import Progress, silent
from settlement.models import Accrual, LedgerLine, Payment
from settlement.queries.state import Accounts, DayInputs, all_accounts, first_trade_day, holdings, latest_run, through
from settlement.rules.day import AccountDay, Positions, differences, totals


def ledger_differences(progress: Progress = silent) -> Iterator[str]:
    """Inputs newer than the latest run are left out: they are corrections still to be booked."""
    run, first, accounts = latest_run(), first_trade_day(), all_accounts()
    last, market, seen = through(run), current_market(), 0
    positions: dict[int, Positions] = defaultdict(dict)
    inputs = None
    days = list(each_day(first, last)) if first and last else []
    for done, day in enumerate(days):
        assert run
        progress(day.isoformat(), done, len(days))
        inputs, balance = DayInputs(market, day, run.marks, inputs), 0
        for some in db.chunks(accounts, 100):
            stored, lines, accrued = holdings(day, some), _lines(day, some), _accrued(day, some)
            for account in some:
                try:
                    result = inputs.settle(account, positions[account])
                except KeyError:
                    yield _("{account} on {day} holds a contract that is not open").format(
                        account=accounts[account], day=day
                    )
                    return
                positions[account] = result.closing
                where = f"{day} {accounts[account]}"
                yield from _check_lines(where, lines[account], result, inputs)
                if result.closing != stored[account] or result.unpriced:
                    yield _("{subject}: the stored positions differ").format(subject=where)
                if _nonzero(totals(result.lines, inputs.steps)) != _nonzero(accrued[account]):
                    yield _("{subject}: the amounts to pay differ from the ledger").format(subject=where)
                balance += sum(line[-1] for line in lines[account])
                seen += len(lines[account])
        if balance:
            yield _("{day} sums to {amount}, not to zero").format(day=day, amount=amount_decimal(balance))
    open_day = run.day if run and not run.completed_at else date.min
    if strays := LedgerLine.objects.exclude(day=open_day).count() - seen:
        yield _("Ledger lines outside the settled days: {count}").format(count=strays)
    yield from _check_payments(accounts)


def _lines(day: date, accounts: Sequence[int]) -> dict[int, list[Any]]:
    columns = ("account", "pk", "contract", "kind", "quantity", units("cost"), units("price"), units("amount"))
    lines = defaultdict(list)
    for account, *line in sorted(LedgerLine.objects.filter(account__in=accounts, day=day).values_list(*columns)):
        lines[account].append(line)
    return lines


def _accrued(day: date, accounts: Sequence[int]) -> dict[int, Counter[bool]]:
    accrued: dict[int, Counter[bool]] = defaultdict(Counter)
    accruals = Accrual.objects.filter(account__in=accounts, day=day)
    for account, monthly, amount in accruals.values_list("account", "monthly", units("amount")):
        accrued[account][monthly] += amount
    return accrued


def _nonzero(sums: dict[bool, int]) -> dict[bool, int]:
    return {key: amount for key, amount in sums.items() if amount}


def _check_lines(where: str, lines: Iterable[Any], result: AccountDay, inputs: DayInputs) -> Iterator[str]:
    booked: Counter[tuple[int, int]] = Counter()
    for pk, contract, kind, quantity, cost, price, amount in lines:
        booked[contract, kind] += amount
        step = inputs.steps.get(contract)
        if step is None or 10 * booked[contract, kind] != step.volume * (quantity * (price or 0) - cost):
            yield _("{subject}: line {line} does not follow from its own figures").format(subject=where, line=pk)
    for contract, kind, *_operands, change in differences(result.lines, booked, inputs.steps):
        name = inputs.contracts[contract].name if contract in inputs.contracts else contract
        yield _differs(f"{where} {name}", booked[contract, kind], booked[contract, kind] + change)


def _check_payments(accounts: Accounts) -> Iterator[str]:
    for account, code in accounts.items():
        paid = Accrual.objects.filter(account=account).exclude(value_date=None).values_list("value_date")
        due = {day: to_units(total, AMOUNT_PLACES) for day, total in paid.annotate(total=Sum("amount"))}
        columns = ("value_date", units("amount"), units("exact"))
        issued = {day: rest for day, *rest in Payment.objects.filter(account=account).values_list(*columns)}
        for day in sorted(due.keys() | issued.keys()):
            exact = due.get(day, 0)
            if issued.get(day, [0, 0]) != [to_cents(exact), exact]:
                stored = issued.get(day, [0])[0] * 10 ** (AMOUNT_PLACES - CENT_PLACES)
                yield _differs(f"{_('payment')} {day} {code}", stored, exact)


def _differs(subject: str, stored: int, computed: int) -> str:
    return _("{subject}: stored {stored}, recomputed {computed}").format(
        subject=subject, stored=amount_decimal(stored), computed=amount_decimal(computed)
    )
