"""Products and their volumes (2nd to 4th clauses)."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import lru_cache

from contracts.rules.solar import solar_weights
from foundation.days import SATURDAY, each_day, hours_in
from foundation.exact import ONE_MWH, Price, Volume, to_price

_CENT_A_MWH = to_price(Decimal("0.01"))
# The solar weights are hundredths.
_FULL_SUN = 100
# 08:00 to 20:00, Monday to Friday, holidays included.
_PEAK_HOURS = 12


class Profile(StrEnum):
    BASE = "base"
    PEAK = "peak"
    SOLAR = "solar"
    GAS = "gas"


class Kind(StrEnum):
    FUTURE = "future"
    SWAP = "swap"


class Mode(StrEnum):
    BILATERAL = "bilateral"
    CONTINUOUS = "continuous"
    AUCTION = "auction"


@dataclass(frozen=True, slots=True)
class Dealing:
    """The tick and the lot rule of one trading mode."""

    tick: Price
    minimum_lot: int
    volume_step: int

    def allows_quantity(self, quantity: int) -> bool:
        """Returns whether so many contracts are the minimum lot and a whole number of steps."""
        return quantity >= self.minimum_lot and (quantity - self.minimum_lot) % self.volume_step == 0


@dataclass(frozen=True, slots=True)
class Terms:
    """What never changes about a product. `size` is in hundredths of a MW, or of a MWh a gas day."""

    code: str
    kind: Kind
    profile: Profile
    size: Volume
    index: str
    priced_as: str
    bilateral: Dealing
    screen: Dealing | None
    name: str = field(default="", compare=False)

    @property
    def decimals(self) -> int:
        """Returns how many decimals its prices have."""
        return 3 if self.bilateral.tick % _CENT_A_MWH else 2

    @property
    def area(self) -> str | None:
        """Returns the first half of its index's code, such as SPEL, if that is the area's index of its own shape."""
        area, _dash, shape = self.index.partition("-")
        return area if shape == self.profile.upper() else None

    def dealing(self, mode: Mode) -> Dealing | None:
        """Returns the tick and the lot rule of a trading mode, or None if it does not trade that way."""
        return self.bilateral if mode == Mode.BILATERAL else self.screen

    def day_volume(self, day: date) -> Volume:
        """Returns the volume that one contract delivers on a day."""
        return Volume(_day_volume(self.profile, self.size, day))

    def volume(self, first: date, last: date) -> Volume:
        """Returns the volume that one contract delivers from the first day to the last."""
        return Volume(_volume(self.profile, self.size, first, last))


def _day_volume(profile: Profile, size: Volume, day: date) -> int:
    if profile == Profile.GAS:
        return size
    if profile == Profile.SOLAR:
        return size * sum(solar_weights(day)) // _FULL_SUN
    if profile == Profile.PEAK:
        return size * _PEAK_HOURS if day.weekday() < SATURDAY else 0
    return size * hours_in(day)


@lru_cache(maxsize=20_000)
def _volume(profile: Profile, size: Volume, first: date, last: date) -> int:
    return sum(_day_volume(profile, size, day) for day in each_day(first, last))


def settles_exactly(profile: Profile, size: Volume, price_decimals: int) -> bool:
    """Returns whether every day's volume has two decimals and every amount four."""
    # A third decimal in the price leaves room for only one in the volume.
    volume_step = 1 if price_decimals == 2 else ONE_MWH // 10
    if profile == Profile.SOLAR:
        return size % (volume_step * _FULL_SUN) == 0
    return size % volume_step == 0
