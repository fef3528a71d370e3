"""A plant's output or a customer's load, by hour or quarter-hour, dated or as an undated year."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import pairwise

from django.utils.translation import gettext as _

from foundation.days import periods_in
from foundation.errors import Refusal
from foundation.exact import divide
from indexes.readers import period_roles
from indexes.readers.period_roles import ACROSS, mostly, sample
from indexes.readers.periods import MOST_PERIODS, read_periods
from indexes.readers.time_cells import is_date, is_timestamp
from risk.rules.profiles import ENERGY_PLACES, YEAR_HOURS, Hour, in_hours
from tabular.documents import Document
from tabular.layouts import Choices, Layout, TableKind, Unclear
from tabular.numbers import Number, readings
from tabular.reading import Column
from tabular.sheets import Cell
from tabular.text import clean

_UNITS = ("mwh", "mw", "kwh", "kw")
# A role's last word is its unit. Positive figures under `load` are consumed.
ROLES = (*_UNITS, "output", *(f"load_{unit}" for unit in _UNITS), "load")
_UNIT = re.compile(r"(?<![a-z€$/])([kmg]?wh?)(?![a-z])")
_LOAD = re.compile(r"consum|load|demand|carga|procura")
_OUTPUT = re.compile(r"gen|gera|produ|output|energ|solar|pv|power|poten|potên|inye|inje|export|grid|volum")
_NO_ENERGY = re.compile(r"€|eur|pre[cç]|price|%|temp|irradi|/m|per.?unit")
_EXPONENT = re.compile(r"-?\d(\.\d{1,20})?[eE]-\d\d?")
_SPARE_PLACES = 3


class _Measured(Number):
    """Meters and simulations give any number of decimals."""

    def parse(self, cell: Cell, mark: str | None = None) -> int:
        return super().parse(Decimal(clean(cell)) if _EXPONENT.fullmatch(clean(cell)) else cell, mark)

    def _fits(self, value: Decimal) -> bool:
        return self._is_plausible(value)


_ENERGY = _Measured(ENERGY_PLACES + _SPARE_PLACES, 10_000_000, ENERGY_PLACES)


@dataclass
class ProfileReading:
    choices: Choices
    days: dict[date, list[Hour]] = field(default_factory=dict)
    typical_year: list[Hour] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def _role_of(title: str) -> str:
    text = title.casefold()
    unit = match[1] if (match := _UNIT.search(text)) else ""
    if _NO_ENERGY.search(text) or unit not in ("", *_UNITS):
        return ""
    if _LOAD.search(text):
        return f"load_{unit}".strip("_")
    return unit or ("output" if _OUTPUT.search(text) else "")


def _refine(layout: Layout, rows: Sequence[Sequence[Cell]]) -> Layout:
    times = layout.places(*(column.name for column in period_roles.COLUMNS))
    layout = period_roles.refine(layout, rows)
    if layout.has(ACROSS) or any(role in ROLES for role in layout.choices.roles.values()):
        return layout
    numbers = [n for n in layout.places("", *ROLES) if n not in times and mostly(readings, sample(rows, n))]
    for place in numbers:
        layout = layout.with_role([place], _role_of(layout.titles[place]))
    if len(numbers) == 1 and not layout.has(*ROLES):
        # A lone column is often headed by the plant's name.
        title = layout.titles[numbers[0]].casefold()
        return layout if _NO_ENERGY.search(title) or _UNIT.search(title) else layout.with_role(numbers, "output")
    return layout


def _read(document: Document, layout: Layout) -> ProfileReading:
    places, reading = layout.places(*ROLES), ProfileReading(layout.choices)
    if len(places) > 1:
        reason = _("More than one column could be “{name}”: {titles}. Say which is with --map.")
        raise Unclear(reason.format(name="mwh", titles=", ".join(layout.names[n] for n in places[:10])), "roles")
    role = layout.roles[places[0]] if places else "output"
    column = Column(role, _ENERGY, may_be_blank=True)
    head = [cells for line, cells in layout.sheet_in(document).head if line > layout.header_line]
    dates = (sample(head, place) for place in layout.places("date"))
    if layout.has("timestamp", "year", ACROSS) or any(
        mostly(lambda t: is_date(t) or is_timestamp(t), d) for d in dates
    ):
        periods = _dated(document, layout, column, reading.notes)
    else:
        periods = _undated(document, layout, column, reading.notes)
    figures = [figure for values in periods.values() for figure in values if figure is not None]
    if not figures:
        raise Refusal(_("The table holds no figures."))
    sign = -1 if role.startswith("load") and sum(figures) > 0 else 1
    if sign < 0:
        reading.notes.append(_("The figures were read as consumption, and are held as negative."))
    if role in ("output", "load"):
        if any(minutes == 15 for _day, minutes in periods):
            reason = _("A quarter-hour's figure could be MWh or mean MW. Give its column's unit with --map.")
            raise Unclear(reason, "roles")
        reading.notes.append(_("The table names no unit, so its figures were read as MWh."))
    for (day, minutes), values in periods.items():
        divisor = 10**_SPARE_PLACES * (1000 if "k" in role else 1) * (60 // minutes if role.endswith("w") else 1)
        hours = in_hours([None if value is None else divide(sign * value, divisor) for value in values], minutes)
        if day is None:
            reading.typical_year = hours
        elif any(hour is not None for hour in hours):
            reading.days[day] = hours
    return reading


# The figures of each day, or of the undated year, by the length of its periods.
_Periods = dict[tuple[date | None, int], list[int | None]]


def _dated(document: Document, layout: Layout, column: Column, notes: list[str]) -> _Periods:
    if lacks := period_roles.lacks(layout):
        reason = _("A profile needs a figure for each hour or quarter-hour. Say with --map which column is: {roles}.")
        raise Unclear(reason.format(roles=", ".join(lacks)), "roles")
    rows = read_periods(document, layout, [column])
    given: dict[tuple[date, int], dict[int, int]] = defaultdict(dict)
    for line, slot, figure in zip(rows.lines, rows.slots, rows.values[0], strict=True):
        if slot and figure is not None:
            day, minutes, period = slot
            if not 1 <= period <= periods_in(day, minutes):
                rows.table.problems.add(line, _("{day} has no period {period}").format(day=day, period=period))
            elif given[day, minutes].setdefault(period, figure) != figure:
                reason = _("period {period} of {day} came before with another figure")
                rows.table.problems.add(line, reason.format(day=day, period=period))
    rows.table.problems.refuse_if_any()
    notes += rows.table.notes
    return {key: [figures.get(n + 1) for n in range(periods_in(*key))] for key, figures in given.items()}


def _undated(document: Document, layout: Layout, column: Column, notes: list[str]) -> _Periods:
    table = layout.table(document, [Column(column.name, _ENERGY), Column("period", optional=True, may_be_blank=True)])
    rows = list(table.records())
    table.problems.refuse_if_any()
    if len(rows) not in (YEAR_HOURS, 4 * YEAR_HOURS):
        reason = _("A table without dates must be a year of 8,760 hours, and this has {count} rows. Add the dates.")
        raise Unclear(reason.format(count=len(rows)), "roles")
    numbered = [(line, int(cells[1])) for line, cells in rows if str(cells[1]).isdecimal()]
    for (_line, before), (line, after) in pairwise(numbered) if len(rows) == YEAR_HOURS else ():
        if after != before + 1 and not (after <= 1 and before >= 23):
            table.problems.add(line, _("the hours of an undated year must be in order"))
    table.problems.refuse_if_any()
    notes += [*table.notes, _("The table has no dates, so it was read as a typical year from 1 January.")]
    return {(None, 60 * YEAR_HOURS // len(rows)): [cells[0] for _line, cells in rows]}


KIND = TableKind(
    "profile",
    (*period_roles.COLUMNS, *map(Column, ROLES)),
    lambda layout: [] if layout.has(ACROSS, *ROLES) else ["mwh"],
    _read,
    _refine,
    settings=("name", "account", "zone", "clock"),
    is_inferred=False,
    most_rows=MOST_PERIODS,
)
