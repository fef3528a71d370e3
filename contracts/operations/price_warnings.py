"""What is doubtful about settlement prices that were just stored."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import groupby, pairwise
from operator import attrgetter, itemgetter
from typing import NamedTuple

from contracts.queries.prices import DatedPrice, PriceMoves, prices_around, prices_on
from contracts.queries.quotes import price_among
from contracts.rules.market import Contract, Market, Strip
from contracts.rules.price_checks import disagreeing_mean, doubtful_run
from foundation.exact import Price
from foundation.messages import joined, labelled
from foundation.messages import message as _
from foundation.repeats import Repeats
from foundation.wording import said_once

Key = tuple[date, Contract]
_History = list[DatedPrice]


class StripRow(NamedTuple):
    day: date
    strip: Strip
    price: Price


def strip_warnings(market: Market, strips: list[StripRow]) -> list[str]:
    """Returns how the strips' rows compare with their years' prices as they now stand. No such row is stored."""
    differing, unchecked = [], []
    day_of = attrgetter("day")
    for day, rows in groupby(sorted(strips, key=day_of), day_of):
        held = prices_on(day)
        for _day, strip, price in rows:
            mean = price_among(market, strip, held)
            if mean is None:
                unchecked.append(f"{strip.name}, {day}")
            elif mean != price:
                differing.append(f"{strip.name}, {day}: {strip.price(price)} \u2260 {strip.price(mean)}")
    warnings = said_once(
        _("A PPA strip's price differs from the mean of its years. The portal uses that mean."), differing
    )
    warnings += said_once(
        _("A PPA strip's price could not be checked, because one of its years has no price. It is not stored."),
        unchecked,
    )
    agreeing = len(strips) - len(differing) - len(unchecked)
    if agreeing:
        warnings.append(_("Prices of PPA strips that agree with their years: {count}.").format(count=agreeing))
    return warnings


def doubts(market: Market, changed: list[Key]) -> Iterator[str]:
    """Yields warnings on new prices: a parent at odds with its parts, a jump, a slip, or a price standing still."""
    by_day: dict[date, list[Contract]] = defaultdict(list)
    by_contract: dict[Contract, set[date]] = defaultdict(set)
    for day, contract in changed:
        by_day[day].append(contract)
        by_contract[contract].add(day)
    repeats = Repeats()
    for day, contracts in by_day.items():
        _check_parents(market, day, contracts, repeats)
    for contract, days in by_contract.items():
        first, last = min(days), max(days)
        history = prices_around(market, contract, first, last, margin=doubtful_run(contract, first))
        _check_moves(market, contract, history, days, repeats)
        _check_runs(contract, history, days, repeats)
    yield from repeats.said()


def _check_parents(market: Market, day: date, changed: list[Contract], repeats: Repeats) -> None:
    long_changes = [contract for contract in changed if contract.period.days >= 28]
    # A parent's parts are of its own product, whose code starts their names.
    codes = tuple({contract.product.code for contract in long_changes})
    prices = {}
    for name, price in prices_on(day).items():
        if name.startswith(codes) and market.knows(name):
            prices[market.named(name)] = price
    for parent, price in prices.items():
        if parent.period.days <= 31 or not any(_is_within(contract, parent) for contract in long_changes):
            continue
        mean = disagreeing_mean(market, parent, prices)
        if mean is not None:
            sentence = _("{contract} on {day} is {price}, but its parts average {mean}.").format(
                contract=parent.name, day=day, price=parent.price(price), mean=parent.price(mean)
            )
            repeats.add(_("Prices differ from the mean of their parts."), sentence)


def _is_within(contract: Contract, parent: Contract) -> bool:
    return contract.product is parent.product and parent.period.covers(contract.period)


def _check_moves(market: Market, contract: Contract, history: _History, changed: set[date], repeats: Repeats) -> None:
    moves = PriceMoves(market, {contract: history})
    checks = {
        _("Prices pass their limit."): moves.why_past_limit,
        _("Prices lie far from the previous ones."): moves.why_a_slip,
        _("Prices double or halve from one day to the next."): moves.why_doubled,
    }
    for (previous_day, _previous), (day, price) in pairwise(history):
        # A price that comes late is also the previous one of a price already held.
        if day not in changed and previous_day not in changed:
            continue
        for headline, why_doubtful in checks.items():
            if reason := why_doubtful(contract, day, price):
                case = labelled(f"{contract.name}, {day}", reason)
                repeats.add(headline, case + ".", case)
                break


def _check_runs(contract: Contract, history: _History, changed: set[date], repeats: Repeats) -> None:
    for price, run in groupby(history, itemgetter(1)):
        days = [day for day, _price in run]
        if len(days) < doubtful_run(contract, days[-1]) or changed.isdisjoint(days):
            continue
        # The run may reach beyond the part of the history that was read.
        case = _("{contract} stays at {price} on {count} or more days in a row, from {first} to {last}").format(
            contract=contract.name, price=contract.price(price), count=len(days), first=days[0], last=days[-1]
        )
        question = _("Was an old price copied forward?")
        headline = joined(" ", [_("Prices stay the same for many days."), question])
        repeats.add(headline, joined(". ", [case, question]), case)
