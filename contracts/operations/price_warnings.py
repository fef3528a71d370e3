"""What is doubtful about settlement prices that were just stored."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import groupby
from operator import itemgetter

from django.utils.translation import gettext as _

from contracts.queries.prices import PriceMoves, prices_on
from contracts.rules.market import Contract, Market, Strip
from contracts.rules.price_checks import disagreeing_mean
from contracts.rules.strips import strip_price
from foundation.wording import said_once

Key = tuple[date, Contract]
StripRow = tuple[date, Strip, int]


def strip_warnings(market: Market, strips: list[StripRow]) -> list[str]:
    """A strip's row is only checked, against its years' prices as they now stand."""
    differing, unchecked = [], []
    for day, rows in groupby(sorted(strips, key=itemgetter(0)), itemgetter(0)):
        held = prices_on(day)
        for _day, strip, price in rows:
            names = {year: market.price_source(year).name for year in strip.years}
            own = strip_price(strip, {year: held[name] for year, name in names.items() if name in held})
            if own is None:
                unchecked.append(f"{strip.name}, {day}")
            elif own != price:
                differing.append(f"{strip.name}, {day}: {strip.price(price)} \u2260 {strip.price(own)}")
    agreeing = len(strips) - len(differing) - len(unchecked)
    return [
        *said_once(_("A PPA strip's price differs from the mean of its years, which stands."), differing),
        *said_once(
            _("A PPA strip's price could not be checked, since a year lacks one, and is not stored."), unchecked
        ),
        *[_("Prices of PPA strips that agree with their years: {count}.").format(count=agreeing)] * bool(agreeing),
    ]


def doubts(market: Market, changed: list[Key]) -> Iterator[str]:
    """Warnings on new prices: a parent at odds with its parts, a jump past the limit, or a likely slip."""
    by_day = defaultdict(list)
    for day, contract in changed:
        by_day[day].append(contract)
    moves = PriceMoves(market)
    for day, contracts in by_day.items():
        prices = {market.named(name): price for name, price in prices_on(day).items() if market.knows(name)}
        long_changes = [contract for contract in contracts if contract.period.days >= 28]
        for parent, price in prices.items():
            touched = (c.product is parent.product and parent.period.covers(c.period) for c in long_changes)
            if (
                parent.period.days > 31
                and any(touched)
                and (mean := disagreeing_mean(market, parent, prices)) is not None
            ):
                yield _("{contract} on {day} is {price}, but its parts average {mean}.").format(
                    contract=parent.name, day=day, price=parent.price(price), mean=parent.price(mean)
                )
        for contract in contracts:
            # A price that comes late is also the previous one of a price already held.
            later = moves.after(contract, day)
            checked = [later] if later and contract not in by_day.get(later[0], ()) else []
            for on, price in [(day, prices[contract]), *checked]:
                if reason := moves.why_past_limit(contract, on, price) or moves.why_a_slip(contract, on, price):
                    yield f"{contract.name}, {on}: {reason}."
