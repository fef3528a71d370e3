"""Payments: issued, still accruing, and the lines behind each."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet, Sum

from contracts.queries.market import current_market
from contracts.rules.products import Kind
from foundation.days import DAY
from foundation.exact import amount_decimal, in_cents
from settlement.models import Accrual, LedgerLine, Payment
from settlement.queries.state import Accounts
from settlement.rules.payments import value_date


def issued_payments(accounts: Accounts, first: date = date.min, last: date = date.max) -> QuerySet[Payment, Any]:
    payments = Payment.objects.filter(account__in=list(accounts), value_date__range=(first, last))
    columns = ("value_date", "account__code", "amount", "exact", "pk")
    return payments.order_by("value_date", "account__code").values_list(*columns)


def payment_row(row: Sequence[Any]) -> dict[str, Any]:
    day, account, amount, exact, pk = row
    return {
        "value_date": day,
        "account": account,
        "amount_eur": amount,
        "exact_eur": exact,
        "rounding_eur": amount - exact,
        "payment": pk,
    }


def coming_payments(accounts: Accounts, through: date) -> list[dict[str, Any]]:
    """Returns tomorrow's payment if it is issued, and what has accrued so far for later ones.

    `corrections_eur` is the part of each that corrects settled days.
    """
    issued = issued_payments(accounts, through + DAY)
    rows: list[dict[str, Any]] = [payment_row(row) | {"final": True} for row in issued]
    market = current_market()
    accrued: dict[tuple[date, str], Decimal] = defaultdict(Decimal)
    corrected: dict[tuple[date, str], Decimal] = defaultdict(Decimal)
    is_coming = Q(value_date=None) | Q(value_date__gt=through)
    coming = Accrual.objects.filter(is_coming, account__in=list(accounts), day__lte=through)
    columns = ("account", "day", "monthly", "amount", "value_date", "run__is_correction")
    for account, day, monthly, amount, issued_for, is_correction in coming.values_list(*columns):
        due = issued_for or value_date(market, day, monthly=monthly, issued_through=through + DAY)
        if not issued_for:
            accrued[due, accounts[account]] += amount
        if is_correction:
            corrected[due, accounts[account]] += amount
    for (day, code), amount in sorted(accrued.items()):
        rounded = in_cents(amount)
        rows.append({"value_date": day, "account": code, "amount_eur": rounded, "payment": None, "final": False})
    for row in rows:
        row["corrections_eur"] = in_cents(corrected[row["value_date"], row["account"]])
    return rows


def lines_paid_by(payment: Payment) -> QuerySet[LedgerLine]:
    accruals = Accrual.objects.filter(account=payment.account_id, value_date=payment.value_date)
    days = defaultdict(list)
    for run, monthly, day in accruals.values_list("run", "monthly", "day"):
        days[run, Kind.SWAP if monthly else Kind.FUTURE].append(day)
    parts = [Q(run=run, day__in=days, contract__product__kind=kind) for (run, kind), days in days.items()]
    every_day = {day for some in days.values() for day in some}
    return LedgerLine.objects.filter(Q(*parts, _connector=Q.OR), account=payment.account_id, day__in=every_day)


def were_corrected_later(lines: QuerySet[LedgerLine]) -> bool:
    same = {name: OuterRef(name) for name in ("account", "day", "contract")}
    later = LedgerLine.objects.filter(**same, pk__gt=OuterRef("pk")).exclude(pk__in=lines.values("pk"))
    return lines.filter(Exists(later)).exists()


def unpaid_after(accounts: Accounts, day: date, *, as_issued: bool = False) -> dict[int, Decimal]:
    """By account, the amounts dated up to a day, less what the payments up to it stood for.

    `as_issued` leaves out the corrections that were booked after that day.
    """
    accruals = Accrual.objects.filter(account__in=list(accounts), day__lte=day)
    earned = (accruals.filter(run__day__lte=day) if as_issued else accruals).values_list("account")
    paid = Payment.objects.filter(account__in=list(accounts), value_date__lte=day).values_list("account")
    plus, minus = dict(earned.annotate(total=Sum("amount"))), dict(paid.annotate(total=Sum("exact")))
    return {account: amount_decimal(0) + plus.get(account, 0) - minus.get(account, 0) for account in accounts}


def payment_of(line: LedgerLine, *, monthly: bool) -> Payment | None:
    accrual = Accrual.objects.filter(account=line.account_id, day=line.day, run=line.run_id, monthly=monthly)
    return Payment.objects.filter(account=line.account_id, value_date__in=accrual.values("value_date")).first()


def rounding_differences(first: date, last: date) -> dict[date, Decimal]:
    """Exact amounts sum to zero, so what a value date's payments sum to is their rounding."""
    payments = Payment.objects.filter(value_date__range=(first, last))
    return dict(payments.values_list("value_date").annotate(total=Sum("amount")))
