"""The trading days on which a future went unmarked, because a price that it needed was lacking."""

from datetime import date
from typing import NamedTuple

from contracts.rules.calendar import Calendar
from contracts.rules.market import Contract
from foundation import db
from settlement.models import Marking


class UnmarkedDay(NamedTuple):
    day: date
    product: str


def products_unmarked_on(day: date, mark: int) -> frozenset[str]:
    """Returns the products that are unmarked on a day, by the decisions up to `mark`."""
    if not mark:
        return frozenset()
    sql = "SELECT product_id, is_marked FROM settlement_marking WHERE day = %s AND id <= %s ORDER BY id"
    latest = dict(db.select(sql, [day.isoformat(), mark]))
    return frozenset(product for product, is_marked in latest.items() if not is_marked)


def all_unmarked(mark: int) -> set[UnmarkedDay]:
    """Returns every day and product that is unmarked, by the decisions up to `mark`."""
    if not mark:
        return set()
    unmarked: set[UnmarkedDay] = set()
    decisions = Marking.objects.filter(pk__lte=mark).order_by("pk").values_list("day", "product", "is_marked")
    for day, product, is_marked in decisions:
        if is_marked:
            unmarked.discard(UnmarkedDay(day, product))
        else:
            unmarked.add(UnmarkedDay(day, product))
    return unmarked


def unmarked_run(calendar: Calendar, unmarked: set[UnmarkedDay], product: str, last: date) -> list[date]:
    """Returns the unbroken run of unmarked trading days that ends on the trading day `last`, oldest first."""
    days = []
    while UnmarkedDay(last, product) in unmarked:
        days.append(last)
        last = calendar.before(last)
    days.reverse()
    return days


def unmarked_since_last_mark(
    calendar: Calendar, unmarked: set[UnmarkedDay], contract: Contract, day: date
) -> list[date]:
    """Returns the days on which a future has gone unmarked since it was last marked, as of the close of a day."""
    last_chance = calendar.on_or_before(min(day, contract.last_trading_day))
    return unmarked_run(calendar, unmarked, contract.product.priced_as, last_chance)
