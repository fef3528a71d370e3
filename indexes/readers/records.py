"""What the readers of spot prices, gas quotes and index values give."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from contracts.readers.records import PRICE
from foundation.days import FIRST_DAY, LAST_DAY, periods_in
from foundation.errors import Problems, Refusal
from foundation.exact import Price, price_decimal
from foundation.messages import either
from foundation.messages import message as _
from indexes.readers.bad_days import are_few, left_out
from indexes.readers.period_rows import DayRows, Slot
from indexes.rules.curves import QUARTER_HOURS_FROM, Curve, market_minutes
from indexes.rules.gas import Quote, QuoteKey
from indexes.rules.precedence import Standing
from tabular.layouts import Unclear
from tabular.sheets import Cell

SPOT_PRICE = replace(PRICE, decimals=2)
# With more, the file is refused at once.
_MOST_FAULTS = 10_000


@dataclass
class SpotReading:
    curves: list[Curve]
    # The zones for which this file is the publisher's own.
    publishes: Collection[str] = ()
    publisher_revision: int = 0
    blank: int = 0
    skipped: int = 0
    notes: list[str] = field(default_factory=list)

    def standing(self, zone: str) -> Standing:
        """Returns the standing of this file's prices for a zone."""
        return Standing(zone in self.publishes, self.publisher_revision)


@dataclass
class GasReading:
    quotes: list[Quote]
    first_hand: bool
    # Trading days, each with a basis, for which the file shows that no further price exists.
    closed: list[tuple[date, str]] = field(default_factory=list)
    skipped: int = 0
    notes: list[str] = field(default_factory=list)


@dataclass
class IndexReading:
    values: dict[tuple[str, date], Price]
    notes: list[str] = field(default_factory=list)


def spot_price(cell: Cell, mark: str | None = None) -> Price:
    """Returns the price in a cell, which has at most two decimals. `mark` is the decimal mark, if it is known."""
    return Price(SPOT_PRICE.parse(cell, mark))


def require_zone(zone: str) -> str:
    """Returns the zone, or asks for it if there is none."""
    if not zone:
        with_a_choice = _("The file does not name its zone. Give it with {choice.zone}.")
        without = _("The file does not name its zone. Use a table whose prices have their zone as header, such as ES.")
        raise Unclear(either(with_a_choice, without), "zone")
    return zone


def two_values(subject: str, day: date, one: Price, other: Price) -> str:
    """Returns the reason to refuse a file that gives two prices for one thing."""
    return _("{subject} on {day} is given as both {one} and {other}").format(
        subject=subject, day=day, one=price_decimal(one), other=price_decimal(other)
    )


def gather_quotes(rows: Iterable[tuple[int, Quote]], problems: Problems) -> list[Quote]:
    """Returns the quotes without their repeats, or refuses the file if it has any problem."""
    quotes: dict[QuoteKey, Quote] = {}
    for line, quote in rows:
        first = quotes.setdefault(quote.key, quote)
        if first != quote:
            problems.add(line, two_values(quote.hub, quote.first, first.price, quote.price))
    problems.refuse_if_any()
    return list(quotes.values())


class CurveBuilder:
    """Gathers single prices into days. Every spot reader's prices pass these checks."""

    def __init__(self, problems: Problems | None = None) -> None:
        self.problems = problems or Problems()
        # By zone and day, and then by the minutes of a period.
        self._days: dict[tuple[str, date], dict[int, list[Price | None]]] = {}
        # The faults that spoil only their own day, each as its line and its reason.
        self._faults: list[tuple[int, str]] = []
        self._bad_days: set[date] = set()

    @property
    def is_empty(self) -> bool:
        """Returns whether no day has been added."""
        return not self._days

    def add(self, line: int, zone: str, day: date, minutes: int, period: int, price: Price | None) -> None:
        """Keeps one period's price, or the problem with it."""
        if not FIRST_DAY <= day <= LAST_DAY:
            reason = _("{day} is outside the years {first} to {last}")
            self.problems.add(line, reason.format(day=day, first=FIRST_DAY.year, last=LAST_DAY.year))
            return
        resolutions = self._days.setdefault((zone, day), {})
        if minutes not in resolutions:
            resolutions[minutes] = [None] * periods_in(day, minutes)
        prices = resolutions[minutes]
        if not 1 <= period <= len(prices):
            reason = _("{day} has no period {period}: its periods run from 1 to {count}")
            self.add_fault(line, day, reason.format(day=day, period=period, count=len(prices)))
            return
        held = prices[period - 1]
        if held is None:
            prices[period - 1] = price
        elif price is not None and price != held:
            self.add_fault(line, day, two_values(f"{zone} {period}", day, held, price))

    def add_fault(self, line: int, day: date, reason: str) -> None:
        """Keeps a fault of one day. It refuses the file, unless that is a long history with few such days."""
        self._faults.append((line, reason))
        self._bad_days.add(day)
        if len(self._faults) >= _MOST_FAULTS:
            self._with_faults(self.problems).refuse_if_any()

    def _with_faults(self, problems: Problems) -> Problems:
        for line, reason in self._faults:
            problems.add(line, reason)
        return problems

    def add_days(self, zone: str, days: Iterable[DayRows], prices: Sequence[Price | None]) -> None:
        """Keeps a zone's only prices. Each day comes once, with the rows of all its periods."""
        for day, minutes, rows in days:
            self._days[zone, day] = {minutes: list(prices[rows])}

    def add_all(
        self,
        lines: Iterable[int],
        zones: Iterable[str],
        slots: Iterable[Slot | None],
        prices: Iterable[Price | None],
    ) -> None:
        """Does as `add` for each row that has a slot, and is quick while the day stays the same."""
        last_zone = ""
        last_day = None
        last_minutes = 0
        day_prices: list[Price | None] = []
        for line, zone, slot, price in zip(lines, zones, slots, prices, strict=True):
            if slot is None:
                continue
            day, minutes, period = slot
            is_same_day = day is last_day and zone == last_zone and minutes == last_minutes
            if is_same_day and 0 < period <= len(day_prices) and day_prices[period - 1] is None:
                day_prices[period - 1] = price
            else:
                self.add(line, zone, day, minutes, period, price)
                last_zone, last_day, last_minutes = zone, day, minutes
                day_prices = self._days.get((zone, day), {}).get(minutes, [])

    def reading(self, publishes: Collection[str] = (), notes: Iterable[str] = ()) -> SpotReading:
        """Returns the days that have prices. Refuses the file if it has any problem, or more than a few bad days."""
        day_count = len({day for _zone, day in self._days})
        if self.problems.count or not are_few(len(self._bad_days), day_count):
            self._with_faults(self.problems).refuse_if_any()
        curves = []
        blank_days = set()
        for (zone, day), resolutions in self._days.items():
            # Where both are given, the other resolution is another auction or a rounded copy.
            minutes = market_minutes(day) if market_minutes(day) in resolutions else min(resolutions)
            curve = Curve(zone, day, minutes, tuple(resolutions[minutes]))
            if all(price is None for price in curve.prices):
                blank_days.add(day)
            else:
                curves.append(curve)
        self._check_auction(curves)
        curves = [curve.simplified() for curve in curves if curve.day not in self._bad_days]
        if not curves:
            raise Refusal(_("The file holds no prices."))
        remarks = [*notes, *left_out(self._bad_days, self._with_faults(Problems())), *rounded_hours(curves)]
        blank_days -= {curve.day for curve in curves}
        return SpotReading(curves, publishes, blank=len(blank_days), notes=remarks)

    def _check_auction(self, curves: list[Curve]) -> None:
        """Only the days of the hourly market can show another auction, so a few are counted among those alone."""
        others = [curve for curve in curves if curve.is_other_auction]
        if not others:
            return
        reason = _(
            "{zone} on {day} has unequal quarter-hours, but the day-ahead market was hourly then: "
            "these are another auction's prices."
        )
        hourly_days = {curve.day for curve in curves if curve.day < QUARTER_HOURS_FROM}
        if not are_few(len({curve.day for curve in others}), len(hourly_days)):
            raise Refusal(reason.format(zone=others[0].zone, day=others[0].day))
        for curve in others:
            self.add_fault(0, curve.day, reason.format(zone=curve.zone, day=curve.day))


def rounded_hours(curves: Iterable[Curve]) -> list[str]:
    """Returns the note on the days whose hours are rounded means of quarter-hours, if there are any."""
    days = {curve.day for curve in curves if curve.is_rounded}
    note = _(
        "Days with only hourly prices, although the market had a price for each quarter-hour: {count}. Indexes "
        "from them are marked approximate."
    )
    return [note.format(count=len(days))] if days else []
