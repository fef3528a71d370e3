"""The market's contracts, worked out from its products and notices."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import lru_cache

from contracts.rules.listing import trading_period
from contracts.rules.names import BadName, make_name, parse_name
from contracts.rules.parameters import Parameters
from contracts.rules.periods import MONTHS_IN, Period, Tenor, periods_starting
from contracts.rules.products import Dealing, Terms
from foundation.days import DAY, month_start
from foundation.exact import Amount, Price, Volume, amount_of, price_decimal

_LAST_NAMEABLE_DAY = date(2099, 12, 31)
_STRIP_NAME = re.compile(r"(\w+) PPA (\d\d)/(\d\d)", re.ASCII)
_TENOR_ORDER = {tenor: place for place, tenor in enumerate(Tenor)}


class UnknownProduct(LookupError):
    pass


class NeverListed(LookupError):
    pass


@dataclass(frozen=True, slots=True, eq=False)
class Contract:
    """One `Market` makes each contract once, so identity is equality."""

    name: str
    product: Terms
    period: Period
    first_trading_day: date
    last_trading_day: date

    @property
    def nominal(self) -> Volume:
        return self.product.volume(self.period.first, self.period.last)

    def tick_value(self, dealing: Dealing) -> Amount:
        return amount_of(self.nominal, dealing.tick)

    def is_listed_on(self, day: date) -> bool:
        return self.first_trading_day <= day <= self.last_trading_day

    def price(self, units: Price) -> Decimal:
        return price_decimal(units, self.product.decimals)

    def sort_key(self) -> tuple[str, int, date]:
        return self.product.code, _TENOR_ORDER[self.period.tenor], self.period.first


@dataclass(frozen=True, slots=True, eq=False)
class Strip(Contract):
    """A PPA strip. It has no row, no stored price and no position of its own; its period spans all its years."""

    years: tuple[Contract, ...]


class Market:
    def __init__(self, products: Iterable[Terms], parameters: Parameters) -> None:
        self.products = {terms.code: terms for terms in products}
        self.parameters = parameters
        self.calendar = parameters.calendar()
        self.versions = {code: parameters.listing_versions(code) for code in self.products}
        self._contracts: dict[tuple[str, Period], Contract | None] = {}
        self._strips: dict[tuple[str, Period], Strip] = {}
        self._named: dict[str, Contract] = {}
        self._listed = lru_cache(maxsize=256)(self._list)

    def contract(self, product: str, period: Period) -> Contract | None:
        key = product, period
        if key not in self._contracts:
            # A Saturday or a weekend of peak would deliver nothing.
            is_empty = period.days <= 2 and not self.products[product].volume(period.first, period.last)
            days = None if is_empty else trading_period(period, self.versions[product], self.calendar)
            made = days and Contract(make_name(product, period), self.products[product], period, *days)
            self._contracts.setdefault(key, made)
        return self._contracts[key]

    def strip(self, product: str, first: int, last: int) -> Strip | None:
        """None unless it has several years, and they are all open on some day."""
        key = product, Period(Tenor.YEAR, date(first, 1, 1), date(last, 12, 31))
        if key not in self._strips:
            found = [self.contract(product, Period.starting(Tenor.YEAR, date(n, 1, 1))) for n in range(first, last + 1)]
            years = tuple(filter(None, found))
            if len(years) < max(len(found), 2) or years[-1].first_trading_day > years[0].last_trading_day:
                return None
            name, days = (
                f"{product} PPA {first % 100:02}/{last % 100:02}",
                (years[-1].first_trading_day, years[0].last_trading_day),
            )
            self._strips.setdefault(key, Strip(name, self.products[product], key[1], *days, years))
        return self._strips[key]

    def named(self, name: str) -> Contract:
        """Raises `BadName`, `UnknownProduct` or `NeverListed`."""
        if name in self._named:
            return self._named[name]
        if (years := _STRIP_NAME.fullmatch(name)) and years[1] in self.products:
            if strip := self.strip(years[1], 2000 + int(years[2]), 2000 + int(years[3])):
                return strip
            raise NeverListed(name)
        product, period = parse_name(name)
        if product not in self.products:
            raise UnknownProduct(product)
        contract = self.contract(product, period)
        if contract is None:
            raise NeverListed(make_name(product, period))
        self._named[contract.name] = contract
        return contract

    def knows(self, name: str) -> bool:
        try:
            self.named(name)
        except (BadName, LookupError):
            return False
        return True

    def listed(self, first: date, last: date, products: Iterable[str] | None = None) -> list[Contract]:
        """Every contract that is open on any day from `first` to `last`."""
        codes = self.products if products is None else products
        return [contract for product in codes for contract in self._listed(product, first, last)]

    def _list(self, product: str, first: date, last: date) -> list[Contract]:
        found, listings = [], [listing for _start, listing in self.versions[product]]
        for tenor in Tenor:
            if reach := max((rule.reach(tenor) for rule in listings if rule.depth(tenor)), default=0):
                for period in periods_starting(tenor, first, min(last + DAY * reach, _LAST_NAMEABLE_DAY)):
                    contract = self.contract(product, period)
                    if contract and contract.first_trading_day <= last and contract.last_trading_day >= first:
                        found.append(contract)
        return found

    def is_tradable(self, contract: Contract, day: date) -> bool:
        return contract.is_listed_on(day) and self.calendar.is_open(day)

    def is_priced_on(self, contract: Contract, day: date) -> bool:
        """Whether it, or a contract that takes its settlement prices, is open."""
        if self.is_tradable(contract, day):
            return True
        takers = (code for code, terms in self.products.items() if terms.priced_as == contract.product.code)
        twins = (self.contract(code, contract.period) for code in takers)
        return any(twin and self.is_tradable(twin, day) for twin in twins)

    def children(self, contract: Contract) -> list[Contract]:
        if isinstance(contract, Strip):
            return list(contract.years)
        children = (self.contract(contract.product.code, period) for period in contract.period.children())
        return [child for child in children if child]

    def parents(self, contract: Contract) -> list[Contract]:
        """The contracts that cascade into this one."""
        first = contract.period.first
        found = (
            self.contract(contract.product.code, period)
            for tenor in MONTHS_IN
            for period in periods_starting(tenor, month_start(first, -11), first)
            if contract.period in period.children()
        )
        return [parent for parent in found if parent]

    def is_stranded(self, contract: Contract) -> bool:
        """Whether some part of it has no open contract to cascade into."""
        day = self.calendar.after(contract.last_trading_day)
        ready = [child for child in self.children(contract) if child.first_trading_day < day <= child.last_trading_day]
        return len(ready) < len(contract.period.children())

    def price_source(self, contract: Contract) -> Contract:
        """The contract whose settlement price this one takes (swap terms, 16th clause)."""
        terms = contract.product
        if isinstance(contract, Strip):
            return self.strip(terms.priced_as, contract.period.first.year, contract.period.last.year) or contract
        return (
            contract if terms.priced_as == terms.code else self.contract(terms.priced_as, contract.period) or contract
        )
