"""Ledger lines and their totals. Lines of a day that is still being settled never show."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from operator import itemgetter
from typing import NamedTuple, TypedDict

from django.db.models import QuerySet, Sum
from django.db.models.query import EmptyQuerySet

from contracts.queries.market import contracts_by_id, current_market
from contracts.rules.market import Contract
from foundation import db
from foundation.days import DAY, each_day
from foundation.exact import Amount, Price, amount_decimal
from foundation.fields import units
from indexes.queries.publications import methods_on
from settlement.models import LedgerLine
from settlement.queries.causes import CauseNames
from settlement.queries.state import Accounts, first_trade_day, ids_by_code, settled_through
from settlement.rules.day import DELIVERY, KIND_NAMES

_COLUMNS = ("pk", "day", "account_id", "contract_id", "kind", "quantity", units("price"), units("amount"), "cause")
_MARK = "run__publication_mark"
# `_COLUMNS` and `_MARK`. It is a plain tuple, since an export reads millions of them.
LineValues = tuple[int, date, int, int, int, int, Price | None, Amount, str | None, int]
_pk_of, _day_of, _account_of, _contract_of = map(itemgetter, range(4))
_cause_of = itemgetter(_COLUMNS.index("cause"))
# The day, the account's code, the product, the kind and the sum.
DailyTotal = tuple[date, str, str, int, Decimal]


class LineRow(TypedDict):
    date: date
    account: str
    product: str
    contract: str
    kind: str
    amount_eur: Decimal
    quantity: int
    price: Decimal | None
    line: int
    cause: str
    # For a delivery, how the index value that it used was found.
    index_method: str


class TotalRow(TypedDict):
    date: date
    account: str
    product: str
    kind: str
    amount_eur: Decimal


class DayResult(NamedTuple):
    day: date
    amount_eur: Decimal


class ContractSum(NamedTuple):
    contract: str
    amount_eur: Decimal


def visible_lines(accounts: Accounts, first: date = date.min, last: date = date.max) -> QuerySet[LedgerLine]:
    """Returns the accounts' ledger lines of the settled days from `first` to `last`."""
    last = min(last, settled_through() or date.min)
    return LedgerLine.objects.filter(account__in=list(accounts), day__range=(first, last))


def correction_runs(first: date, last: date = date.max) -> list[int]:
    """Returns the ids of the runs that booked corrections on the days from `first` to `last`."""
    # Most pages ask and find none, and building the query would cost more than running it.
    sql = "SELECT id FROM settlement_run WHERE is_correction AND day BETWEEN %s AND %s"
    return [pk for (pk,) in db.select(sql, [first.isoformat(), last.isoformat()])]


def earlier_corrections(
    accounts: Accounts, first: date, last: date, *, booked_from: date | None = None
) -> QuerySet[LedgerLine]:
    """Returns the corrections that were booked from `first`, or `booked_from`, to `last`, of days before `first`.

    A correction is booked on the first day that is not settled. Until that day is, the last settled one shows it.
    """
    until = last + DAY if last == settled_through() else last
    run_ids = correction_runs(booked_from or first, until)
    if not run_ids:
        return LedgerLine.objects.none()
    return visible_lines(accounts, last=first - DAY).filter(run__in=run_ids)


def sums_by_contract(lines: QuerySet[LedgerLine]) -> list[ContractSum]:
    """Returns each contract's sum over the lines, the largest first, and none that comes to nothing."""
    if isinstance(lines, EmptyQuerySet):
        return []
    totals = lines.values_list("contract__name").annotate(total=Sum("amount"))
    sums = [ContractSum(contract, total) for contract, total in totals if total]
    return sorted(sums, key=lambda row: (-abs(row.amount_eur), row.contract))


def narrowed(lines: QuerySet[LedgerLine], product: str, kind: str) -> QuerySet[LedgerLine]:
    """Returns the lines of one product and one kind. Either may be empty, for all."""
    if product:
        lines = lines.filter(contract__product=product)
    if kind:
        codes = [code for code, name in KIND_NAMES.items() if name == kind]
        lines = lines.filter(kind__in=codes)
    return lines


def line_values(lines: QuerySet[LedgerLine]) -> QuerySet[LedgerLine, LineValues]:
    """Returns the lines as the columns that `LineRows` takes."""
    return lines.values_list(*_COLUMNS, _MARK)


def method_known_at(newest_first: Iterable[tuple[int, str]], publication_mark: int) -> str:
    """Returns the method of the newest publication up to the mark, given each one's id and method, or "" if none."""
    for publication, method in newest_first:
        if publication <= publication_mark:
            return method
    return ""


class LineRows:
    """Turns `line_values` into rows, looking up each contract and cause once."""

    def __init__(self, accounts: Accounts) -> None:
        self._accounts = accounts
        self._market = current_market()
        self._causes = CauseNames()
        self._contracts: dict[int, Contract] = {}

    def __call__(self, lines: Sequence[LineValues]) -> Iterator[LineRow]:
        """Yields a row for each line, in the same order."""
        new_contracts = set(map(_contract_of, lines)) - self._contracts.keys()
        self._contracts |= contracts_by_id(self._market, new_contracts)
        self._causes.load(map(_cause_of, lines))
        methods = methods_on(set(map(_day_of, lines)))
        for pk, day, account, contract_id, kind, quantity, price, amount, cause, mark in lines:
            contract = self._contracts[contract_id]
            index_method = ""
            if kind == DELIVERY:
                index_method = method_known_at(methods.get((contract.product.index, day), ()), mark)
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
                "index_method": index_method,
            }


def ledger_rows(accounts: Accounts, first: date, last: date) -> Iterator[LineRow]:
    """Yields the lines by day and account. It reads a few accounts at a time, so that memory does not grow."""
    as_rows = LineRows(accounts)
    for day in settled_days(first, last):
        for some_accounts in db.chunks(ids_by_code(accounts), 50):
            lines = line_values(LedgerLine.objects.filter(account__in=some_accounts, day=day))
            in_order = sorted(lines, key=lambda line: (accounts[_account_of(line)], _pk_of(line)))
            yield from as_rows(in_order)


def settled_days(first: date, last: date) -> Iterable[date]:
    """Returns the days from `first` to `last` that are settled."""
    first_settled = first_trade_day() or date.max
    last_settled = settled_through() or date.min
    return each_day(max(first, first_settled), min(last, last_settled))


def daily_totals(lines: QuerySet[LedgerLine]) -> QuerySet[LedgerLine, DailyTotal]:
    """Returns the sums by day, account, product and kind, the newest day first."""
    within_a_day = ("account__code", "contract__product", "kind")
    return lines.values_list("day", *within_a_day).annotate(total=Sum("amount")).order_by("-day", *within_a_day)


def total_row(row: DailyTotal) -> TotalRow:
    """Returns one of `daily_totals` as a row."""
    day, account, product, kind, amount = row
    return {"date": day, "account": account, "product": product, "kind": KIND_NAMES[kind], "amount_eur": amount}


def results_by_day(accounts: Accounts, through: date) -> list[DayResult]:
    """Returns each day's result. It reads the accruals, which have a hundredth of the ledger's rows."""
    test, ids = db.one_of("account_id", list(accounts))
    sql = f"SELECT day, SUM(amount) FROM settlement_accrual WHERE {test} AND day <= %s GROUP BY day ORDER BY day"
    totals = db.select(sql, [*ids, through.isoformat()])
    return [DayResult(day, amount_decimal(Amount(int(total)))) for day, total in totals]
