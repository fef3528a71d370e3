"""Each close's figure against the same exposure times the next trading day's moves."""

import datetime
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from contracts.queries.market import current_market
from foundation.days import each_day
from foundation.messages import message as _
from pagekit.formatting import show
from risk.queries.history import held_history
from risk.queries.value_at_risk import Position
from risk.rules.value_at_risk import SIGNIFICANCE, TAIL, kupiec
from settlement.queries.book import netted, to_net
from settlement.queries.positions import books_by_day
from settlement.queries.state import Accounts, first_trade_day, settled_through


class Check(NamedTuple):
    date: date
    account: str
    var_eur: int
    next_day: datetime.date
    result_eur: int
    # 1 where the loss exceeded the figure.
    breach: int


def check(position: Position, account: str = "") -> Check | None:
    """None where there is no figure, or the next trading day has no move."""
    following = position.next_session
    if not position.estimate:
        return None
    replay = position.history.replay(position.mwh, following, 1)
    if replay.days[-1] != following.toordinal():
        return None
    figure, result = position.estimate.value_at_risk, float(replay.results[0])
    return Check(position.day, account, round(figure), following, round(result), int(-result > figure))


class Outcome(NamedTuple):
    checks: list[Check]
    # By account, the closes that had an exposure but lack a figure or the next day's moves.
    left_out: dict[str, list[date]]


def backtest(accounts: Accounts, first: date, last: date, *, net: bool = False) -> Iterator[Check]:
    """The check of each close that can be tested."""
    yield from outcome_of(accounts, first, last, net=net).checks


def outcome_of(accounts: Accounts, first: date, last: date, *, net: bool = False) -> Outcome:
    """The checks, and the closes that could not be tested for lack of prices."""
    market, history, through = current_market(), held_history(), settled_through() or date.min
    days = each_day(max(first, first_trade_day() or date.max), min(last, through))
    outcome = Outcome([], {})
    for day, held in books_by_day(to_net(accounts), list(filter(market.calendar.is_open, days))):
        for account, book in [("", netted(held) if held[1:] else held[0][1])] if net and held else held:
            position = Position(book, day, history, market)
            if found := check(position, account):
                outcome.checks.append(found)
            # The newest close lacks nothing while it only waits for its next day.
            elif position.mwh and (position.next_session <= through or not position.estimate):
                outcome.left_out.setdefault(account, []).append(day)
    return outcome


def left_out_remark(closes: Sequence[date]) -> str:
    """Says how many closes were not tested, and when they were."""
    remark = _("Closes left out for lack of prices: {count}, from {first} to {last}.")
    return remark.format(count=show(len(closes)), first=closes[0], last=closes[-1])


def verdict(checks: Sequence[Check]) -> str:
    if not checks:
        return _("No day has both a figure and the next day's prices, so there is nothing to test.")
    days, breaches = len(checks), sum(check.breach for check in checks)
    chance = kupiec(breaches, days)
    if chance >= SIGNIFICANCE:
        finding = _("Kupiec's test finds that within chance (p = {p}).")
    elif breaches > days * TAIL:
        finding = _("Kupiec's test finds that too many to be chance (p = {p}): the figure was too low.")
    else:
        finding = _("Kupiec's test finds that too few to be chance (p = {p}): the figure was too cautious.")
    count = _("The loss exceeded the figure on {breaches} of {days} days, where {expected} were expected.")
    count = count.format(breaches=breaches, days=show(days), expected=show(Decimal(f"{days * TAIL:.1f}")))
    return f"{count} {finding.format(p=show(Decimal(f'{chance:.3f}')))}"
