"""The zone and the clock that the titles above a table of prices name."""

import re
from collections.abc import Sequence
from dataclasses import replace

from foundation.messages import message as _
from indexes.readers.clock_names import clock_named_in
from indexes.readers.spot_doubts import names_another_market
from indexes.readers.zones import NAMES, names_a_price, zone_of
from tabular.documents import Document
from tabular.layouts import Layout

_CLOCK_PHRASE = re.compile(
    r"\bhora (?:(?:legal|local|oficial) )?(?:d[aeo] |e[mn] )?(?:españ|espanh|portug|lisbo|madrid|peninsul|canar)\w*"
    r"|\b(?:spain|spanish|portugal|portuguese|lisbon|madrid|canary|local) time\b|\bhora (?:local|legal)\b"
    r"|\b(?:utc|gmt)(?: ?[+-] ?\d+)?|\b[cw]es?t\b"
)
# Shorter codes are also words, such as the Spanish “es”.
_ZONE_WORD = re.compile(r"\b(?:[^\W\d]{4,}|ES|PT|FR)\b")
_OTHER_PRICES = re.compile(r"spread|diferen|differen|captur|futur|forward|ajuste|final|tarifa?\b|\bgas\b|gás")


def clocks_in(titles: Sequence[str]) -> set[str]:
    """Returns each clock that the titles name, with an empty name for one that is unclear, such as “local time”."""
    clocks = set()
    for phrase in _CLOCK_PHRASE.findall(" | ".join(titles).casefold()):
        clocks.add("madrid" if re.search("espa|spain|spanish", phrase) else clock_named_in(phrase))
    return clocks


def announce_prices(titles: Sequence[str]) -> bool:
    """Returns whether the titles speak of prices, and of no other market than the day-ahead one."""
    words = " | ".join(titles).casefold()
    return any(map(names_a_price, titles)) and not (names_another_market(words) or _OTHER_PRICES.search(words))


def zone_in(titles: Sequence[str]) -> str:
    """Returns the only zone that titles of day-ahead prices name, or nothing. “Spanish time” names no zone."""
    if not announce_prices(titles):
        return ""
    without_clocks = re.sub(_CLOCK_PHRASE.pattern, " ", " | ".join(titles), flags=re.I)
    zones = set(map(zone_of, _ZONE_WORD.findall(without_clocks))) - {""}
    return zones.pop() if len(zones) == 1 else ""


def with_its_zone(document: Document, layout: Layout) -> Layout:
    """Returns the layout with the zone of its title, where no column and no person gives one."""
    if layout.choices.zone or layout.has("zone", *NAMES):
        return layout
    titles = layout.captions(document)
    # Rows are not read on a title's clock, so a person must look at such a file.
    zone = "" if clocks_in(titles) - {"madrid"} else zone_in(titles)
    return replace(layout, choices=replace(layout.choices, zone=zone), notes=(*layout.notes, *zone_notes(layout, zone)))


def zone_notes(layout: Layout, zone: str) -> list[str]:
    """Returns the note that a title gave this zone, unless the layout had one."""
    is_inferred = zone and not layout.choices.zone
    return [_("The zone {zone} was taken from the title.").format(zone=zone)] if is_inferred else []
