"""Anyone's table of spot prices: a column for each zone, or one of prices whose zone is in a column or is given."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from contracts.readers.records import PRICE_WORDS
from foundation.errors import Refusal
from foundation.messages import message as _
from foundation.outcome import said_once
from foundation.wording import some_of
from indexes.readers import period_roles
from indexes.readers.period_roles import ACROSS, mostly, sample
from indexes.readers.period_rows import WholeDays
from indexes.readers.period_times import one_a_day
from indexes.readers.periods import MOST_PERIODS, read_periods
from indexes.readers.records import SPOT_PRICE, CurveBuilder, SpotReading, require_zone
from indexes.readers.time_cells import is_timestamp
from indexes.readers.zones import NAMES, hints_at_prices, is_price, zone_of
from tabular.documents import Document
from tabular.inference import read_as
from tabular.layouts import Choices, Layout, TableKind, Unclear
from tabular.numbers import readings
from tabular.reading import Column
from tabular.sheets import Cell
from tabular.text import clean, fold, not_one_of

DAY_AHEAD_INDICATOR = "600"

_ZONE_COLUMNS = [Column(zone, SPOT_PRICE, names, optional=True, may_be_blank=True) for zone, names in NAMES.items()]
_PRICE = Column("price", SPOT_PRICE, PRICE_WORDS, may_be_blank=True)
_ZONE = Column("zone", str, ("zona", "geo name", "bidding zone", "country", "país"))
_INDICATOR = Column("indicator", str, ("indicador", "indicator id"))
_FOREIGN = Column(
    "side",
    aliases=(
        *("buy/sell", "buyer", "seller", "counterparty", "quantity", "qty", "lots", "contract"),
        *("comprador", "vendedor", "contraparte", "contrapartida", "quantidade", "cantidad", "contrato"),
    ),
)
COLUMNS = (*period_roles.COLUMNS, *_ZONE_COLUMNS)


def other_indicator(number: str) -> Refusal:
    reason = _("This is ESIOS's indicator {number}. Only indicator 600 is the day-ahead price.")
    return Refusal(reason.format(number=number[:40]))


def _refine(layout: Layout, rows: Sequence[Sequence[Cell]]) -> Layout:
    layout = period_roles.refine(layout, rows)
    mapped = {fold(name) for name in layout.choices.roles}
    for place in layout.places("", "price"):
        title = layout.titles[place]
        if (zone := zone_of(title)) and fold(title) not in mapped and not (mapped and layout.has(zone)):
            layout = layout.with_role([place], zone)
    free = layout.places("")
    if not layout.has("price", ACROSS, *NAMES):
        # pandas saves a series without a name under "0".
        unnamed = free if len(layout.titles) == 2 and layout.has("timestamp") else []
        named = [n for n in free if is_price(layout.titles[n])]
        layout = layout.with_role(named or [n for n in unnamed if layout.titles[n] in ("", "0")], "price")
    if _is_esios(layout):
        layout = layout.with_role([n for n in free if fold(layout.titles[n]) == "id"], "indicator")
    if layout.has(*NAMES) and not layout.has("price"):
        return layout.with_role(layout.places("zone"), "")
    if not layout.has("zone"):
        layout = layout.with_role([n for n in layout.places("") if any(map(zone_of, sample(rows, n)))][:1], "zone")
    return layout


def _is_esios(layout: Layout) -> bool:
    return any(fold(title) in ("geoid", "geoname") for title in layout.titles)


def _lacks(layout: Layout) -> list[str]:
    lacks = period_roles.lacks(layout) + ["price"] * (not layout.has("price", ACROSS, *NAMES))
    # A zone's price for each day is taken this far, to be told why it will not do.
    is_daily = lacks == ["period"] and (layout.has("zone", *NAMES) or layout.choices.zone)
    return [] if is_daily else lacks


@dataclass
class _Filter:
    """Turns down the rows of other zones and of other indicators, and remembers which they were."""

    zone: list[int]
    indicator: list[int]
    zones: Counter[str] = field(default_factory=Counter)
    indicators: Counter[str] = field(default_factory=Counter)

    def __call__(self, cells: list[Cell]) -> bool:
        if self.indicator and (number := clean(cells[self.indicator[0]])) != DAY_AHEAD_INDICATOR:
            self.indicators[number] += 1
            return False
        if self.zone and (name := clean(cells[self.zone[0]])) and not zone_of(name):
            self.zones[name[:40]] += 1
            return False
        return True


def _read(document: Document, layout: Layout) -> SpotReading:
    head = [cells for line, cells in layout.sheet_in(document).head if line > layout.header_line]
    if period_roles.lacks(layout) and not any(mostly(is_timestamp, sample(head, n)) for n in layout.places("date")):
        raise one_a_day()
    columns = [column for column in _ZONE_COLUMNS if layout.has(column.name)]
    if layout.has(ACROSS) or not columns:
        columns = [_PRICE]
    elif layout.has("price"):
        _check_extra_price(layout)
        columns.append(_PRICE)
    if columns == [_PRICE] and not layout.has("zone"):
        require_zone(layout.choices.zone)
    has_zones = layout.has("zone") and _PRICE in columns
    others = _Filter(layout.places("zone") * has_zones, layout.places("indicator"))
    keep = others if others.zone or others.indicator else None
    rows = read_periods(document, layout, columns, "zone" * has_zones, keep)
    if not rows.lines and others.indicators:
        raise other_indicator(some_of(list(others.indicators)))
    if not rows.lines and others.zones:
        raise Unclear(not_one_of(next(iter(others.zones)), NAMES), "roles")
    builder = CurveBuilder(rows.table.problems)
    days = rows.slots.days if isinstance(rows.slots, WholeDays) and not has_zones else []
    for column, prices in zip(columns, rows.values, strict=True):
        zones = {name: _zone(name, layout) if column is _PRICE else column.name for name in set(rows.series)}
        if days:
            builder.add_days(zones[""], days, prices)
        else:
            builder.add_all(rows.lines, map(zones.__getitem__, rows.series), rows.slots, prices)
    reading = builder.reading(notes=[*rows.table.notes, *_not_read(head, layout, others)])
    reading.skipped = rows.table.left_out
    if rows.are_counted:
        doubt = _("Periods were read as hours. If they are quarter-hours, they are only the day's first six hours.")
        reading.notes += said_once(doubt, (str(curve.day) for curve in reading.curves if curve.is_approximate))
    return reading


def _zone(name: str, layout: Layout) -> str:
    if zone := zone_of(name or require_zone(layout.choices.zone)):
        return zone
    raise Unclear(not_one_of(layout.choices.zone, NAMES), "zone")


def _check_extra_price(layout: Layout) -> None:
    """A plain price beside a zone's own column is most likely the other zone's."""
    if not layout.has("zone") and (not layout.choices.zone or layout.has(zone_of(layout.choices.zone))):
        reason = _("The column “{title}” does not name its zone. Give its zone with {choice.map}, or ignore it.")
        raise Unclear(reason.format(title=layout.names[layout.places("price")[0]][:200]), "roles")


def _not_read(head: list[list[Cell]], layout: Layout, others: _Filter) -> list[str]:
    notes = []
    if left_out := [*others.zones, *others.indicators]:
        notes.append(_("Left out: {what}").format(what=some_of(left_out)))
    if _is_esios(layout) and not layout.has("indicator"):
        notes.append(_("The file does not name its ESIOS indicator. It was taken for 600, the day-ahead price."))
    hinted = [n for n in layout.places("") if hints_at_prices(layout.titles[n]) and mostly(readings, sample(head, n))]
    if hinted:
        note = _("These columns may hold prices, but were not read: {titles}. Give each one's zone with {choice.map}.")
        notes.append(note.format(titles=some_of([layout.titles[n][:60] for n in hinted])))
    return notes


KIND = TableKind(
    "spot",
    (*COLUMNS, _PRICE, _ZONE, _INDICATOR),
    _lacks,
    _read,
    _refine,
    (_FOREIGN,),
    settings=("zone", "clock"),
    most_rows=MOST_PERIODS,
)


def read(document: Document, zone: str = "") -> SpotReading | None:
    return read_as(document, KIND, Choices(zone=zone))
