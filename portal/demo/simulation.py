"""Believable prices. Each is a function of its day alone, so the demo can be continued on any later day."""

import math
from collections.abc import Callable
from datetime import date
from functools import cache, lru_cache
from random import Random
from typing import NamedTuple

from contracts.rules.market import Contract
from contracts.rules.products import Profile, Terms
from foundation.days import SATURDAY, clock_hours, each_day, month_end, month_start, period_starts
from indexes.rules.curves import market_minutes


class _Spread(NamedTuple):
    """A zone's base price over Spain's, in €/MWh."""

    usual: float
    # How far it wanders to either side.
    swing: float


_SPREADS = {"PTEL-BASE": _Spread(0.6, 0.9), "FREL-BASE": _Spread(-4, 5), "DEEL-BASE": _Spread(27, 5)}
# How much cheaper power is on Saturdays and Sundays, in €/MWh.
_WEEKEND_DIP = 12


@cache
def _knot(name: str, place: int) -> float:
    return Random(f"{name}{place}").uniform(-1, 1)


def drift(name: str, day: date, days: int) -> float:
    """Returns a number between -1 and 1, which wanders over about so many days."""
    place, days_past = divmod(day.toordinal(), days)
    start = _knot(name, place)
    end = _knot(name, place + 1)
    return start + (end - start) * days_past / days


@cache
def _season(day: date, peak: int) -> float:
    """1 on that day of the year, and -1 half a year from it."""
    return math.cos(2 * math.pi * (day.timetuple().tm_yday - peak) / 365)


def _level(day: date) -> float:
    """The usual price of power: lowest in spring, with its water and sun."""
    return 64 - 22 * _season(day, 115)


@lru_cache(maxsize=512)
def spot_prices(day: date) -> dict[str, list[float]]:
    """Returns each zone's price for each period of a day."""
    chance = Random(f"spot{day}")
    weather = 24 * drift("wind", day, 3) + 10 * drift("fuel", day, 40)
    level = _level(day) + 10 + weather
    if day.weekday() >= SATURDAY:
        level -= _WEEKEND_DIP
    sun = (52 + 22 * _season(day, 172)) * (1 + 0.3 * drift("cloud", day, 2))
    # On some days Portugal's price parts from Spain's while the sun is up.
    split = chance.choice([0, 0, 0, 9, -7])
    prices: dict[str, list[float]] = {"ES": [], "PT": [], "FR": [], "DE-LU": []}
    for start in period_starts(day, market_minutes(day)):
        hour = start.hour + start.minute / 60
        peaks = 34 * math.exp(-((hour - 20.3) ** 2) / 5) + 16 * math.exp(-((hour - 8) ** 2) / 3)
        dip = sun * math.exp(-((hour - 13.8) ** 2) / 13)
        spain = level + peaks - dip + chance.gauss(0, 1.8)
        if spain < 0:
            spain /= 9
        portugal = spain + split * chance.random()
        prices["ES"].append(spain)
        prices["PT"].append(portugal if 10 <= hour < 17 else spain)
        prices["FR"].append(level * 0.8 + 14 * drift("fr", day, 4) + peaks - dip * 0.6 + chance.gauss(0, 2))
        prices["DE-LU"].append(92 + 35 * drift("de", day, 3) + peaks * 1.3 - dip + chance.gauss(0, 3))
    return prices


def solar_output(day: date, peak_mw: float) -> list[float]:
    """Returns a solar park's MWh for each hour. They are high when the sun lowers the price."""
    midday = period_starts(day, 60)[12]
    noon = 14.3 if midday.dst() else 13.3
    half_day = 6 + 1.4 * _season(day, 172)
    height = peak_mw * (0.62 + 0.2 * _season(day, 172)) * (0.9 + 0.3 * drift("cloud", day, 2))
    turns = (min(1, abs(hour + 0.5 - noon) / half_day) for hour in clock_hours(day))
    return [height * math.cos(turn * math.pi / 2) for turn in turns]


def load(day: date, mean_mw: float) -> list[float]:
    """Returns the customers' MWh for each hour, which are negative."""
    weekend_dip = 0.12 if day.weekday() >= SATURDAY else 0
    level = mean_mw * (1 + 0.1 * _season(day, 15) + 0.04 * drift("cold", day, 5) - weekend_dip)
    return [-level * (1 + 0.2 * math.cos((hour - 16) * math.pi / 12)) for hour in clock_hours(day)]


def gas_prices(day: date) -> dict[str, float]:
    """Returns each hub's price for a gas day."""
    ttf = 33 + 4 * _season(day, 20) + 5 * drift("gas", day, 30) + drift("gas-day", day, 2)
    return {"TTF": ttf, "PVB": ttf - 0.4 + 0.9 * drift("spread", day, 12) + 0.2 * drift("spread-day", day, 1)}


@cache
def _mood(name: str, on: date, days: int) -> float:
    """What the market thinks of something on a trading day: a slow drift, and that day's news."""
    return drift(name, on, days) + 0.2 * drift(f"{name}-news", on, 1)


@lru_cache(maxsize=64)
def _month_prices(terms: Terms, on: date) -> Callable[[date], float]:
    """Gives a month's price. It is on a tick, so that a quarter is within half a tick of its months."""
    decimals = terms.decimals
    return cache(lambda month: round(_month_value(terms, month, on), decimals))


def _month_value(terms: Terms, month: date, on: date) -> float:
    months_off = (month.year - on.year) * 12 + month.month - on.month
    # Far months move less.
    damping = 1 + months_off / 14
    mood = _mood("mood", on, 25) / damping
    if terms.profile == Profile.GAS:
        return -0.4 - 0.3 * _season(month, 10) + 0.6 * mood

    base = (_level(month) + 9 * mood) * 0.985 ** (month.year - on.year)
    if spread := _SPREADS.get(terms.index):
        base += spread.usual + spread.swing * _mood(terms.index, on, 9) / damping
    # A deeper midday dip lowers both the solar and the peak price.
    deeper_dip = _mood("dip", on, 18) / damping
    if terms.profile == Profile.SOLAR:
        return base * (0.56 - 0.24 * _season(month, 125) - 0.05 * deeper_dip)
    if terms.profile == Profile.PEAK:
        usual_discount = 8 + 4 * _season(month, 157)
        return base - usual_discount - 1.5 * deeper_dip + 0.6 * _mood("peak", on, 11) / damping
    return base


def settlement_price(contract: Contract, on: date) -> float:
    """Returns the volume-weighted mean over a contract's days, so that parents agree with their parts."""
    parts = _parts(contract)
    price_of = _month_prices(contract.product, on)
    mean = sum(price_of(month) * share for month, share in parts.shares.items())
    return mean + parts.weekday_premium


class _Parts(NamedTuple):
    # Each month's share of the contract's volume.
    shares: dict[date, float]
    # What the contract is worth over its months, for having fewer Saturdays and Sundays than they have.
    weekday_premium: float


@cache
def _parts(contract: Contract) -> _Parts:
    terms = contract.product
    period = contract.period
    shares = {}
    premium = 0.0
    for month in sorted({month_start(day) for day in each_day(period.first, period.last)}):
        first = max(month, period.first)
        last = min(month_end(month), period.last)
        volume = terms.volume(first, last)
        shares[month] = volume / contract.nominal
        if volume and terms.profile != Profile.GAS:
            fewer_weekends = _weekend_share(terms, month, month_end(month)) - _weekend_share(terms, first, last)
            premium += shares[month] * fewer_weekends * _WEEKEND_DIP
    return _Parts(shares, premium)


@cache
def _weekend_share(terms: Terms, first: date, last: date) -> float:
    at_weekends = sum(terms.day_volume(day) for day in each_day(first, last) if day.weekday() >= SATURDAY)
    return at_weekends / terms.volume(first, last)
