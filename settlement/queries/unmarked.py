"""What statements, results and reconciliations say about the days that went unmarked."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from django.db.models import Max, Min, Q

from contracts.queries.market import current_market
from contracts.rules.products import Kind
from foundation.messages import joined
from foundation.messages import message as _
from foundation.wording import some_of
from settlement.models import Marks, Trade
from settlement.queries.markings import UnmarkedDay, all_unmarked, unmarked_run
from settlement.queries.state import Accounts, latest_run, through

_MOST_RANGES = 12


class _Span(NamedTuple):
    first: date
    last: date


class Unmarked(NamedTuple):
    """What a period's figures must say about unmarked days."""

    days: tuple[UnmarkedDay, ...] = ()
    # By product, the first of the unmarked days that lead up to the period.
    earlier: tuple[UnmarkedDay, ...] = ()

    def sentences(self) -> list[str]:
        """Returns a sentence for each product, and one that says what it means; nothing if no day was unmarked."""
        days_by_product = defaultdict(list)
        for day, product in self.days:
            days_by_product[product].append(day)
        sentences: list[str] = []
        for product, days in sorted(days_by_product.items()):
            sentence = _("{product} went unmarked on these trading days, for lack of prices: {days}.")
            sentences.append(sentence.format(product=product, days=as_ranges(days)))
        for day, product in self.earlier:
            sentence = _("{product} was unmarked just before this period, from {day}.")
            sentences.append(sentence.format(product=product, day=day))
        if sentences:
            meaning = _(
                "An unmarked day books no price move. The next marked day, or the delivery, books what was left "
                "out. So the total is the same as the clearing house's, but the amounts of single days are not."
            )
            sentences.append(meaning)
        return sentences


def unmarked_sentences(accounts: Accounts, first: date, last: date) -> list[str]:
    """Returns what the settled figures of these accounts and days must say about unmarked days."""
    run = latest_run()
    settled = through(run)
    if run is None or settled is None or not run.marking_mark:
        return []
    return unmarked_for(accounts, first, min(last, settled), run.marks).sentences()


def unmarked_for(accounts: Iterable[int], first: date, last: date, marks: Marks) -> Unmarked:
    """Returns the period's unmarked days in the futures that these accounts had traded, as known at the marks."""
    unmarked = all_unmarked(marks.marking_mark)
    if not unmarked:
        return Unmarked()
    calendar = current_market().calendar
    days: list[UnmarkedDay] = []
    earlier = []
    for product, (since, until) in _times_in_futures(list(accounts), marks).items():
        while_held = {each for each in unmarked if each.product == product and since <= each.day < until}
        days += [each for each in while_held if first <= each.day <= last]
        leading = unmarked_run(calendar, while_held, product, calendar.before(first))
        if leading:
            earlier.append(UnmarkedDay(leading[0], product))
    return Unmarked(tuple(sorted(days)), tuple(sorted(earlier)))


def _times_in_futures(accounts: list[int], marks: Marks) -> dict[str, _Span]:
    """By the product that gives the prices: the day of the accounts' first trade, and their last delivery day."""
    products = current_market().products
    trades = Trade.objects.filter(Q(buyer__in=accounts) | Q(seller__in=accounts), pk__lte=marks.trade_mark)
    live = trades.filter(Q(cancellation=None) | Q(cancellation__pk__gt=marks.cancellation_mark))
    spans = live.values_list("contract__product").annotate(Min("trade_date"), Max("contract__last_delivery_day"))
    times: dict[str, _Span] = {}
    for code, since, until in spans:
        terms = products[code]
        if terms.kind == Kind.FUTURE:
            known = times.get(terms.priced_as, _Span(since, until))
            times[terms.priced_as] = _Span(min(since, known.first), max(until, known.last))
    return times


def as_ranges(days: Iterable[date]) -> str:
    """Returns trading days in words, with each unbroken run of them as a range."""
    calendar = current_market().calendar
    spans: list[_Span] = []
    for day in sorted(days):
        if spans and spans[-1].last == calendar.before(day):
            spans[-1] = spans[-1]._replace(last=day)
        else:
            spans.append(_Span(day, day))
    ranges = [_in_words(span) for span in spans]
    return joined(", ", ranges) if len(ranges) <= _MOST_RANGES else some_of(ranges)


def _in_words(span: _Span) -> str:
    if span.first == span.last:
        return str(span.first)
    return _("{first} to {last}").format(first=span.first, last=span.last)
