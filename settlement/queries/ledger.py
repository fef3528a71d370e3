"""Ledger lines and their totals. Lines of a day that is still being settled never show."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import QuerySet, Sum

from contracts.queries.market import contracts_by_id, current_market
from contracts.rules.market import Contract
from foundation import db
from foundation.days import DAY, each_day
from foundation.exact import amount_decimal
from foundation.fields import units
from indexes.queries.publications import methods_on
from settlement.models import Accrual, LedgerLine, Run
from settlement.queries.causes import CauseNames
from settlement.queries.state import Accounts, first_trade_day, settled_through
from settlement.rules.day import DELIVERY, KIND_NAMES

_COLUMNS = ("pk", "day", "account_id", "contract_id", "kind", "quantity", units("price"), units("amount"), "cause")
_MARK = "run__publication_mark"


class ContractSum(NamedTuple):
    contract: str
    amount_eur: Decimal


def visible_lines(accounts: Accounts, first: date = date.min, last: date = date.max) -> QuerySet[LedgerLine]:
    last = min(last, settled_through() or date.min)
    return LedgerLine.objects.filter(account__in=list(accounts), day__range=(first, last))


def earlier_corrections(
    accounts: Accounts, first: date, last: date, *, booked_from: date | None = None
) -> QuerySet[LedgerLine]:
    """Returns the corrections that were booked from `first`, or `booked_from`, to `last`, of days before `first`.

    A correction is booked on the first day that is not settled. Until that day is, the last settled one shows it.
    """
    until = last + DAY if last == settled_through() else last
    runs = Run.objects.filter(is_correction=True, day__range=(booked_from or first, until))
    run_ids = list(runs.values_list("pk", flat=True))
    return visible_lines(accounts, last=first - DAY).filter(run__in=run_ids)


def sums_by_contract(lines: QuerySet[LedgerLine]) -> list[ContractSum]:
    """Returns each contract's sum over the lines, the largest first, and none that comes to nothing."""
    totals = lines.values_list("contract__name").annotate(total=Sum("amount"))
    sums = [ContractSum(contract, total) for contract, total in totals if total]
    return sorted(sums, key=lambda row: (-abs(row.amount_eur), row.contract))


def narrowed(lines: QuerySet[LedgerLine], product: str, kind: str) -> QuerySet[LedgerLine]:
    if product:
        lines = lines.filter(contract__product=product)
    return lines.filter(kind__in=[code for code, name in KIND_NAMES.items() if name == kind]) if kind else lines


def line_values(lines: QuerySet[LedgerLine]) -> QuerySet[LedgerLine, Any]:
    """The columns that `LineRows` takes."""
    return lines.values_list(*_COLUMNS, _MARK)


class LineRows:
    """Turns `line_values` into rows, looking up each contract and cause once."""

    def __init__(self, accounts: Accounts) -> None:
        self._accounts, self._market, self._causes = accounts, current_market(), CauseNames()
        self._contracts: dict[int, Contract] = {}

    def __call__(self, lines: Sequence[Any]) -> Iterator[dict[str, Any]]:
        self._contracts |= contracts_by_id(self._market, {line[3] for line in lines} - self._contracts.keys())
        methods = methods_on({line[1] for line in lines})
        for pk, day, account, contract_id, kind, quantity, price, amount, cause, mark in lines:
            contract = self._contracts[contract_id]
            published = methods.get((contract.product.index, day), ()) if kind == DELIVERY else ()
            yield {
                "date": day,
                "account": self._accounts[account],
                "product": contract.product.code,
                "contract": contract.name,
                "kind": KIND_NAMES[kind],
                "amount_eur": amount_decimal(amount),
                "quantity": quantity,
                "price": None if price is None else contract.price(price),
                "line": pk,
                "cause": self._causes.describe(cause) if cause else "",
                "index_method": next((method for newest, method in published if newest <= mark), ""),
            }


def ledger_rows(accounts: Accounts, first: date, last: date) -> Iterator[dict[str, Any]]:
    """By day, a few accounts at a time, so that memory does not grow with the range."""
    as_rows = LineRows(accounts)
    for day in settled_days(first, last):
        for some in db.chunks(sorted(accounts, key=accounts.__getitem__), 50):
            lines = line_values(LedgerLine.objects.filter(account__in=some, day=day))
            yield from as_rows(sorted(lines, key=lambda line: (accounts[line[2]], line[0])))


def settled_days(first: date, last: date) -> Iterable[date]:
    return each_day(max(first, first_trade_day() or date.max), min(last, settled_through() or date.min))


def daily_totals(lines: QuerySet[LedgerLine]) -> QuerySet[LedgerLine, Any]:
    keys = ("day", "account__code", "contract__product", "kind")
    return lines.values_list(*keys).annotate(total=Sum("amount")).order_by("-day", *keys[1:])


def total_row(row: Sequence[Any]) -> dict[str, Any]:
    day, account, product, kind, amount = row
    return {"date": day, "account": account, "product": product, "kind": KIND_NAMES[kind], "amount_eur": amount}


def results_by_day(accounts: Accounts, through: date) -> list[tuple[date, Any]]:
    """Each day's result, from the accruals: a hundredth of the ledger's rows."""
    accruals = Accrual.objects.filter(account__in=list(accounts), day__lte=through)
    return list(accruals.values_list("day").annotate(total=Sum("amount")).order_by("day"))
