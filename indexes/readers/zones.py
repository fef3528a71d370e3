"""The names under which tables give the bidding zones."""

import re
from functools import lru_cache

from tabular.text import fold, unit_of

NAMES = {
    "ES": ("ES", "Spain", "España", "Espanha", "SP", "ESP", "Spanish", "español", "espanhol"),
    "PT": ("PT", "Portugal", "PRT", "Portuguese", "portugués"),
    "DE-LU": ("DE-LU", "Germany/Luxembourg", "Deutschland/Luxemburg"),
    "DE-AT-LU": ("DE-AT-LU",),
    "FR": ("FR", "France", "França", "Francia", "FRA", "Frankreich"),
}


def _zones_by_name() -> dict[str, str]:
    zones: dict[str, str] = {}
    for zone, names in NAMES.items():
        zones |= dict.fromkeys(map(fold, names), zone)
    return zones


_ZONES = _zones_by_name()
_PRICE = "prices?|precios?|precos?|spot|dayahead|pmd"
# Words that say no more than "the day-ahead price in".
_PLAIN = (
    f"{_PRICE}|valor|value|marginal|auction|omie|mibel|mercado|diario|enel|sistema|system|bzn"
    "|eur(?:os?)?(?:per)?mwh|eur"
)
_ZONE_PRICE = re.compile(f"(?:{_PLAIN})*(?P<name>{'|'.join(_ZONES)})(?:{_PLAIN})*")
_ANY_PRICE = re.compile(f"(?=.*(?:{_PRICE}))(?:{_PLAIN})+")


@lru_cache(maxsize=4096)
def zone_of(text: str) -> str:
    """Returns the zone whose price a header or a cell names, such as `PRICE_SP` or `Price (PT)`, or nothing."""
    if match := _ZONE_PRICE.fullmatch(fold(text)):
        return _ZONES[match["name"]]
    if not is_price(text):
        return ""
    in_brackets = re.split(r"[()\[\],]", unit_of(text))
    return max(_ZONES.get(fold(part), "") for part in in_brackets)


def is_price(title: str) -> bool:
    """Returns whether a header says no more than that its column holds day-ahead prices."""
    return bool(_ANY_PRICE.fullmatch(fold(title)))


def names_a_price(text: str) -> bool:
    """Returns whether a header or a title speaks of a price or of euros, whatever else it says."""
    return bool(re.search(_PRICE, fold(text)) or re.search(r"€|(?<![a-z])eur(os?)?(?![a-z])", text.casefold()))


def hints_at_prices(title: str) -> bool:
    """Returns whether a header that is not understood might still be a zone's prices."""
    names_a_quantity = re.search(r"(?<!/)\b[mgk]wh?\b", title.casefold())
    if names_a_quantity:
        return False
    if re.search(_PRICE, fold(title)):
        return True
    return any(fold(word) in _ZONES for word in re.split(r"[\W_]", title))
