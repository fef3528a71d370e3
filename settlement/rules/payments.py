"""When amounts are paid. The terms leave this to OMIClear, so it is assumed."""

from datetime import date
from functools import lru_cache

from contracts.rules.market import Market
from foundation.days import month_end, month_start


def swap_payment_date(market: Market, day: date) -> date:
    """Returns when the swaps of `day`'s month are paid: the next month's first trading day, or later by notice."""
    return _swap_payment_date(market, month_end(day))


@lru_cache(maxsize=1024)
def _swap_payment_date(market: Market, last_of_month: date) -> date:
    due = last_of_month
    for _ in range(market.parameters.swap_payment_day(due)):
        due = market.calendar.after(due)
    return due


def value_date(market: Market, day: date, *, monthly: bool, issued_through: date) -> date:
    """Returns the date of the payment that takes a day's amount: its own, or the next if that is already issued."""
    if not monthly:
        return market.calendar.after(max(day, issued_through))
    usual_date = swap_payment_date(market, day)
    if usual_date > issued_through:
        return usual_date
    # Notices and closed days can put a month's day after that of a later month.
    month = month_start(day, 1)
    soonest = date.max
    while month < soonest:
        due = swap_payment_date(market, month)
        if due > issued_through:
            soonest = min(soonest, due)
        month = month_start(month, 1)
    return soonest
