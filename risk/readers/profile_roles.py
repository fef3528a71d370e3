"""Finds a profile's columns, and tells from a header whether its column is output or consumption, and in which unit."""

import re
from collections.abc import Sequence

from indexes.readers import period_roles
from indexes.readers.period_roles import ACROSS, mostly, sample
from risk.readers.meter_codes import supply_points_in, without_supply_points
from tabular import margins
from tabular.headers import mapped_places
from tabular.layouts import Layout
from tabular.numbers import readings
from tabular.reading import NO_VALUE, Column
from tabular.sheets import Cell
from tabular.text import clean, fold

# How many of each make a MWh or a MW.
UNITS = {"mwh": 1, "mw": 1, "kwh": 1000, "kw": 1000, "wh": 10**6, "w": 10**6}
# A role's last word is its unit. Positive figures under `load` are consumed.
ROLES = (*UNITS, "output", *(f"load_{unit}" for unit in UNITS), "load")
# The role of each column that holds one meter's figures, under its name.
METER_COLUMN = "meter_column"
ENERGY_ROLES = (*ROLES, METER_COLUMN)
TIME_ROLES = tuple(column.name for column in period_roles.COLUMNS)
BLANKS = NO_VALUE | {"nan", "na", "null", "none", "n/d", "s/d", "--"}

COLUMNS = (
    *period_roles.COLUMNS,
    Column("meter", aliases=("cups", "cpe", "contador", "cups22", "cil", "meter id", "meter code", "supply point")),
    Column("unit", aliases=("units", "unidad", "unidades", "unidade", "uom", "unit of measure")),
    Column("flow", aliases=("direction", "sentido", "magnitud", "grandeza")),
    # 1 in summer time and 0 in winter time, as Spanish distributors write it.
    Column("summer_time", aliases=("inv / ver", "ver / inv", "verano / invierno", "invierno / verano")),
    *map(Column, ENERGY_ROLES),
)

_UNIT = re.compile(r"(?<![a-z€$/])((?:[kmg][ _-]?)?w(?:[ _·-]?h)?)(?![a-z])|(?<=[a-z])([kmg]wh)(?![a-z])")
# The joints of `consumptionKWh` and `PowerMW`, but not that of `kW` or `MegaWatt`.
_JOINT = re.compile(r"(?<=[a-zà-ÿ]{2})(?=[kKMG][wW]|Wh?\b)")
_SPELT_OUT = re.compile(r"\b(kilo|quilo|mega|giga)?[ -]?(?:watt?s?|vatios?)(?:[ -]?(hours?|horas?))?\b")
_PREFIXES = {"kilo": "k", "quilo": "k", "mega": "m", "giga": "g", None: ""}
# Spanish meters call what enters AE or AI and what leaves AS, and Portuguese ones A+ and A-.
_LOAD = re.compile(r"consum|load|demand|(?<!des)carga|procura|import|entrante|(?<![a-z])(ae|ai|a\+)(?![a-z])")
OUTPUT = re.compile(
    r"gen|gera|produ|output|solar|pv|inye|inje|export|vertid|saliente|grid|surplus|excedent|yield|^(as|a-)(?![a-z])"
)
_ENERGY = re.compile(r"energ|power|poten|potên|volum|electricity")
_NO_ENERGY = re.compile(
    r"€|eur|pre[cç]|price|importe\b|revenue|ingres|receita|%|temp|irradi|/m|per.?unit|"
    r"reac?tiv|kvar|contrac?t(ed|ad)|instal+(ed|ad)"
)
RUNNING_TOTAL = re.compile(r"cumul|totaliz")
_FIGURE_WITH_A_UNIT = re.compile(r"(.{0,30}\d)\s?([km]?wh?)", re.I)
EXPONENT = re.compile(r"-?\d([.,]\d{1,20})?[eE][-+]?\d\d?")
_A_DATE_CELL = re.compile(r"(^|[;,\t|])\d{1,4}[-/.]\d\d?[-/.]\d\d")
_DIGIT = re.compile(r"\d")
_NUMBERED_METER = re.compile(r"(meter|contador|cups|cpe)[ _#-]*\d+(?![\d/])", re.I)
_PLACES = ("plant", "planta", "site", "instalacion", "instalacao", "central", "parque", "puntodesuministro")


def as_words(text: str) -> str:
    """Returns a text in small letters, with its units apart from other words and in their short forms."""
    apart = _JOINT.sub(" ", without_supply_points(text[:500])).casefold()
    return _SPELT_OUT.sub(lambda unit: f" {_PREFIXES[unit[1]]}w{'h' if unit[2] else ''}", apart)


def units_in(words: str) -> list[re.Match[str]]:
    """Returns where the result of `as_words` names a unit of energy or power."""
    return list(_UNIT.finditer(words))


def unit_named(title: str) -> str:
    """Returns the unit of energy or power that a header names, such as `kwh`, or nothing."""
    match = _UNIT.search(as_words(title))
    return re.sub("[ _·-]", "", match[0]) if match else ""


def flow_named(title: str) -> str:
    """Returns `load` or `output` if a header names either, and else nothing."""
    words = as_words(title)
    if _LOAD.search(words):
        return "load"
    return "output" if OUTPUT.search(words) else ""


def _role_of(title: str, *, is_alone: bool) -> str:
    """A lone column is often headed by the plant's name."""
    unit = unit_named(title)
    if _NO_ENERGY.search(title.casefold()) or unit not in ("", *UNITS):
        return ""
    flow = flow_named(title)
    if flow == "load":
        return f"load_{unit}" if unit else "load"
    if unit:
        return unit
    if is_alone or flow or _ENERGY.search(title.casefold()):
        return "output"
    return ""


def lone_role(title: str) -> str:
    """Returns the role of a table's only column of figures, or nothing if its header names something else."""
    return _role_of(title, is_alone=True)


def names_energy(title: str) -> bool:
    """Returns whether a header names energy or power, by a unit or in words."""
    return bool(_role_of(title, is_alone=False))


def is_mapped(layout: Layout) -> bool:
    """Returns whether a person has said which column is the energy."""
    return any(role in ROLES for role in layout.choices.roles.values())


def refine(layout: Layout, rows: Sequence[Sequence[Cell]]) -> Layout:
    """Returns the layout with roles for its columns of time, of energy, and of what tells its series apart."""
    if _is_a_record(layout) or _is_a_title(layout, rows):
        return layout.with_role(range(len(layout.roles)), "")
    rows = records_among(rows)
    times = layout.places(*TIME_ROLES)
    layout = period_roles.refine(layout, rows)
    layout = _with_labels(layout, rows)
    if layout.has(ACROSS) or is_mapped(layout):
        return layout
    mapped = mapped_places(layout)
    candidates = [place for place in layout.places("", *ROLES) if place not in times and place not in mapped]
    filled = {place: [text for text in sample(rows, place) if text.lower() not in BLANKS] for place in candidates}
    numbers = [place for place in candidates if mostly(is_figure, filled[place])]
    # A column that starts blank, or with words under a unit or a meter, may have figures further down.
    others = [place for place in candidates if place not in numbers]
    blanks = [place for place in others if not filled[place] or _promises_figures(layout.titles[place])]
    if meters := _meter_columns(layout, numbers + blanks):
        return layout.with_role(layout.places(*ROLES), "").with_role(meters, METER_COLUMN)
    for place in numbers:
        layout = layout.with_role([place], _role_of(layout.titles[place], is_alone=len(numbers) == 1))
    for place in blanks if rows else ():
        layout = layout.with_role([place], _role_of(layout.titles[place], is_alone=False))
    return layout


def records_among(rows: Sequence[Sequence[Cell]]) -> list[Sequence[Cell]]:
    """Returns the rows that have a digit, which leaves out those of units and most notes."""
    return [cells for cells in rows if any(_DIGIT.search(clean(cell)) for cell in cells)]


def _is_a_record(layout: Layout) -> bool:
    """Every first row is tried as the header, and one that has a date and no known word is soon turned down."""
    return not any(layout.roles) and any(map(_A_DATE_CELL.search, layout.titles))


def _is_a_title(layout: Layout, rows: Sequence[Sequence[Cell]]) -> bool:
    """A line such as “Unit: kWh” reads like a header, but the real one below it names a time."""
    if layout.has(*TIME_ROLES):
        return False
    width = len(list(filter(None, layout.titles)))
    for cells in rows:
        folded = [fold(text) for text in map(clean, cells) if text]
        names_a_time = any(column.places_in(folded) for column in period_roles.COLUMNS)
        if names_a_time and len(folded) >= width and not margins.is_units(cells):
            return True
    return False


def _meter_columns(layout: Layout, places: list[int]) -> list[int]:
    """Those headed by a meter's code. Once a person gives one column this role, every column of figures has it."""
    titles = {place: layout.titles[place] for place in places}
    if layout.has(METER_COLUMN):
        wanted = [place for place, title in titles.items() if title and lone_role(title)]
        return [place for place in wanted if not margins.is_total_label(titles[place])]
    coded = [place for place, title in titles.items() if supply_points_in(title) or _NUMBERED_METER.match(title)]
    others = [title for place, title in titles.items() if place not in coded and not margins.is_total_label(title)]
    return [] if any(map(names_energy, others)) else coded


def _with_labels(layout: Layout, rows: Sequence[Sequence[Cell]]) -> Layout:
    """The cells show which columns name the meter, the unit and the flow, whatever stands above them."""
    mapped = mapped_places(layout)
    free = [place for place in layout.places("", "meter", "unit", "flow") if place not in mapped]
    texts = {place: sample(rows, place) for place in free}
    by_role = {
        "meter": [place for place in free if mostly(supply_points_in, texts[place])],
        "unit": [place for place in free if mostly(is_unit, texts[place])],
        "flow": [place for place in free if mostly(flow_in_a_cell, texts[place])],
    }
    for role, places in by_role.items():
        if mapped.intersection(layout.places(role)):
            continue
        if places:
            layout = layout.with_role(layout.places(role), "").with_role(places[:1], role)
        elif role != "meter":
            # “Unidad” may head the name of a plant, and “Direction” that of the wind.
            layout = layout.with_role([place for place in layout.places(role) if _is_figures(texts[place])], "")
            if role == "unit" and not any(mostly(unit_named, texts[place]) for place in layout.places(role)):
                layout = layout.with_role(layout.places(role), "")
    if not layout.has("meter"):
        named = [place for place in layout.places("") if fold(layout.titles[place]) in _PLACES]
        layout = layout.with_role([place for place in named if not _is_figures(sample(rows, place))][:1], "meter")
    return layout


def split_unit(cell: Cell) -> tuple[Cell, str]:
    """Returns a cell without the unit after its figure, and that unit or nothing."""
    match = _FIGURE_WITH_A_UNIT.fullmatch(clean(cell))
    return (match[1], match[2].lower()) if match else (cell, "")


def is_figure(cell: Cell) -> bool:
    """Returns whether a cell is a number, perhaps with an exponent or a unit."""
    figure, _unit = split_unit(cell)
    return bool(readings(figure) or EXPONENT.fullmatch(clean(figure)))


def _promises_figures(title: str) -> bool:
    return bool(unit_named(title) or supply_points_in(title))


def _is_figures(texts: list[str]) -> bool:
    return not texts or mostly(readings, texts)


def is_unit(text: str) -> bool:
    """Returns whether a cell holds nothing but a unit of energy or power."""
    return bool(_UNIT.fullmatch(as_words(text).strip("[]() ")))


_FLOW_CELLS = {
    "load": r"ae|ai|a\+|(energ[ií]a )?(ac?tiva )?(entrante|consumida|importada)|consum(o|ption)|load|import|demanda?",
    "output": r"as|a-|(energ[ií]a )?(ac?tiva )?(saliente|vertida|generada|exportada|injetada)|output|export|"
    r"(genera|produc|inyec)(ci[oó]n|tion)|injection|(gera|produ|inje)ção|excedentes?",
}


def flow_in_a_cell(text: str) -> str:
    """Returns `load` or `output` if a cell holds nothing but a word for either, and else nothing."""
    for flow, words in _FLOW_CELLS.items():
        if re.fullmatch(words, text.casefold()):
            return flow
    return ""
