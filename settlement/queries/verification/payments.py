"""Checks that each amount was paid on its day, and that each payment is the sum of its amounts."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Sum

from contracts.rules.market import Market
from foundation.days import DAY
from foundation.exact import AMOUNT_PLACES, CENT_PLACES, to_cents, to_units
from foundation.fields import units
from foundation.messages import message as _
from settlement.models import Accrual, Payment, Run
from settlement.queries.state import all_accounts, settled_through
from settlement.queries.verification.days import differs
from settlement.rules.payments import value_date


def value_date_differences(market: Market) -> Iterator[str]:
    last, booked_on = settled_through(), dict(Run.objects.values_list("pk", "day"))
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
    accounts = all_accounts()
    for account in sorted({*accounts, *Payment.objects.values_list("account", flat=True).distinct()}):
        paid = Accrual.objects.filter(account=account).exclude(value_date=None).values_list("value_date")
        due = {day: to_units(total, AMOUNT_PLACES) for day, total in paid.annotate(total=Sum("amount"))}
        columns = ("value_date", units("amount"), units("exact"))
        issued = {day: rest for day, *rest in Payment.objects.filter(account=account).values_list(*columns)}
        for day in sorted(due.keys() | issued.keys()):
            exact, (cents, stored) = due.get(day, 0), issued.get(day, (0, 0))
            if (cents, stored) != (to_cents(exact), exact):
                shown = stored if cents == to_cents(exact) else cents * 10 ** (AMOUNT_PLACES - CENT_PLACES)
                yield differs(f"{_('payment')} {day} {accounts.get(account, account)}", shown, exact)
