"""A plant's output or a customer's load, by hour or quarter-hour, dated or as an undated year."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from foundation.days import periods_in
from foundation.errors import Problems, Refusal
from foundation.exact import divide
from foundation.messages import message as _
from indexes.readers import period_roles
from indexes.readers.period_roles import ACROSS, mostly, sample
from indexes.readers.periods import MOST_PERIODS, read_periods
from indexes.readers.time_cells import is_date, is_timestamp
from risk.readers.meter_codes import codes_of
from risk.readers.meter_sums import added_up
from risk.readers.profile_roles import OUTPUT, ROLES, RUNNING_TOTAL, UNITS, is_mapped, refine, unit_named
from risk.rules.profiles import ENERGY_PLACES, YEAR_HOURS, Hour, in_hours, total_of
from tabular.documents import Document
from tabular.layouts import Choices, Layout, TableKind, Unclear
from tabular.numbers import Number
from tabular.reading import Column
from tabular.sheets import Cell, Row
from tabular.text import clean

_METER = Column("meter", aliases=("cups", "cpe", "contador"))
_EXPONENT = re.compile(r"-?\d(\.\d{1,20})?[eE][-+]\d\d?")
_SPARE_PLACES = 3


class _Measured(Number):
    """Meters and simulations give any number of decimals."""

    def parse(self, cell: Cell, mark: str | None = None) -> int:
        text = clean(cell)
        return super().parse(Decimal(text) if _EXPONENT.fullmatch(text) else cell, mark)

    def _fits(self, value: Decimal) -> bool:
        return self._is_plausible(value)


@dataclass
class ProfileReading:
    choices: Choices
    days: dict[date, list[Hour]] = field(default_factory=dict)
    typical_year: list[Hour] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # Each meter's own hours by its code, which is empty where the file names none. `days` is their sum.
    meters: dict[str, dict[date, list[Hour]]] = field(default_factory=dict)


# Energies by meter, by day or None for the undated year, and by the length of the periods.
_Periods = dict[tuple[str, date | None, int], list[int | None]]
# By period, the figure in each column of energy.
_Figures = dict[int, list[int | None]]


def _read(document: Document, layout: Layout) -> ProfileReading:
    reading = ProfileReading(layout.choices)
    columns = [_column(role) for role in _roles(layout, reading.notes)]
    read_figures = _dated if _has_dates(document, layout) else _undated
    figures = read_figures(document, layout, columns, reading.notes)
    energies = []
    for periods, column in zip(figures, columns, strict=True):
        energies.append(_in_mwh(periods, column.name, reading.notes))
    for meter, day, minutes in energies[0]:
        by_column = [periods[meter, day, minutes] for periods in energies]
        netted = [total_of(parts) for parts in zip(*by_column, strict=True)]
        hours = in_hours(netted, minutes)
        if day is None:
            reading.typical_year = hours
        elif any(hour is not None for hour in hours):
            reading.meters.setdefault(meter, {})[day] = hours
    reading.days = added_up(reading.meters)
    if not reading.days and not reading.typical_year:
        raise Refusal(_("The table holds no figures."))
    return reading


def _has_dates(document: Document, layout: Layout) -> bool:
    head = [cells for line, cells in layout.sheet_in(document).head if line > layout.header_line]
    for place in layout.places("date"):
        if mostly(lambda text: is_date(text) or is_timestamp(text), sample(head, place)):
            return True
    return layout.has("timestamp", "year", ACROSS)


def _column(role: str) -> Column:
    is_in_watts = role.removeprefix("load_") in ("w", "wh")
    largest = 10_000_000_000 if is_in_watts else 10_000_000
    return Column(role, _Measured(ENERGY_PLACES + _SPARE_PLACES, largest, ENERGY_PLACES), may_be_blank=True)


def _roles(layout: Layout, notes: list[str]) -> list[str]:
    """One column, or else one of output and one of consumption that a person has chosen to net."""
    places = layout.places(*ROLES)
    titles = {layout.roles[place]: layout.titles[place] for place in places}
    load_roles = [role for role in titles if role.startswith("load")]
    is_pair = is_mapped(layout) and len(titles) == 2 and len(load_roles) == 1
    most_columns = 2 if is_pair else 1
    if len(places) > most_columns:
        reason = _(
            "Several columns could be the energy: {titles}. Choose one with {choice.map}, or give one of "
            "output and one of consumption their roles to net them."
        )
        names = ", ".join(layout.names[place] for place in places[:10])
        raise Unclear(reason.format(titles=names), "roles")
    for role, title in titles.items():
        if RUNNING_TOTAL.search(title.casefold()):
            raise Refusal(_("“{title}” is a running total. Give each period's own energy.").format(title=title[:200]))
        if unit_named(title) not in ("", role.removeprefix("load_")):
            note = _("“{title}” was read as {role}, although it names another unit.")
            notes.append(note.format(title=title[:200], role=role))
        if not role.startswith("load") and not is_mapped(layout) and not OUTPUT.search(title.casefold()):
            notes.append(_("Positive figures were read as output. If they are consumption, say so with {choice.map}."))
    return list(titles) or ["output"]


def _in_mwh(periods: _Periods, role: str, notes: list[str]) -> _Periods:
    figures: list[int] = []
    for values in periods.values():
        figures += [value for value in values if value is not None]
    if len(set(figures)) > 48 and figures == sorted(figures):
        notes.append(_("The figures never fall. If they are a meter's running total, the profile is wrong."))
    sign = -1 if role.startswith("load") and sum(figures) > 0 else 1
    if sign < 0:
        notes.append(_("The figures were read as consumption, and are held as negative."))
    unit = role.removeprefix("load_")
    if unit not in UNITS:
        if any(minutes == 15 for _meter, _day, minutes in periods):
            reason = _("A quarter-hour's figure could be MWh or mean MW. Give its column's unit with {choice.map}.")
            raise Unclear(reason, "roles")
        notes.append(_("The table names no unit, so its figures were read as MWh."))
    is_power = unit.endswith("w")
    energies = {}
    for (meter, day, minutes), values in periods.items():
        divisor = 10**_SPARE_PLACES * UNITS.get(unit, 1)
        if is_power:
            divisor *= 60 // minutes
        energies[meter, day, minutes] = [None if value is None else divide(sign * value, divisor) for value in values]
    return energies


def _dated(document: Document, layout: Layout, columns: list[Column], notes: list[str]) -> list[_Periods]:
    if lacks := period_roles.lacks(layout):
        reason = _(
            "A profile needs a figure for each hour or quarter-hour. Say with {choice.map} which column is: {roles}."
        )
        raise Unclear(reason.format(roles=", ".join(lacks)), "roles")
    meter_role = _METER.name if layout.has(_METER.name) else ""
    rows = read_periods(document, layout, columns, meter_role)
    codes = codes_of(set(rows.series))
    given: dict[tuple[str, date, int], _Figures] = defaultdict(dict)
    for line, slot, meter, *figures in zip(rows.lines, rows.slots, rows.series, *rows.values, strict=True):
        if slot and figures.count(None) < len(figures):
            day, minutes, period = slot
            if not 1 <= period <= periods_in(day, minutes):
                rows.table.problems.add(line, _("{day} has no period {period}").format(day=day, period=period))
            elif given[codes[meter], day, minutes].setdefault(period, figures) != figures:
                reason = _("period {period} of {day} came before with another figure")
                rows.table.problems.add(line, reason.format(day=day, period=period))
    rows.table.problems.refuse_if_any()
    notes += rows.table.notes
    meters = set(codes.values())
    if len(meters) > 1:
        notes.append(_("The figures of {count} meters were added up.").format(count=len(meters)))
    return [_in_order(given, column) for column in range(len(columns))]


def _in_order(given: dict[tuple[str, date, int], _Figures], column: int) -> _Periods:
    periods: _Periods = {}
    for (meter, day, minutes), figures in given.items():
        numbers = range(1, periods_in(day, minutes) + 1)
        periods[meter, day, minutes] = [figures[number][column] if number in figures else None for number in numbers]
    return periods


def _undated(document: Document, layout: Layout, columns: list[Column], notes: list[str]) -> list[_Periods]:
    filled = (replace(column, may_be_blank=False) for column in columns)
    table = layout.table(document, [Column("period", optional=True, may_be_blank=True), *filled])
    rows = list(table.records())
    table.problems.refuse_if_any()
    if len(rows) not in (YEAR_HOURS, 4 * YEAR_HOURS):
        reason = _("A table without dates must be a year of 8,760 hours, and this has {count} rows. Add the dates.")
        raise Unclear(reason.format(count=len(rows)), "roles")
    rows_an_hour = len(rows) // YEAR_HOURS
    if rows_an_hour == 1:
        _check_order(rows, table.problems)
    table.problems.refuse_if_any()
    clock = layout.choices.clock or "madrid"
    note = _(
        "The rows were read as a typical year from 1 January, on {clock} winter time. "
        "Choose another with {choice.clock}."
    )
    notes += [*table.notes, note.format(clock=clock.title())]
    if clock != "madrid":
        # Lisbon's year, like UTC's, starts an hour after Madrid's. So its last hour is Madrid's first.
        rows = rows[-rows_an_hour:] + rows[:-rows_an_hour]
    figures_by_row = [figures for _line, (_period, *figures) in rows]
    minutes = 60 // rows_an_hour
    return [{("", None, minutes): list(column)} for column in zip(*figures_by_row, strict=True)]


def _check_order(rows: list[Row], problems: Problems) -> None:
    """Hours may be numbered through the year, or start again each day."""
    previous = None
    for line, (period, *_figures) in rows:
        if not str(period).isdecimal():
            continue
        hour = int(period)
        if previous is not None:
            starts_a_day = hour <= 1 and previous >= 23
            if hour != previous + 1 and not starts_a_day:
                problems.add(line, _("the hours of an undated year must be in order"))
        previous = hour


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
