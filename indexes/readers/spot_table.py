"""Anyone's table of spot prices: a column for each zone, or one of prices whose zone is in a column or is given."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import cast

from contracts.readers.records import PRICE_WORDS
from foundation.errors import Refusal
from foundation.exact import Price
from foundation.messages import either
from foundation.messages import message as _
from foundation.wording import said_once, some_of
from indexes.readers import period_roles, spot_days, spot_titles
from indexes.readers.hour_means import PRICE_OR_MEAN, are_sums, as_means, check_means
from indexes.readers.period_roles import ACROSS, mostly, sample
from indexes.readers.period_rows import Periods, WholeDays
from indexes.readers.period_times import one_a_day
from indexes.readers.periods import MOST_PERIODS, read_periods
from indexes.readers.records import CurveBuilder, SpotReading, require_zone, rounded_hours
from indexes.readers.spot_days import DAYS
from indexes.readers.spot_doubts import check_figures, unread_doubts
from indexes.readers.time_cells import is_date, is_timestamp
from indexes.readers.zones import NAMES, hints_at_prices, is_price, zone_of
from tabular.documents import Document
from tabular.doubts import Doubts, unclear
from tabular.headers import places_called
from tabular.inference import read_as
from tabular.layouts import Choices, Doubt, Layout, TableKind, Unclear
from tabular.numbers import readings
from tabular.reading import Column
from tabular.sheets import Cell
from tabular.text import clean, fold, not_one_of

DAY_AHEAD_INDICATOR = "600"

_ZONE_COLUMNS = [Column(zone, PRICE_OR_MEAN, names, optional=True, may_be_blank=True) for zone, names in NAMES.items()]
_PRICE = Column("price", PRICE_OR_MEAN, PRICE_WORDS, may_be_blank=True)
# The role of prices whose hours are sums of four quarter-hours.
_SUMS = Column("sum_of_quarters")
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
    """Returns the refusal of an ESIOS indicator that is not the day-ahead price."""
    reason = _("This is ESIOS's indicator {number}. Only indicator 600 is the day-ahead price.")
    return Refusal(reason.format(number=number[:40]))


def _refine(layout: Layout, rows: Sequence[Sequence[Cell]]) -> Layout:
    if by_day := spot_days.with_days_across(layout, rows):
        return by_day
    layout = period_roles.refine(layout, rows)
    layout = _with_zones_from_headers(layout)
    free = layout.places("")
    if not layout.has("price", _SUMS.name, ACROSS, *NAMES):
        layout = layout.with_role(_likely_prices(layout), "price")
    if _is_esios(layout):
        ids = [place for place in free if fold(layout.titles[place]) == "id"]
        layout = layout.with_role(ids, "indicator")
    if layout.has(*NAMES) and not layout.has("price"):
        return layout.with_role(layout.places("zone"), "")
    if not layout.has("zone"):
        for place in layout.places(""):
            if any(map(zone_of, sample(rows, place))):
                return layout.with_role([place], "zone")
    return layout


def _with_zones_from_headers(layout: Layout) -> Layout:
    mapped = {fold(name) for name in layout.choices.roles}
    for place in layout.places("", "price"):
        title = layout.titles[place]
        zone = zone_of(title)
        if not zone or fold(title) in mapped:
            continue
        # Once a person has given roles, a header adds no second column for a zone.
        if not (mapped and layout.has(zone)):
            layout = layout.with_role([place], zone)
    return layout


def _likely_prices(layout: Layout) -> list[int]:
    free = layout.places("")
    named = [place for place in free if is_price(layout.titles[place])]
    is_one_series = len(layout.titles) == 2 and layout.has("timestamp")
    # A record whose figure is 0 looks like the header below.
    if named or not is_one_series or any(map(is_date, layout.titles)):
        return named
    # pandas saves a series without a name under "0".
    return [place for place in free if layout.titles[place] in ("", "0")]


def _is_esios(layout: Layout) -> bool:
    return any(fold(title) in ("geoid", "geoname") for title in layout.titles)


def _lacks(layout: Layout) -> list[str]:
    if layout.has(DAYS):
        return [] if layout.has("period", "time") else ["period"]
    lacks = period_roles.lacks(layout)
    if not layout.has("price", _SUMS.name, ACROSS, *NAMES):
        lacks.append("price")
    # A zone's price for each day is taken this far, to be told why it will not do.
    is_daily = lacks == ["period"] and (layout.has("zone", *NAMES) or layout.choices.zone)
    return [] if is_daily else lacks


@dataclass
class _Filter:
    """Turns down the rows of other zones and of other indicators, and remembers which they were."""

    zone_place: int | None
    indicator_place: int | None
    zones: Counter[str] = field(default_factory=Counter)
    indicators: Counter[str] = field(default_factory=Counter)

    @property
    def is_needed(self) -> bool:
        """Returns whether the table has a column to filter by."""
        return self.zone_place is not None or self.indicator_place is not None

    def __call__(self, cells: list[Cell]) -> bool:
        if self.indicator_place is not None:
            number = clean(cells[self.indicator_place])
            if number != DAY_AHEAD_INDICATOR:
                self.indicators[number] += 1
                return False
        if self.zone_place is not None:
            name = clean(cells[self.zone_place])
            if name and not zone_of(name):
                self.zones[name[:40]] += 1
                return False
        return True


def _read(document: Document, layout: Layout) -> SpotReading:
    if layout.has(DAYS):
        return _read_turned(document, layout)
    return _read_rows(document, spot_titles.with_its_zone(document, layout))


def _read_turned(document: Document, layout: Layout) -> SpotReading:
    doubts = Doubts()
    turned, choices = spot_days.turned(document, layout, doubts)
    try:
        reading = read_as(turned, KIND, choices)
    except Unclear as question:
        # Its layout is left behind, so that a person sees the file's own columns.
        doubts.add(*question.doubts)
    doubts.ask_if_any()
    if reading is None:
        raise spot_days.not_whole_days()
    reading.notes = [*layout.notes, *spot_titles.zone_notes(layout, choices.zone), *reading.notes]
    return reading


def _read_rows(document: Document, layout: Layout) -> SpotReading:
    sheet = layout.sheet_in(document)
    head = [cells for line, cells in sheet.head if line > layout.header_line]
    says_sums = layout.has(_SUMS.name)
    layout = layout.with_role(layout.places(_SUMS.name), "price")
    check_figures(document, layout)
    if period_roles.lacks(layout) and not _dates_have_times(layout, head):
        raise one_a_day()
    columns = _price_columns(layout)
    rows_name_zones = layout.has("zone") and _PRICE in columns
    series = "zone" if rows_name_zones else ""
    zone_place = _first_place("zone", layout) if rows_name_zones else None
    others = _Filter(zone_place, _first_place("indicator", layout))

    doubts = Doubts()
    with doubts.gathering():
        _check_zones(columns, layout)
    doubts.add(*unread_doubts(sheet, layout, head))
    with doubts.gathering():
        rows = read_periods(document, layout, columns, series, others if others.is_needed else None)
    doubts.ask_if_any()
    if not rows.lines and others.indicators:
        raise other_indicator(some_of(list(others.indicators)))
    if not rows.lines and others.zones:
        raise Unclear(not_one_of(next(iter(others.zones)), NAMES), "roles")

    builder = _gather(rows, columns, layout, rows_name_zones)
    check_means(rows, builder)
    reading = builder.reading(notes=[*rows.table.notes, *_not_read(head, layout, others)])
    reading.skipped = rows.table.left_out
    if rows.are_counted:
        doubt = _("Periods were read as hours. If they are quarter-hours, they are only the day's first six hours.")
        doubtful_days = [str(curve.day) for curve in reading.curves if curve.is_rounded]
        reading.notes += said_once(doubt, doubtful_days)
    if says_sums or _has_esios_sums(reading, layout):
        stale_notes = rounded_hours(reading.curves)
        reading.notes = [note for note in reading.notes if note not in stale_notes]
        reading.curves = as_means(reading.curves, reading.notes)
        reading.notes += rounded_hours(reading.curves)
    return reading


def _check_zones(columns: list[Column], layout: Layout) -> None:
    if _PRICE not in columns or layout.has("zone"):
        return
    if len(columns) > 1:
        _check_extra_price(layout)
    else:
        require_zone(layout.choices.zone)


def _has_esios_sums(reading: SpotReading, layout: Layout) -> bool:
    """Asked for hours, ESIOS adds up the quarters unless it is told to average them."""
    if not _is_esios(layout):
        return False
    verdict = are_sums(reading.curves)
    if verdict is not None:
        return verdict
    (place, *_others) = layout.places("price", ACROSS, *NAMES)
    if any(place in places_called(layout, name) for name in layout.choices.roles):
        return False
    with_a_choice = _(
        "ESIOS gives an hour as the sum of its quarter-hours, unless it is asked for their mean. "
        "Download quarter-hours, or say with {choice.map} whether “{title}” is price or sum_of_quarters."
    )
    name = layout.names[place]
    question = either(with_a_choice.format(title=name[:200]), sums_or_means())
    raise unclear([Doubt("roles", question, name, ("price", _SUMS.name))], layout)


def sums_or_means() -> str:
    """Returns the reason to refuse hours from ESIOS that do not show how they were made."""
    return _(
        "ESIOS gives an hour as the sum of its quarter-hours, unless it is asked for their mean. "
        "This file does not show which it holds. Download quarter-hours instead."
    )


def _first_place(role: str, layout: Layout) -> int | None:
    return min(layout.places(role), default=None)


def _dates_have_times(layout: Layout, head: list[list[Cell]]) -> bool:
    return any(mostly(is_timestamp, sample(head, place)) for place in layout.places("date"))


def _price_columns(layout: Layout) -> list[Column]:
    columns = [column for column in _ZONE_COLUMNS if layout.has(column.name)]
    if layout.has(ACROSS) or not columns:
        return [_PRICE]
    if layout.has("price"):
        columns.append(_PRICE)
    return columns


def _gather(rows: Periods, columns: list[Column], layout: Layout, rows_name_zones: bool) -> CurveBuilder:
    builder = CurveBuilder(rows.table.problems)
    # Every column was read as `PRICE_OR_MEAN`.
    prices_by_column = cast(Sequence[Sequence[Price | None]], rows.values)
    series = set(rows.series)
    for column, prices in zip(columns, prices_by_column, strict=True):
        if column is _PRICE:
            zones = {name: _zone(name, layout) for name in series}
        else:
            zones = dict.fromkeys(series, column.name)
        if isinstance(rows.slots, WholeDays) and not rows_name_zones:
            builder.add_days(zones[""], rows.slots.days, prices)
        else:
            builder.add_all(rows.lines, map(zones.__getitem__, rows.series), rows.slots, prices)
    return builder


def _zone(name: str, layout: Layout) -> str:
    if zone := zone_of(name or require_zone(layout.choices.zone)):
        return zone
    raise Unclear(not_one_of(layout.choices.zone, NAMES), "zone")


def _check_extra_price(layout: Layout) -> None:
    """A plain price beside a zone's own column is most likely the other zone's."""
    if layout.choices.zone and not layout.has(zone_of(layout.choices.zone)):
        return
    place = layout.places("price")[0]
    title = layout.names[place][:200]
    with_a_choice = _("The column “{title}” does not name its zone. Give its zone with {choice.map}, or ignore it.")
    without = _("The column “{title}” does not name its zone. Write the zone in its header, or remove the column.")
    question = either(with_a_choice.format(title=title), without.format(title=title))
    raise unclear([Doubt("roles", question, layout.names[place])])


def _not_read(head: list[list[Cell]], layout: Layout, others: _Filter) -> list[str]:
    notes: list[str] = []
    if left_out := [*others.zones, *others.indicators]:
        notes.append(_("Left out: {what}").format(what=some_of(left_out)))
    if _is_esios(layout) and not layout.has("indicator"):
        notes.append(
            _("The file does not name its ESIOS indicator. It was read as indicator 600, the day-ahead price.")
        )
    hinting_titles = []
    for place in layout.places(""):
        title = layout.titles[place]
        if hints_at_prices(title) and mostly(readings, sample(head, place)):
            hinting_titles.append(title[:60])
    if hinting_titles:
        note = _("These columns may hold prices, but were not read: {titles}. Give each one's zone with {choice.map}.")
        notes.append(note.format(titles=some_of(hinting_titles)))
    return notes


KIND = TableKind(
    "spot",
    (*COLUMNS, _PRICE, _SUMS, _ZONE, _INDICATOR, Column(DAYS)),
    _lacks,
    _read,
    _refine,
    (_FOREIGN,),
    settings=("zone", "clock", "times"),
    most_rows=MOST_PERIODS,
    joins_sheets=True,
)


def read(document: Document, zone: str = "") -> SpotReading | None:
    """Returns the prices of a table of spot prices, or None if the document is no such table."""
    return read_as(document, KIND, Choices(zone=zone))
