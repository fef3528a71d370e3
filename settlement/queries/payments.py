"""Payments: issued, still accruing, and the lines behind each."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple, NotRequired, TypedDict

from django.db.models import Exists, OuterRef, Q, QuerySet, Sum

from contracts.queries.market import current_market
from contracts.rules.products import Kind
from foundation import db
from foundation.days import DAY
from foundation.exact import Amount, amount_decimal, in_cents
from settlement.models import Accrual, LedgerLine, Payment
from settlement.queries.state import Accounts, settled_through
from settlement.rules.payments import value_date

# The value date, the account's code, the amount in cents, the exact amount and the id.
PaymentValues = tuple[date, str, Decimal, Decimal, int]
# These are plain SQL, since building the queries would cost more than running them.
_UNPAID = """
    SELECT a.account_id, a.day, a.monthly, a.amount, a.value_date, r.is_correction FROM settlement_accrual a
    JOIN settlement_run r ON r.id = a.run_id
    WHERE {} AND a.day <= %s AND (a.value_date IS NULL OR a.value_date > %s)
"""
_EARNED = """
    SELECT a.account_id, SUM(a.amount) FROM settlement_accrual a JOIN settlement_run r ON r.id = a.run_id
    WHERE {} AND a.day <= %s AND r.day <= %s GROUP BY 1
"""
_PAID = "SELECT account_id, SUM(exact) FROM settlement_payment WHERE {} AND value_date <= %s GROUP BY 1"


class PaymentRow(TypedDict):
    value_date: date
    account: str
    amount_eur: Decimal
    exact_eur: Decimal
    rounding_eur: Decimal
    payment: int


class ComingPayment(TypedDict):
    value_date: date
    account: str
    amount_eur: Decimal
    # Only a payment that is issued has these two, and an id.
    exact_eur: NotRequired[Decimal]
    rounding_eur: NotRequired[Decimal]
    payment: int | None
    final: bool
    # The part of the amount that corrects settled days.
    corrections_eur: Decimal


class UnpaidAccrual(NamedTuple):
    value_date: date
    account: str
    amount: Decimal
    # Whether its payment has been issued by now.
    is_issued: bool
    is_correction: bool


class _Coming(NamedTuple):
    """Exact sums by value date and account's code."""

    not_issued: dict[tuple[date, str], Decimal]
    corrections: dict[tuple[date, str], Decimal]


def issued_payments(
    accounts: Accounts, first: date = date.min, last: date = date.max
) -> QuerySet[Payment, PaymentValues]:
    """Returns the accounts' payments by value date, as the columns that `payment_row` takes."""
    payments = Payment.objects.filter(account__in=list(accounts), value_date__range=(first, last))
    columns = ("value_date", "account__code", "amount", "exact", "pk")
    return payments.order_by("value_date", "account__code").values_list(*columns)


def payment_row(row: PaymentValues) -> PaymentRow:
    """Returns one of `issued_payments` as a row."""
    day, account, amount, exact, pk = row
    return {
        "value_date": day,
        "account": account,
        "amount_eur": amount,
        "exact_eur": exact,
        "rounding_eur": amount - exact,
        "payment": pk,
    }


def coming_payments(
    accounts: Accounts, through: date, unpaid: Iterable[UnpaidAccrual] | None = None
) -> list[ComingPayment]:
    """Returns tomorrow's payment if it is issued, and what has accrued so far for later ones.

    A caller that has already read the `unpaid_accruals` of that day can pass them on.
    """
    issued = [payment_row(values) for values in issued_payments(accounts, through + DAY)]
    coming = _coming_sums(unpaid_accruals(accounts, through) if unpaid is None else unpaid)
    rows: list[ComingPayment] = []
    for payment in issued:
        corrections = coming.corrections[payment["value_date"], payment["account"]]
        rows.append({**payment, "final": True, "corrections_eur": in_cents(corrections)})
    for (day, code), amount in sorted(coming.not_issued.items()):
        accruing: ComingPayment = {
            "value_date": day,
            "account": code,
            "amount_eur": in_cents(amount),
            "payment": None,
            "final": False,
            "corrections_eur": in_cents(coming.corrections[day, code]),
        }
        rows.append(accruing)
    return rows


def _coming_sums(unpaid: Iterable[UnpaidAccrual]) -> _Coming:
    coming = _Coming(not_issued=defaultdict(Decimal), corrections=defaultdict(Decimal))
    for accrual in unpaid:
        if not accrual.is_issued:
            coming.not_issued[accrual.value_date, accrual.account] += accrual.amount
        if accrual.is_correction:
            coming.corrections[accrual.value_date, accrual.account] += accrual.amount
    return coming


def unpaid_accruals(accounts: Accounts, day: date) -> Iterator[UnpaidAccrual]:
    """Yields the sums that are dated up to a settled day and paid after it, with corrections that were booked since."""
    market = current_market()
    issued_through = (settled_through() or day) + DAY
    test, ids = db.one_of("account_id", list(accounts))
    rows = db.select(_UNPAID.format(test), [*ids, day.isoformat(), day.isoformat()])
    for account, booked_for, monthly, amount, issued_for, is_correction in rows:
        due = issued_for or value_date(market, booked_for, monthly=monthly, issued_through=issued_through)
        yield UnpaidAccrual(due, accounts[account], amount_decimal(amount), bool(issued_for), bool(is_correction))


def lines_paid_by(payment: Payment) -> QuerySet[LedgerLine]:
    """Returns the ledger lines that a payment is the sum of."""
    accruals = Accrual.objects.filter(account=payment.account_id, value_date=payment.value_date)
    days_by_run_and_kind = defaultdict(list)
    every_day = set()
    for run, monthly, day in accruals.values_list("run", "monthly", "day"):
        kind = Kind.SWAP if monthly else Kind.FUTURE
        days_by_run_and_kind[run, kind].append(day)
        every_day.add(day)
    parts = []
    for (run, kind), days in days_by_run_and_kind.items():
        parts.append(Q(run=run, day__in=days, contract__product__kind=kind))
    in_any_part = Q(*parts, _connector=Q.OR)
    return LedgerLine.objects.filter(in_any_part, account=payment.account_id, day__in=every_day)


def were_corrected_later(lines: QuerySet[LedgerLine]) -> bool:
    """Returns whether a line that is not among these corrects one that is."""
    later = LedgerLine.objects.filter(
        account=OuterRef("account"), day=OuterRef("day"), contract=OuterRef("contract"), pk__gt=OuterRef("pk")
    )
    return lines.filter(Exists(later.exclude(pk__in=lines.values("pk")))).exists()


def unpaid_after(accounts: Accounts, day: date, *, as_issued: bool = False) -> dict[int, Decimal]:
    """Returns, by account, the amounts dated up to a day, less what the payments up to it stood for.

    `as_issued` leaves out the corrections that were booked after that day.
    """
    test, ids = db.one_of("account_id", list(accounts))
    booked_through = day if as_issued else date.max
    earned = dict(db.select(_EARNED.format(test), [*ids, day.isoformat(), booked_through.isoformat()]))
    paid = dict(db.select(_PAID.format(test), [*ids, day.isoformat()]))
    unpaid = {account: earned.get(account, 0) - paid.get(account, 0) for account in accounts}
    return {account: amount_decimal(Amount(int(amount))) for account, amount in unpaid.items()}


def payment_of(line: LedgerLine, *, monthly: bool) -> Payment | None:
    """Returns the payment that holds a line's amount, if it is issued."""
    accrual = Accrual.objects.filter(account=line.account_id, day=line.day, run=line.run_id, monthly=monthly)
    return Payment.objects.filter(account=line.account_id, value_date__in=accrual.values("value_date")).first()


def rounding_differences(first: date, last: date) -> dict[date, Decimal]:
    """Returns what each value date's payments sum to. Exact amounts sum to zero, so that is their rounding."""
    payments = Payment.objects.filter(value_date__range=(first, last))
    return dict(payments.values_list("value_date").annotate(total=Sum("amount")))
