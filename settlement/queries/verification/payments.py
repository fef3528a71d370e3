"""Checks that each amount was paid on its day, and that each payment is the sum of its amounts."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from django.db.models import Sum

from contracts.rules.market import Market
from foundation.days import DAY
from foundation.exact import Amount, to_amount, to_cents
from foundation.messages import joined
from foundation.messages import message as _
from settlement.models import Accrual, Payment, Run
from settlement.queries.state import all_accounts, settled_through
from settlement.queries.verification.days import differs
from settlement.rules.payments import value_date


class _Issued(NamedTuple):
    rounded: Amount
    exact: Amount


_NOT_ISSUED = _Issued(Amount(0), Amount(0))


def value_date_differences(market: Market) -> Iterator[str]:
    """Yields each day whose amounts were not paid when they were due."""
    last = settled_through()
    booked_on = dict(Run.objects.values_list("pk", "day"))
    issued_through = last + DAY if last else date.min
    accruals = Accrual.objects.values_list("day", "run", "monthly", "value_date").distinct()
    for day, run, monthly, paid in accruals.order_by("day", "run", "monthly"):
        # When a run books, the payments up to its own day are already issued.
        due = value_date(market, day, monthly=monthly, issued_through=booked_on.get(run, day))
        if paid is None and due <= issued_through:
            yield _("{day}: amounts due on {due} were not paid").format(day=day, due=due)
        elif paid and (paid != due or due > issued_through):
            yield _("{day}: amounts due on {due} are marked as paid on {paid}").format(day=day, due=due, paid=paid)


def payment_differences() -> Iterator[str]:
    """Yields each payment that is not the sum of its amounts, or not that sum rounded to the cent."""
    accounts = all_accounts()
    paid_accounts = Payment.objects.values_list("account", flat=True).distinct()
    for account in sorted({*accounts, *paid_accounts}):
        sums = _sums_marked_as_paid(account)
        payments = _payments(account)
        for day in sorted(sums.keys() | payments.keys()):
            exact = sums.get(day, Amount(0))
            payment = payments.get(day, _NOT_ISSUED)
            if to_cents(payment.rounded) != to_cents(exact):
                stored = payment.rounded
            elif payment.exact != exact:
                stored = payment.exact
            else:
                continue
            subject = joined(" ", [_("payment"), day, accounts.get(account, account)])
            yield differs(subject, stored, exact)


def _sums_marked_as_paid(account: int) -> dict[date, Amount]:
    paid = Accrual.objects.filter(account=account).exclude(value_date=None)
    return {day: to_amount(total) for day, total in paid.values_list("value_date").annotate(total=Sum("amount"))}


def _payments(account: int) -> dict[date, _Issued]:
    payments = Payment.objects.filter(account=account).values_list("value_date", "amount", "exact")
    return {day: _Issued(to_amount(rounded), to_amount(exact)) for day, rounded, exact in payments}
