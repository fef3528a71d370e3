"""Each close's figure against the same exposure times the next trading day's moves."""

import datetime
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from contracts.queries.market import current_market
from foundation.days import each_day
from foundation.messages import joined
from foundation.messages import message as _
from pagekit.formatting import show
from risk.queries.history import held_history
from risk.queries.value_at_risk import Position
from risk.rules.value_at_risk import SIGNIFICANCE, TAIL, kupiec
from settlement.queries.book import netted, to_net
from settlement.queries.positions import books_by_day
from settlement.queries.state import Accounts, first_trade_day, settled_through
from settlement.rules import margins


class Check(NamedTuple):
    date: date
    account: str
    var_eur: int
    next_day: datetime.date
    # A model's: the close's MWh times the months' moves. It has no delivery and no new trades.
    result_eur: int
    # 1 where the loss exceeded the figure.
    breach: int


def check(position: Position, account: str = "") -> Check | None:
    """Returns a close's figure beside the next day's result, or None where either is lacking."""
    if not position.estimate:
        return None
    next_day = position.next_session
    result = position.history.result_on(position.mwh, next_day)
    if result is None:
        return None
    figure = position.estimate.value_at_risk
    return Check(position.day, account, round(figure), next_day, round(result), breach=int(-result > figure))


class Outcome(NamedTuple):
    checks: list[Check]
    # By account, the closes that had an exposure but lack a figure or the next day's moves.
    left_out: dict[str, list[date]]


# Kept for the promise to programs written against version 1.1.
def backtest(accounts: Accounts, first: date, last: date, *, net: bool = False) -> Iterator[Check]:
    """Yields the check of each close that can be tested."""
    yield from outcome_of(accounts, first, last, net=net).checks


def outcome_of(accounts: Accounts, first: date, last: date, *, net: bool = False) -> Outcome:
    """Returns the checks, and the closes that could not be tested for lack of prices."""
    market = current_market()
    history = held_history()
    last_settled = settled_through() or date.min
    days = each_day(max(first, first_trade_day() or date.max), min(last, last_settled))
    closes = [day for day in days if market.calendar.is_open(day)]
    outcome = Outcome(checks=[], left_out={})
    for day, books in books_by_day(to_net(accounts), closes):
        tested_books = [("", _as_one(books))] if net and books else books
        for account, book in tested_books:
            position = Position(book, day, history, market)
            if checked := check(position, account):
                outcome.checks.append(checked)
            # The newest close lacks nothing while it only waits for its next day.
            elif position.mwh and (position.next_session <= last_settled or not position.estimate):
                outcome.left_out.setdefault(account, []).append(day)
    return outcome


def _as_one(books: Sequence[tuple[str, margins.Book]]) -> margins.Book:
    if len(books) > 1:
        return netted(books)
    _account, only_book = books[0]
    return only_book


def left_out_remark(closes: Sequence[date]) -> str:
    """Returns a sentence on how many closes were not tested, and when they were."""
    remark = _("Days that were left out because prices are missing: {count}, from {first} to {last}.")
    return remark.format(count=show(len(closes)), first=closes[0], last=closes[-1])


def verdict(checks: Sequence[Check]) -> str:
    """Returns two sentences: how often the loss exceeded the figure, and whether that can be chance."""
    if not checks:
        return _("No day has both a value at risk and the next day's prices, so there is nothing to test.")
    days = len(checks)
    breaches = sum(check.breach for check in checks)
    chance = kupiec(breaches, days)
    if chance >= SIGNIFICANCE:
        finding = _("Kupiec's test finds that within chance (p = {p}).")
    elif breaches > days * TAIL:
        finding = _("Kupiec's test finds that too many to be chance (p = {p}): the figure was too low.")
    else:
        finding = _("Kupiec's test finds that too few to be chance (p = {p}): the figure was too cautious.")
    count = _("The loss exceeded the figure on {breaches} of {days} days, where {expected} were expected.")
    if days == 1:
        count = _("Only one day could be tested. Days on which the loss exceeded the figure: {breaches}.")
    expected = Decimal(f"{days * TAIL:.1f}")
    rounded_chance = Decimal(f"{chance:.3f}")
    count = count.format(breaches=breaches, days=show(days), expected=show(expected))
    return joined(" ", [count, finding.format(p=show(rounded_chance))])
