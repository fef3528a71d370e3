"""Products and their volumes (2nd to 4th clauses)."""

from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from functools import lru_cache

from contracts.rules.solar import solar_weights
from foundation.days import SATURDAY, each_day, hours_in
from foundation.exact import Price, Volume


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
        return 3 if self.bilateral.tick % 10 else 2

    def dealing(self, mode: Mode) -> Dealing | None:
        return self.bilateral if mode == Mode.BILATERAL else self.screen

    def day_volume(self, day: date) -> Volume:
        return Volume(_day_volume(self.profile, self.size, day))

    def volume(self, first: date, last: date) -> Volume:
        return Volume(_volume(self.profile, self.size, first, last))


def _day_volume(profile: Profile, size: int, day: date) -> int:
    if profile == Profile.GAS:
        return size
    if profile == Profile.SOLAR:
        return size * sum(solar_weights(day)) // 100
    if profile == Profile.PEAK:
        # 08:00 to 20:00, Monday to Friday, holidays included.
        return size * 12 if day.weekday() < SATURDAY else 0
    return size * hours_in(day)


@lru_cache(maxsize=20_000)
def _volume(profile: Profile, size: int, first: date, last: date) -> int:
    return sum(_day_volume(profile, size, day) for day in each_day(first, last))


def settles_exactly(profile: Profile, size: int, price_decimals: int) -> bool:
    """Whether every day's volume has two decimals and every amount four."""
    if profile == Profile.SOLAR:
        return size % (100 if price_decimals == 2 else 1000) == 0
    return price_decimals == 2 or size % 10 == 0
