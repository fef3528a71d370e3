"""Market parameters, as notices set them over time."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, time

from contracts.rules.calendar import Calendar
from contracts.rules.listing import Listing
from foundation.days import DAY
from foundation.exact import Price


@dataclass(frozen=True, slots=True)
class Effects:
    """What one version of a notice sets, and from when to when."""

    notice: str
    first: date
    last: date = date.max
    # Each day, and whether it is open.
    days: tuple[tuple[date, bool], ...] = ()
    listings: tuple[tuple[str, Listing], ...] = ()
    # Product, tenor (empty for all) and largest move.
    limits: tuple[tuple[str, str, Price], ...] = ()
    # Index and price range.
    margin_ranges: tuple[tuple[str, Price], ...] = ()
    hours: tuple[time, time] | None = None
    swap_payment_day: int | None = None
    gas_basis: str = ""


@dataclass(frozen=True, slots=True)
class Limit:
    largest_move: Price
    notice: str


@dataclass(frozen=True)
class Parameters:
    """Where notices in force disagree, the later in `notices` wins."""

    notices: Sequence[Effects] = ()

    def _in_force(self, day: date) -> Iterable[Effects]:
        return (notice for notice in reversed(self.notices) if notice.first <= day <= notice.last)

    def calendar(self) -> Calendar:
        """Returns the calendar, with the days that notices close or open while they are in force."""
        states = {}
        for notice in self.notices:
            for day, is_open in notice.days:
                if notice.first <= day <= notice.last:
                    states[day] = is_open
        opened = frozenset(day for day, is_open in states.items() if is_open)
        return Calendar(closed=frozenset(states) - opened, opened=opened)

    def listing(self, product: str, day: date) -> Listing | None:
        """Returns the product's listing rule on a day, if a notice gives one."""
        for notice in self._in_force(day):
            for code, listing in notice.listings:
                if code == product:
                    return listing
        return None

    def listing_versions(self, product: str) -> list[tuple[date, Listing]]:
        """Returns each day on which the product's listing rule may change, with the rule from then on."""
        changes = set()
        for notice in self.notices:
            if product not in dict(notice.listings):
                continue
            changes.add(notice.first)
            if notice.last < date.max:
                changes.add(notice.last + DAY)
        return [(day, self.listing(product, day) or Listing()) for day in sorted(changes)]

    def limit(self, product: str, tenor: str, day: date) -> Limit | None:
        """Returns the price limit (15th clause; gas 18th). Within a notice, a tenor's own wins over the product's."""
        for notice in self._in_force(day):
            moves = {own_tenor: move for code, own_tenor, move in notice.limits if code == product}
            move = moves.get(tenor, moves.get(""))
            if move is not None:
                return Limit(move, notice.notice)
        return None

    def margin_range(self, index: str, day: date) -> Price | None:
        """Returns the price move that the initial margin covers for an index, if a notice gives one."""
        for notice in self._in_force(day):
            for code, price_range in notice.margin_ranges:
                if code == index:
                    return price_range
        return None

    def hours(self, day: date) -> tuple[time, time] | None:
        """Returns when trading opens and closes, if a notice says so."""
        return next((notice.hours for notice in self._in_force(day) if notice.hours), None)

    def swap_payment_day(self, day: date) -> int:
        """Returns on which trading day of the month after delivery swaps are paid: the first, unless a notice says."""
        return next((notice.swap_payment_day for notice in self._in_force(day) if notice.swap_payment_day), 1)

    def gas_basis(self, day: date) -> str:
        """Returns which price PVB-ES is made from: `reference`, unless a notice says `last`."""
        return next((notice.gas_basis for notice in self._in_force(day) if notice.gas_basis), "reference")
