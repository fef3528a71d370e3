"""Some days of an hourly curve, as the rows of its tables."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache

import numpy as np

from contracts.rules.products import Profile
from forward_curve.queries.hourly_curve import HourlyCurve, why_left_out
from forward_curve.rules.coverage import Days
from forward_curve.rules.hours import Floats, Integers, hours_of, span
from forward_curve.rules.rows import CurveHour, CurveMonth, MonthsHour, QuoteOutcome, SeasonsHour
from forward_curve.rules.weights import hourly_weights
from foundation.days import MADRID, day_start, each_day, month_end, months_of

_CLOCK_HOURS = range(24)
# Winter, spring, summer and autumn.
_SEASONS = ((12, 1, 2), (3, 4, 5), (6, 7, 8), (9, 10, 11))
_MEAN_PLACES = 2
# Overlapping quotes agree only to half a cent, and the curve's mean shows that.
_QUOTE_PLACES = 3
# With so many, rounding does not disturb a reader who checks the hours against a quote.
_HOUR_PLACES = 4


class Extract:
    """The priced days of a curve from `first` to `last`. Both must lie within the curve."""

    def __init__(self, curve: HourlyCurve, first: date, last: date) -> None:
        self.curve = curve
        self.first = first
        self.last = last
        self._prices = curve.hours[span(curve.first, first, last)]
        self._clock = hours_of(first, last).clock
        self._months = self._priced_months()

    @property
    def remarks(self) -> list[str]:
        """Returns the messages that must stand beside any of its figures."""
        return self.curve.remarks_for(self.first, self.last)

    def places(self) -> list[int]:
        """Returns the place of each priced hour, for `hours`. A page of ten years then needs only its own rows."""
        places: list[int] = np.flatnonzero(~np.isnan(self._prices)).tolist()
        return places

    def hours(self, places: Iterable[int]) -> Iterator[CurveHour]:
        """Yields the hours in these places."""
        origin = day_start(self.first)
        for place in places:
            start = (origin + timedelta(hours=place)).astimezone(MADRID)
            yield CurveHour(start.isoformat(), _rounded(self._prices[place], _HOUR_PLACES))

    def months(self) -> list[CurveMonth]:
        """Returns each month's means, with the hours weighted as the base, solar and peak futures weight them."""
        rows = []
        for days in self._months:
            prices = self._prices[self._span(days)]
            peak_weights = _weights(Profile.PEAK, *days)
            base = _mean(prices)
            solar = _mean(prices, _weights(Profile.SOLAR, *days))
            peak = _mean(prices, peak_weights) if peak_weights.any() else None
            rows.append(CurveMonth(f"{days.first:%Y-%m}", days.first, days.last, base, solar, peak))
        return rows

    def seasons(self) -> list[SeasonsHour]:
        """Returns the mean day of each season, with a row for each clock hour."""
        mean_days = []
        for months in _SEASONS:
            is_in_season = np.zeros(len(self._prices), dtype=bool)
            for days in self._months:
                is_in_season[self._span(days)] = days.first.month in months
            mean_days.append(_mean_day(self._prices[is_in_season], self._clock[is_in_season]))
        winter, spring, summer, autumn = mean_days
        return [
            SeasonsHour(hour, winter.get(hour), spring.get(hour), summer.get(hour), autumn.get(hour))
            for hour in _CLOCK_HOURS
        ]

    def heat_map(self) -> list[MonthsHour]:
        """Returns the mean day of each month, with a row for each month and clock hour."""
        rows = []
        for days in self._months:
            month = f"{days.first:%Y-%m}"
            hours = self._span(days)
            mean_day = _mean_day(self._prices[hours], self._clock[hours])
            rows += [MonthsHour(month, hour, price) for hour, price in mean_day.items()]
        return rows

    def quotes(self) -> list[QuoteOutcome]:
        """Returns the zone's own quotes that deliver on any of these days, and whether the curve met them."""
        rows = []
        for quote in self.curve.quotes:
            period = quote.contract.period
            # A quote that lies beyond the curve was left out, and belongs with the curve's last days.
            starts_in_time = period.first <= self.last or self.last == self.curve.last
            if starts_in_time and self.first <= period.last:
                mean = None if quote.mean is None else _rounded(quote.mean, _QUOTE_PLACES)
                rows.append(QuoteOutcome(quote.contract.name, quote.price, mean, quote.is_met, why_left_out(quote)))
        return rows

    def _span(self, days: Days) -> slice:
        return span(self.first, *days)

    def _priced_months(self) -> list[Days]:
        """Each run of priced days within one month."""
        runs: list[Days] = []
        for month in months_of(self.first, self.last):
            days = Days(max(month, self.first), min(month_end(month), self.last))
            runs += [days] if self.curve.is_priced(*days) else self._priced_runs(days)
        return runs

    def _priced_runs(self, days: Days) -> list[Days]:
        runs: list[Days] = []
        is_in_a_run = False
        for day in each_day(*days):
            is_priced = self.curve.is_priced(day, day)
            if is_priced and is_in_a_run:
                runs[-1] = Days(runs[-1].first, day)
            elif is_priced:
                runs.append(Days(day, day))
            is_in_a_run = is_priced
        return runs


@lru_cache(maxsize=512)
def _weights(profile: Profile, first: date, last: date) -> Floats:
    """They follow from the calendar alone, so every curve shares them."""
    return hourly_weights(profile, first, last)


def _mean_day(prices: Floats, clock: Integers) -> dict[int, Decimal]:
    """The mean price of each clock hour that occurs."""
    sums = np.bincount(clock, prices).tolist()
    counts = np.bincount(clock).tolist()
    return {hour: _rounded(sums[hour] / count, _MEAN_PLACES) for hour, count in enumerate(counts) if count}


def _mean(prices: Floats, weights: Floats | None = None) -> Decimal:
    return _rounded(float(np.average(prices, weights=weights)), _MEAN_PLACES)


def _rounded(price: float, places: int) -> Decimal:
    # The "z" keeps a minus sign off a zero.
    return Decimal(f"{price:z.{places}f}")
