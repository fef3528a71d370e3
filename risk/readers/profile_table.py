"""A plant's output or a customer's load, by hour or quarter-hour, dated or as an undated year."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Any

from foundation.days import periods_in
from foundation.errors import Refusal
from foundation.exact import divide
from foundation.messages import message as _
from indexes.readers import period_roles
from indexes.readers.period_roles import ACROSS, mostly, sample
from indexes.readers.periods import MOST_PERIODS, read_periods
from indexes.readers.time_cells import is_date, is_timestamp
from risk.readers.profile_roles import OUTPUT, ROLES, RUNNING_TOTAL, UNITS, is_mapped, refine, unit_named
from risk.rules.profiles import ENERGY_PLACES, YEAR_HOURS, Hour, in_hours, total_of
from tabular.documents import Document
from tabular.layouts import Choices, Layout, TableKind, Unclear
from tabular.numbers import Number
from tabular.reading import Column
from tabular.sheets import Cell
from tabular.text import clean

_METER = Column("meter", aliases=("cups", "cpe", "contador"))
_EXPONENT = re.compile(r"-?\d(\.\d{1,20})?[eE][-+]\d\d?")
_SPARE_PLACES = 3


class _Measured(Number):
    """Meters and simulations give any number of decimals."""

    def parse(self, cell: Cell, mark: str | None = None) -> int:
        return super().parse(Decimal(clean(cell)) if _EXPONENT.fullmatch(clean(cell)) else cell, mark)

    def _fits(self, value: Decimal) -> bool:
        return self._is_plausible(value)


@dataclass
class ProfileReading:
    choices: Choices
    days: dict[date, list[Hour]] = field(default_factory=dict)
    typical_year: list[Hour] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


# Energies by day, or None for the undated year, and by the length of the periods.
_Periods = dict[tuple[date | None, int], list[int | None]]


def _read(document: Document, layout: Layout) -> ProfileReading:
    reading = ProfileReading(layout.choices)
    columns = [_column(role) for role in _roles(layout, reading.notes)]
    head = [cells for line, cells in layout.sheet_in(document).head if line > layout.header_line]
    dates = (sample(head, place) for place in layout.places("date"))
    is_dated = any(mostly(lambda text: is_date(text) or is_timestamp(text), texts) for texts in dates)
    read = _dated if is_dated or layout.has("timestamp", "year", ACROSS) else _undated
    found = read(document, layout, columns, reading.notes)
    energies = [_in_mwh(periods, column.name, reading.notes) for periods, column in zip(found, columns, strict=True)]
    for day, minutes in energies[0]:
        together = zip(*(periods[day, minutes] for periods in energies), strict=True)
        hours = in_hours([total_of(parts) for parts in together], minutes)
        if day is None:
            reading.typical_year = hours
        elif any(hour is not None for hour in hours):
            reading.days[day] = hours
    if not reading.days and not reading.typical_year:
        raise Refusal(_("The table holds no figures."))
    return reading


def _column(role: str) -> Column:
    largest = 10_000_000 * (1000 if UNITS.get(role.removeprefix("load_"), 1) > 1000 else 1)
    return Column(role, _Measured(ENERGY_PLACES + _SPARE_PLACES, largest, ENERGY_PLACES), may_be_blank=True)


def _roles(layout: Layout, notes: list[str]) -> list[str]:
    """One column, or else one of output and one of consumption that a person has chosen to net."""
    titles = {layout.roles[place]: layout.titles[place] for place in layout.places(*ROLES)}
    is_pair = is_mapped(layout) and sorted(role.startswith("load") for role in titles) == [False, True]
    if len(layout.places(*ROLES)) > 1 + is_pair:
        reason = _(
            "Several columns could be the energy: {titles}. Choose one with {choice.map}, or give one of "
            "output and one of consumption their roles to net them."
        )
        raise Unclear(reason.format(titles=", ".join(layout.names[n] for n in layout.places(*ROLES)[:10])), "roles")
    for role, title in titles.items():
        if RUNNING_TOTAL.search(title.casefold()):
            raise Refusal(_("“{title}” is a running total. Give each period's own energy.").format(title=title[:200]))
        if unit_named(title) not in ("", role.removeprefix("load_")):
            notes.append(
                _("“{title}” was read as {role}, although it names another unit.").format(title=title[:200], role=role)
            )
        if not role.startswith("load") and not is_mapped(layout) and not OUTPUT.search(title.casefold()):
            notes.append(_("Positive figures were read as output. If they are consumption, say so with {choice.map}."))
    return list(titles) or ["output"]


def _in_mwh(periods: _Periods, role: str, notes: list[str]) -> _Periods:
    figures = [figure for values in periods.values() for figure in values if figure is not None]
    if len(set(figures)) > 48 and figures == sorted(figures):
        notes.append(_("The figures never fall. If they are a meter's running total, the profile is wrong."))
    sign = -1 if role.startswith("load") and sum(figures) > 0 else 1
    if sign < 0:
        notes.append(_("The figures were read as consumption, and are held as negative."))
    if (unit := role.removeprefix("load_")) not in UNITS:
        if any(minutes == 15 for _day, minutes in periods):
            reason = _("A quarter-hour's figure could be MWh or mean MW. Give its column's unit with {choice.map}.")
            raise Unclear(reason, "roles")
        notes.append(_("The table names no unit, so its figures were read as MWh."))
    found = {}
    for (day, minutes), values in periods.items():
        divisor = 10**_SPARE_PLACES * UNITS.get(unit, 1) * (60 // minutes if unit.endswith("w") else 1)
        found[day, minutes] = [None if value is None else divide(sign * value, divisor) for value in values]
    return found


def _dated(document: Document, layout: Layout, columns: list[Column], notes: list[str]) -> list[_Periods]:
    """Several meters are added up. A period that one of them lacks, on a day that it has, stays missing."""
    if lacks := period_roles.lacks(layout):
        reason = _(
            "A profile needs a figure for each hour or quarter-hour. Say with {choice.map} which column is: {roles}."
        )
        raise Unclear(reason.format(roles=", ".join(lacks)), "roles")
    rows = read_periods(document, layout, columns, _METER.name * layout.has(_METER.name))
    given: dict[tuple[date, int], dict[str, dict[int, Any]]] = defaultdict(lambda: defaultdict(dict))
    for line, slot, meter, *figures in zip(rows.lines, rows.slots, rows.series, *rows.values, strict=True):
        if slot and figures.count(None) < len(figures):
            day, minutes, period = slot
            if not 1 <= period <= periods_in(day, minutes):
                rows.table.problems.add(line, _("{day} has no period {period}").format(day=day, period=period))
            elif given[day, minutes][meter].setdefault(period, figures) != figures:
                reason = _("period {period} of {day} came before with another figure")
                rows.table.problems.add(line, reason.format(day=day, period=period))
    rows.table.problems.refuse_if_any()
    notes += rows.table.notes
    if len(meters := set(rows.series)) > 1:
        notes.append(_("The figures of {count} meters were added up.").format(count=len(meters)))
    blank = [None] * len(columns)
    return [
        {
            key: [total_of(own.get(n + 1, blank)[place] for own in by_meter.values()) for n in range(periods_in(*key))]
            for key, by_meter in given.items()
        }
        for place in range(len(columns))
    ]


def _undated(document: Document, layout: Layout, columns: list[Column], notes: list[str]) -> list[_Periods]:
    filled = (replace(column, may_be_blank=False) for column in columns)
    table = layout.table(document, [Column("period", optional=True, may_be_blank=True), *filled])
    rows = list(table.records())
    table.problems.refuse_if_any()
    if len(rows) not in (YEAR_HOURS, 4 * YEAR_HOURS):
        reason = _("A table without dates must be a year of 8,760 hours, and this has {count} rows. Add the dates.")
        raise Unclear(reason.format(count=len(rows)), "roles")
    numbered = [(line, int(cells[0])) for line, cells in rows if str(cells[0]).isdecimal()]
    for (_line, before), (line, after) in pairwise(numbered) if len(rows) == YEAR_HOURS else ():
        if after != before + 1 and not (after <= 1 and before >= 23):
            table.problems.add(line, _("the hours of an undated year must be in order"))
    table.problems.refuse_if_any()
    per_hour, clock = len(rows) // YEAR_HOURS, layout.choices.clock or "madrid"
    note = _(
        "The rows were read as a typical year from 1 January, on {clock} winter time. "
        "Choose another with {choice.clock}."
    )
    notes += [*table.notes, note.format(clock=clock.title())]
    # Lisbon's year, like UTC's, starts an hour after Madrid's.
    late = per_hour * (clock != "madrid")
    rows = rows[len(rows) - late :] + rows[: len(rows) - late]
    return [{(None, 60 // per_hour): [cells[n + 1] for _line, cells in rows]} for n in range(len(columns))]


KIND = TableKind(
    "profile",
    (*period_roles.COLUMNS, _METER, *map(Column, ROLES)),
    lambda layout: [] if layout.has(ACROSS, *ROLES) else ["mwh"],
    _read,
    refine,
    settings=("name", "account", "zone", "clock"),
    is_inferred=False,
    most_rows=MOST_PERIODS,
)
