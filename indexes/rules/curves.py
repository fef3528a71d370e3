"""A day's spot prices in one zone."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import cast

from foundation.exact import Price, divide, to_price

ZONES = ("ES", "PT", "DE-LU", "DE-AT-LU", "FR")
IBERIA = ("ES", "PT")
QUARTER_HOURS_FROM = date(2025, 10, 1)
CENT = to_price(Decimal("0.01"))
EURO = to_price(Decimal(1))


def market_minutes(day: date) -> int:
    """Returns the length of the periods in which the day-ahead market cleared."""
    return 15 if day >= QUARTER_HOURS_FROM else 60


@dataclass(frozen=True)
class Curve:
    """One price or None for each of the day's periods."""

    zone: str
    day: date
    minutes: int
    prices: tuple[Price | None, ...]

    @property
    def is_complete(self) -> bool:
        """Returns whether every period has a price."""
        return None not in self.prices

    @property
    def is_approximate(self) -> bool:
        """Returns whether it has hours where the market cleared quarters."""
        return self.minutes > market_minutes(self.day)

    @property
    def is_rounded(self) -> bool:
        """Returns whether its hours are means of quarters, and the source has rounded them to the cent."""
        return self.is_approximate and not any(price % CENT for price in self.prices if price)

    @property
    def gaps(self) -> list[int]:
        """Returns the numbers of the periods that have no price."""
        return [period for period, price in enumerate(self.prices, 1) if price is None]

    @property
    def quarters(self) -> tuple[Price | None, ...]:
        """Returns a price for each quarter-hour; an hour's price stands four times."""
        if self.minutes == 15:
            return self.prices
        quarters: list[Price | None] = []
        for price in self.prices:
            quarters += (price, price, price, price)
        return tuple(quarters)

    @property
    def hours(self) -> list[tuple[Price | None, ...]]:
        """Returns the four quarter prices of each hour."""
        quarters = self.quarters
        return [quarters[start : start + 4] for start in range(0, len(quarters), 4)]

    @cached_property
    def hour_sums(self) -> list[int]:
        """Returns four times each hour's price, so that the mean of its quarters needs no rounding."""
        if not self.is_complete:
            raise ValueError(f"{self.zone} {self.day} is incomplete")
        prices = cast(tuple[Price, ...], self.prices)
        if self.is_approximate:
            # An unrounded mean is held to the nearest thousandth, and its quarters were whole cents.
            return [divide(4 * price, 1, CENT) for price in prices]
        if self.minutes == 60:
            return [4 * price for price in prices]
        return list(map(sum, zip(prices[::4], prices[1::4], prices[2::4], prices[3::4], strict=True)))

    @property
    def is_other_auction(self) -> bool:
        """Returns whether it has unequal quarters on a day when the coupled market was hourly."""
        if self.minutes >= market_minutes(self.day):
            return False
        # Nearly every day passes this quick test, which does not allow for gaps.
        if self.prices[::4] == self.prices[1::4] == self.prices[2::4] == self.prices[3::4]:
            return False
        return any(len(set(hour) - {None}) > 1 for hour in self.hours)

    def simplified(self) -> "Curve":
        """Returns the curve in hours, if hours were written as four equal quarters."""
        if self.minutes < market_minutes(self.day) and self.is_complete:
            return Curve(self.zone, self.day, 60, self.prices[::4])
        return self

    def differences(self, other: "Curve") -> int:
        """Returns in how many periods both have a price and the prices disagree."""
        if self.prices == other.prices:
            return 0
        if self.minutes == other.minutes:
            pairs = zip(self.prices, other.prices, strict=True)
            slack = CENT // 2 if self.is_rounded != other.is_rounded else 0
            gaps = [abs(own - theirs) for own, theirs in pairs if own is not None and theirs is not None]
            return sum(gap > slack for gap in gaps)
        hourly, quarterly = (self, other) if self.minutes == 60 else (other, self)
        count = 0
        for price, quarters in zip(hourly.prices, quarterly.hours, strict=True):
            known = [quarter for quarter in quarters if quarter is not None]
            if price is None or len(known) < 4:
                continue
            # Sources round a mean that ends in half a cent either way.
            if abs(4 * price - sum(known)) > 2 * CENT:
                count += 1
        return count

    def adds_to(self, other: "Curve") -> bool:
        """Returns whether it fills a gap in the other, or has the quarters or the exact means behind its hours."""
        has_quarters = other.is_approximate and not self.is_approximate
        has_exact_means = other.is_rounded and not self.is_rounded
        if (has_quarters or has_exact_means) and self.is_complete:
            return True
        return any(old is None and new is not None for new, old in zip(self.quarters, other.quarters, strict=True))

    def hour_prices(self) -> list[Price]:
        """Returns each hour's price rounded to the cent, for display only."""
        return [Price(divide(total, 4, CENT)) for total in self.hour_sums]
