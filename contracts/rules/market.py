"""The market's contracts, worked out from its products and notices."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import lru_cache

from contracts.rules.listing import trading_period
from contracts.rules.names import BadName, make_name, make_strip_name, parse_name
from contracts.rules.parameters import Parameters
from contracts.rules.periods import MONTHS_IN, Period, Tenor, periods_starting
from contracts.rules.products import Dealing, Terms
from foundation.days import DAY, month_start
from foundation.exact import Amount, Price, Volume, amount_of, price_decimal

_LAST_NAMEABLE_DAY = date(2099, 12, 31)
_STRIP_NAME = re.compile(r"(?P<product>\w+) PPA (?P<first>\d\d)/(?P<last>\d\d)", re.ASCII)
_ALL_TENORS = tuple(Tenor)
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
        """Returns the volume that one contract delivers in all."""
        return self.product.volume(self.period.first, self.period.last)

    def tick_value(self, dealing: Dealing) -> Amount:
        """Returns what one tick is worth on one contract."""
        return amount_of(self.nominal, dealing.tick)

    def is_listed_on(self, day: date) -> bool:
        """Returns whether the day lies in its trading period, though the market may be closed then."""
        return self.first_trading_day <= day <= self.last_trading_day

    def price(self, units: Price) -> Decimal:
        """Returns a price in €/MWh, with the decimals of the product."""
        return price_decimal(units, self.product.decimals)

    def sort_key(self) -> tuple[str, int, date]:
        """Returns a key that sorts by product, then by tenor, then by delivery."""
        return self.product.code, _TENOR_ORDER[self.period.tenor], self.period.first

    def period_key(self) -> tuple[int, date]:
        """Returns a key that sorts by tenor and then by delivery, whatever the product."""
        return _TENOR_ORDER[self.period.tenor], self.period.first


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
        self._years_listed_in = lru_cache(maxsize=256)(self._list_years)

    def contract(self, product: str, period: Period) -> Contract | None:
        """Returns the product's contract for a period, or None if it is never listed."""
        key = product, period
        if key not in self._contracts:
            # If two threads make it at once, both must get the same one.
            self._contracts.setdefault(key, self._make_contract(self.products[product], period))
        return self._contracts[key]

    def _make_contract(self, terms: Terms, period: Period) -> Contract | None:
        # A Saturday or a weekend of peak would deliver nothing.
        if period.days <= 2 and not terms.volume(period.first, period.last):
            return None
        trading_days = trading_period(period, self.versions[terms.code], self.calendar)
        if trading_days is None:
            return None
        first_trading_day, last_trading_day = trading_days
        return Contract(make_name(terms.code, period), terms, period, first_trading_day, last_trading_day)

    def strip(self, product: str, first: int, last: int) -> Strip | None:
        """Returns the strip from one year to a later one, or None unless its years are all open on some day."""
        period = Period(Tenor.YEAR, date(first, 1, 1), date(last, 12, 31))
        key = product, period
        if key not in self._strips:
            strip = self._make_strip(product, period)
            if strip is None:
                return None
            self._strips.setdefault(key, strip)
        return self._strips[key]

    def _make_strip(self, product: str, period: Period) -> Strip | None:
        years = []
        for year in periods_starting(Tenor.YEAR, period.first, period.last):
            contract = self.contract(product, year)
            if contract is None:
                return None
            years.append(contract)
        if len(years) < 2:
            return None
        first_trading_day = years[-1].first_trading_day
        last_trading_day = years[0].last_trading_day
        if first_trading_day > last_trading_day:
            return None
        name = make_strip_name(product, period.first.year, period.last.year)
        return Strip(name, self.products[product], period, first_trading_day, last_trading_day, tuple(years))

    def named(self, name: str) -> Contract:
        """Returns the contract or the strip of that name. Raises `BadName`, `UnknownProduct` or `NeverListed`."""
        if name in self._named:
            return self._named[name]
        parts = _STRIP_NAME.fullmatch(name)
        if parts and parts["product"] in self.products:
            strip = self.strip(parts["product"], 2000 + int(parts["first"]), 2000 + int(parts["last"]))
            if strip is None:
                raise NeverListed(name)
            return strip
        product, period = parse_name(name)
        if product not in self.products:
            raise UnknownProduct(product)
        contract = self.contract(product, period)
        if contract is None:
            raise NeverListed(make_name(product, period))
        self._named[contract.name] = contract
        return contract

    def knows(self, name: str) -> bool:
        """Returns whether the name is that of a contract or a strip that is ever listed."""
        try:
            self.named(name)
        except (BadName, LookupError):
            return False
        return True

    def listed(
        self, first: date, last: date, products: Iterable[str] | None = None, *, tenors: tuple[Tenor, ...] = _ALL_TENORS
    ) -> list[Contract]:
        """Returns every contract that is open on any day from `first` to `last`."""
        codes = self.products if products is None else products
        contracts = []
        for product in codes:
            contracts += self._listed(product, first, last, tenors)
        return contracts

    def listed_years(self, product: str, day: date) -> list[Contract]:
        """Returns the product's year contracts that are open on a day. It is much quicker than `listed`."""
        years = self._years_listed_in(product, day.year)
        return [year for year in years if year.first_trading_day <= day <= year.last_trading_day]

    def _list_years(self, product: str, year: int) -> list[Contract]:
        return self._list(product, date(year, 1, 1), date(year, 12, 31), [Tenor.YEAR])

    def _list(self, product: str, first: date, last: date, tenors: Iterable[Tenor]) -> list[Contract]:
        listings = [listing for _start, listing in self.versions[product]]
        contracts = []
        for tenor in tenors:
            reaches = [listing.reach(tenor) for listing in listings if listing.depth(tenor)]
            if not reaches:
                continue
            latest_start = min(last + DAY * max(reaches), _LAST_NAMEABLE_DAY)
            for period in periods_starting(tenor, first, latest_start):
                contract = self.contract(product, period)
                if contract and contract.first_trading_day <= last and contract.last_trading_day >= first:
                    contracts.append(contract)
        return contracts

    def is_tradable(self, contract: Contract, day: date) -> bool:
        """Returns whether the contract is listed on the day, and the market is open."""
        return contract.is_listed_on(day) and self.calendar.is_open(day)

    def is_priced_on(self, contract: Contract, day: date) -> bool:
        """Returns whether it, or a contract that takes its settlement prices, is open."""
        if self.is_tradable(contract, day):
            return True
        for terms in self.products.values():
            if terms.priced_as == contract.product.code:
                twin = self.contract(terms.code, contract.period)
                if twin and self.is_tradable(twin, day):
                    return True
        return False

    def children(self, contract: Contract) -> list[Contract]:
        """Returns the contracts that this one cascades into, or that a strip is booked as."""
        if isinstance(contract, Strip):
            return list(contract.years)
        children = (self.contract(contract.product.code, period) for period in contract.period.children())
        return [child for child in children if child]

    def parents(self, contract: Contract) -> list[Contract]:
        """Returns the contracts that cascade into this one."""
        first = contract.period.first
        parents = []
        for tenor in MONTHS_IN:
            for period in periods_starting(tenor, month_start(first, -11), first):
                if contract.period not in period.children():
                    continue
                if parent := self.contract(contract.product.code, period):
                    parents.append(parent)
        return parents

    def is_stranded(self, contract: Contract) -> bool:
        """Returns whether some part of it has no open contract to cascade into."""
        day = self.calendar.after(contract.last_trading_day)
        ready = [child for child in self.children(contract) if child.first_trading_day < day <= child.last_trading_day]
        return len(ready) < len(contract.period.children())

    def price_source(self, contract: Contract) -> Contract:
        """Returns the contract whose settlement price this one takes (swap terms, 16th clause)."""
        terms = contract.product
        if isinstance(contract, Strip):
            return self.strip(terms.priced_as, contract.period.first.year, contract.period.last.year) or contract
        if terms.priced_as == terms.code:
            return contract
        return self.contract(terms.priced_as, contract.period) or contract
