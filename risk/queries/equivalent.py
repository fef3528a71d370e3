"""The equivalent position: the futures that stand for the open profiles, by month and zone."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from contracts.queries.market import current_market
from contracts.rules import products
from contracts.rules.products import Terms
from forward_curve.queries.curves import NoCurve, curve_on
from foundation.days import DAY, hours_between, month_end, month_start, months_of
from foundation.errors import Refusal
from foundation.exact import ONE_MWH, Volume
from foundation.messages import joined
from foundation.messages import message as _
from foundation.wording import some_of
from indexes.rules.catalogue import INDEXES
from risk.models import Profile
from risk.queries.hedges import future_for
from risk.queries.open_hours import open_hours
from risk.queries.profiles import accounts_beside
from risk.rules.equivalent import closest_sizes, size_by_value, size_by_volume
from risk.rules.zones import region

if TYPE_CHECKING:
    from forward_curve.queries.hourly_curve import HourlyCurve
    from risk.rules.moves import Array

# A watt. What is finer is the floats' noise.
_MW_PLACES = 6


class EquivalentRow(NamedTuple):
    month: date
    zone: str
    product: str
    # Positive is long, as a plant's output is.
    mw: float
    index_code: str
    # Of the month's undelivered days.
    volume: Volume
    # The curve's mean over the product's hours.
    price: float


@dataclass
class Equivalent:
    """The equivalent position from the day after `day` through `through`."""

    day: date
    through: date
    rows: list[EquivalentRow] = field(default_factory=list)
    # The zones and months that could not be counted, and so have no rows. `gaps` says why.
    lacking: set[tuple[str, date]] = field(default_factory=set)
    gaps: list[str] = field(default_factory=list)
    # What else a figure that is built on the rows must say.
    notes: list[str] = field(default_factory=list)

    @property
    def is_whole(self) -> bool:
        """Returns whether every profile is counted in every month."""
        return not self.lacking

    @property
    def remarks(self) -> list[str]:
        """Returns the gaps and then the notes, each once."""
        return list(dict.fromkeys([*self.gaps, *self.notes]))

    @property
    def zones(self) -> set[str]:
        """Returns the zones whose power contracts can hedge the profiles."""
        own = {row.zone for row in self.rows} | {zone for zone, _month in self.lacking}
        return set().union(*map(region, own))

    def exposure(self) -> dict[tuple[date, str], Volume]:
        """Returns the volumes by delivery month and index."""
        volumes: dict[tuple[date, str], Volume] = {}
        for row in self.rows:
            key = row.month, row.index_code
            volumes[key] = Volume(volumes.get(key, 0) + row.volume)
        return volumes


class _Solar(NamedTuple):
    """The solar future, the curve of its own zone, and the months for which it has a price."""

    terms: Terms
    curve: HourlyCurve
    months: set[date]


def default_horizon(day: date) -> date:
    """Returns the last day that profiles count for unless another is chosen: the end of next year."""
    return date(day.year + 1, 12, 31)


def equivalent_position(
    profiles: Sequence[Profile], day: date, through: date | None = None, *, with_solar: bool = True
) -> Equivalent:
    """Returns the futures that stand for one member's open profiles at a close, through the month of `through`."""
    # This refuses the profiles of several members.
    accounts_beside(profiles, {})
    equivalent = Equivalent(day, month_end(through or default_horizon(day)))
    if equivalent.through <= day:
        reason = _("Profiles cannot count through {through}, since that is not after the close of {day}.")
        raise Refusal(reason.format(through=equivalent.through, day=day))
    by_zone = defaultdict(list)
    for profile in profiles:
        by_zone[profile.zone].append(profile)
    for zone in sorted(by_zone):
        _ZoneFit(equivalent, zone, by_zone[zone]).add(with_solar=with_solar)
    equivalent.rows.sort(key=lambda row: row.month)
    if profiles and equivalent.is_whole and not any(row.mw for row in equivalent.rows):
        nothing = _("The profiles leave nothing open: they cancel out, have no energy or are covered by agreements.")
        equivalent.notes.append(nothing)
    return equivalent


class _ZoneFit:
    """Adds one zone's rows to an equivalent position, and says what it could not count."""

    def __init__(self, equivalent: Equivalent, zone: str, profiles: Sequence[Profile]) -> None:
        self._equivalent = equivalent
        self._zone = zone
        self._profiles = profiles
        self._market = current_market()
        self._first = equivalent.day + DAY
        self._months = months_of(self._first, equivalent.through)
        self._trading_day = self._market.calendar.on_or_before(equivalent.day)
        # The months that took each of the less usual ways.
        self._unpriced: list[date] = []
        self._base_alone: list[date] = []
        self._by_volume: list[date] = []

    def add(self, *, with_solar: bool) -> None:
        try:
            curve = curve_on(self._zone, self._trading_day)
        except NoCurve as refusal:
            self._leave_out(refusal.message)
            return
        base = future_for(self._market, self._zone, products.Profile.BASE)
        if base is None:
            self._leave_out(_("No base future follows the prices of {zone}.").format(zone=self._zone))
            return
        solar = self._solar() if with_solar else None
        hours = open_hours(self._profiles, self._first, min(self._equivalent.through, curve.last))
        for month in self._months:
            if not curve.is_priced(max(month, self._first), month_end(month)):
                self._unpriced.append(month)
            elif month in hours.by_month:
                self._add_month(month, hours.by_month[month], curve, base, solar)
        self._note_gaps(hours.unknown)
        self._equivalent.notes += curve.remarks_for(self._first, self._equivalent.through)
        self._note_other_ways(with_solar=with_solar)

    def _solar(self) -> _Solar | None:
        terms = future_for(self._market, self._zone, products.Profile.SOLAR)
        if terms is None:
            return None
        try:
            curve = curve_on(INDEXES[terms.index].zones[0], self._trading_day)
        except NoCurve:
            return None
        next_month = month_start(self._first, 1)
        months = {month for month in [*self._months, next_month] if curve.has_solar_for(month, month_end(month))}
        # The month in delivery has no contract of its own any more, so it goes with the next.
        rest_is_priced = curve.is_priced(self._first, month_end(self._first))
        if rest_is_priced and next_month in months:
            months.add(month_start(self._first))
        return _Solar(terms, curve, months)

    def _add_month(
        self, month: date, whole_month: Array, curve: HourlyCurve, base: Terms, solar: _Solar | None
    ) -> None:
        from forward_curve.rules.weights import hourly_volumes

        first, last = max(month, self._first), month_end(month)
        prices = curve.prices(first, last)
        mwh = whole_month[hours_between(month, first) :]
        base_hours = hourly_volumes(base, first, last)
        if solar and month in solar.months:
            solar_hours = hourly_volumes(solar.terms, first, last)
            base_size, solar_size = closest_sizes(mwh, base_hours, solar_hours)
            self._add_row(month, base, base_size, base_hours, prices)
            self._add_row(month, solar.terms, solar_size, solar_hours, solar.curve.prices(first, last))
            return
        size = size_by_value(mwh, base_hours, prices)
        if size is None:
            size = size_by_volume(mwh, base_hours)
            self._by_volume.append(month)
        self._base_alone.append(month)
        self._add_row(month, base, size, base_hours, prices)

    def _add_row(self, month: date, terms: Terms, contracts: float, one_contract: Array, prices: Array) -> None:
        nominal = float(one_contract.sum())
        row = EquivalentRow(
            month=month,
            zone=self._zone,
            product=terms.code,
            # Adding zero drops the sign of a negative zero.
            mw=round(contracts * terms.size / ONE_MWH, _MW_PLACES) + 0.0,
            index_code=terms.index,
            volume=Volume(round(contracts * nominal * ONE_MWH)),
            price=float(one_contract @ prices) / nominal,
        )
        self._equivalent.rows.append(row)

    def _lack(self, months: Iterable[date], reason: str) -> None:
        self._equivalent.lacking.update((self._zone, month) for month in months)
        self._equivalent.gaps.append(reason)

    def _leave_out(self, reason: str) -> None:
        names = some_of([profile.name for profile in self._profiles])
        sentence = _("The profiles in {zone} cannot be counted: {names}.").format(zone=self._zone, names=names)
        self._lack(self._months, joined(" ", [sentence, reason]))

    def _note_gaps(self, unknown: dict[str, list[date]]) -> None:
        for name, months in unknown.items():
            reason = _(
                "“{name}” cannot be counted in {months}. It needs the same calendar month, complete, from any "
                "year, or a typical year."
            )
            self._lack(months, reason.format(name=name, months=_named(months)))
        if self._unpriced:
            reason = _(
                "The curve of {zone} has no prices for {months}, so its profiles cannot be counted there. Choose an "
                "earlier horizon, or ask an operator to load the prices."
            )
            self._lack(self._unpriced, reason.format(zone=self._zone, months=_named(self._unpriced)))

    def _note_other_ways(self, *, with_solar: bool) -> None:
        if self._base_alone and with_solar:
            note = _("The solar future has no price for {months}, so the profiles in {zone} count as base alone there.")
            self._equivalent.notes.append(note.format(zone=self._zone, months=_named(self._base_alone)))
        if self._by_volume:
            note = _(
                "The mean price of {zone} is very low in {months}, so a hedge that matches the energy's value "
                "would mislead. There, the base hedge matches the MWh instead."
            )
            self._equivalent.notes.append(note.format(zone=self._zone, months=_named(self._by_volume)))


def _named(months: Sequence[date]) -> str:
    """Returns months in their order, with each unbroken run as its first and last."""
    runs: list[list[date]] = []
    for month in months:
        if runs and month == month_start(runs[-1][-1], 1):
            runs[-1].append(month)
        else:
            runs.append([month])
    names = [f"{run[0]:%Y-%m} – {run[-1]:%Y-%m}" if len(run) > 1 else f"{run[0]:%Y-%m}" for run in runs]
    return some_of(names)
