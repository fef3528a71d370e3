"""Market parameters, as notices set them over time."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, time

from contracts.rules.calendar import Calendar
from contracts.rules.listing import Listing
from foundation.days import DAY


@dataclass(frozen=True, slots=True)
class Effects:
    """What one version of a notice sets, and from when to when."""

    notice: str
    first: date
    last: date = date.max
    days: tuple[tuple[date, bool], ...] = ()
    listings: tuple[tuple[str, Listing], ...] = ()
    # Product, tenor (empty for all) and largest move.
    limits: tuple[tuple[str, str, int], ...] = ()
    margin_ranges: tuple[tuple[str, int], ...] = ()
    hours: tuple[time, time] | None = None
    swap_payment_day: int | None = None
    gas_basis: str = ""


@dataclass(frozen=True, slots=True)
class Limit:
    largest_move: int
    notice: str


@dataclass(frozen=True)
class Parameters:
    """Where notices in force disagree, the later in `notices` wins."""

    notices: Sequence[Effects] = ()

    def _in_force(self, day: date) -> Iterable[Effects]:
        return (notice for notice in reversed(self.notices) if notice.first <= day <= notice.last)

    def calendar(self) -> Calendar:
        states = {day: is_open for n in self.notices for day, is_open in n.days if n.first <= day <= n.last}
        opened = frozenset(day for day, is_open in states.items() if is_open)
        return Calendar(closed=frozenset(states) - opened, opened=opened)

    def listing(self, product: str, day: date) -> Listing | None:
        return next((rule for n in self._in_force(day) for code, rule in n.listings if code == product), None)

    def listing_versions(self, product: str) -> list[tuple[date, Listing]]:
        carriers = [notice for notice in self.notices if product in dict(notice.listings)]
        changes = {n.first for n in carriers} | {n.last + DAY for n in carriers if n.last < date.max}
        return [(day, self.listing(product, day) or Listing()) for day in sorted(changes)]

    def limit(self, product: str, tenor: str, day: date) -> Limit | None:
        """15th clause; gas 18th. Within a notice, a tenor's own limit wins over the product's."""
        for notice in self._in_force(day):
            moves = {own_tenor: move for code, own_tenor, move in notice.limits if code == product}
            if (move := moves.get(tenor, moves.get(""))) is not None:
                return Limit(move, notice.notice)
        return None

    def margin_range(self, index: str, day: date) -> int | None:
        return next((size for n in self._in_force(day) for code, size in n.margin_ranges if code == index), None)

    def hours(self, day: date) -> tuple[time, time] | None:
        return next((notice.hours for notice in self._in_force(day) if notice.hours), None)

    def swap_payment_day(self, day: date) -> int:
        return next((n.swap_payment_day for n in self._in_force(day) if n.swap_payment_day), 1)

    def gas_basis(self, day: date) -> str:
        return next((notice.gas_basis for notice in self._in_force(day) if notice.gas_basis), "reference")
