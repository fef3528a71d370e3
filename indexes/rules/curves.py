"""A day's spot prices in one zone."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import cast

from foundation.exact import divide

ZONES = ("ES", "PT", "DE-LU", "DE-AT-LU", "FR")
IBERIA = ("ES", "PT")
QUARTER_HOURS_FROM = date(2025, 10, 1)
CENT = 10


def market_minutes(day: date) -> int:
    """The length of the periods in which the day-ahead market cleared."""
    return 15 if day >= QUARTER_HOURS_FROM else 60


@dataclass(frozen=True)
class Curve:
    """One price or None for each of the day's periods."""

    zone: str
    day: date
    minutes: int
    prices: tuple[int | None, ...]

    @property
    def is_complete(self) -> bool:
        return None not in self.prices

    @property
    def is_approximate(self) -> bool:
        """Hours where the market cleared quarters: the source has rounded them."""
        return self.minutes > market_minutes(self.day)

    @property
    def gaps(self) -> list[int]:
        return [period for period, price in enumerate(self.prices, 1) if price is None]

    @property
    def quarters(self) -> tuple[int | None, ...]:
        return self.prices if self.minutes == 15 else tuple(price for price in self.prices for _ in range(4))

    @property
    def hours(self) -> list[tuple[int | None, ...]]:
        """The four quarter prices of each hour."""
        quarters = self.quarters
        return [quarters[start : start + 4] for start in range(0, len(quarters), 4)]

    @cached_property
    def hour_sums(self) -> list[int]:
        """Four times each hour's price, so that the mean of its quarters needs no rounding."""
        if not self.is_complete:
            raise ValueError(f"{self.zone} {self.day} is incomplete")
        prices = cast(tuple[int, ...], self.prices)
        if self.minutes == 60:
            return [4 * price for price in prices]
        return [sum(prices[start : start + 4]) for start in range(0, len(prices), 4)]

    @property
    def is_other_auction(self) -> bool:
        """Unequal quarters on a day when the coupled market was hourly."""
        prices = self.prices
        if self.minutes >= market_minutes(self.day) or prices[::4] == prices[1::4] == prices[2::4] == prices[3::4]:
            return False
        return any(len(set(hour) - {None}) > 1 for hour in self.hours)

    def simplified(self) -> "Curve":
        """Hours that were written as four equal quarters, as hours."""
        if self.minutes < market_minutes(self.day) and self.is_complete:
            return Curve(self.zone, self.day, 60, self.prices[::4])
        return self

    def differences(self, other: "Curve") -> int:
        """In how many periods both have a price and the prices disagree."""
        if self.minutes == other.minutes:
            pairs = zip(self.prices, other.prices, strict=True)
            return sum(None not in pair and pair[0] != pair[1] for pair in pairs)
        hourly, quarterly = (self, other) if self.minutes == 60 else (other, self)
        count = 0
        for price, quarters in zip(hourly.prices, quarterly.hours, strict=True):
            known = [quarter for quarter in quarters if quarter is not None]
            # Sources round a mean that ends in half a cent either way.
            count += price is not None and len(known) == 4 and abs(4 * price - sum(known)) > 2 * CENT
        return count

    def adds_to(self, other: "Curve") -> bool:
        """Whether it fills a gap in the other, or has the quarters behind its rounded hours."""
        if other.is_approximate and not self.is_approximate and self.is_complete:
            return True
        return any(old is None and new is not None for new, old in zip(self.quarters, other.quarters, strict=True))

    def hour_prices(self) -> list[int]:
        """For display only: each hour rounded to the cent."""
        return [divide(total, 4, CENT) for total in self.hour_sums]
