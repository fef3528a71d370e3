"""Checks that each day went unmarked only where a price was lacking."""

from bisect import bisect_left
from collections.abc import Iterator
from operator import attrgetter

from contracts.queries.prices import prices_on
from contracts.rules.market import Market
from foundation.messages import message as _
from settlement.models import Marking, Run
from settlement.queries.markings import UnmarkedDay
from settlement.queries.verification.runs import books_for


def marking_differences(market: Market) -> Iterator[str]:
    """Yields what is wrong with the decisions themselves. Settling each day again checks what they did."""
    runs = list(Run.objects.order_by("marking_mark", "pk"))
    unmarked: set[UnmarkedDay] = set()
    for marking in Marking.objects.order_by("pk"):
        subject = UnmarkedDay(marking.day, marking.product_id)
        where = {"day": subject.day, "product": subject.product}
        if marking.is_marked != (subject in unmarked):
            yield _("{day} {product}: a decision on its marking is missing or repeated").format(**where)
        if marking.is_marked:
            unmarked.discard(subject)
            continue
        unmarked.add(subject)
        # A day is left unmarked in the same transaction as the run that first uses that.
        place = bisect_left(runs, marking.pk, key=attrgetter("marking_mark"))
        if place == len(runs) or not _could_leave_unmarked(market, runs[place], subject):
            yield _("{day} {product}: it is unmarked, but no run lacked a price for it").format(**where)


def _could_leave_unmarked(market: Market, run: Run, subject: UnmarkedDay) -> bool:
    day, product = subject
    prices = prices_on(day, up_to_id=run.price_mark)
    lacks_a_price = any(contract.name not in prices for contract in market.listed(day, day, [product]))
    return books_for(run, day) and market.calendar.is_open(day) and lacks_a_price
