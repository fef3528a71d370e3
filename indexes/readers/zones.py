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
_ZONES = {fold(name): zone for zone, names in NAMES.items() for name in names}
_PRICE = "prices?|precios?|precos?|spot|dayahead|pmd"
# Words that say no more than "the day-ahead price in".
_PLAIN = (
    f"{_PRICE}|valor|value|marginal|auction|omie|mibel|mercado|diario|enel|sistema|system|bzn"
    "|eur(?:os?)?(?:per)?mwh|eur"
)
_ZONE_PRICE = re.compile(f"(?:{_PLAIN})*({'|'.join(_ZONES)})(?:{_PLAIN})*")
_ANY_PRICE = re.compile(f"(?=.*(?:{_PRICE}))(?:{_PLAIN})+")


@lru_cache(maxsize=4096)
def zone_of(text: str) -> str:
    """The zone whose price a header or a cell names, such as `PRICE_SP` or `Price (PT)`; else nothing."""
    if match := _ZONE_PRICE.fullmatch(fold(text)):
        return _ZONES[match[1]]
    bracketed = [_ZONES.get(fold(part), "") for part in re.split(r"[()\[\],]", unit_of(text))]
    return max(bracketed) if is_price(text) else ""


def is_price(title: str) -> bool:
    return bool(_ANY_PRICE.fullmatch(fold(title)))


def hints_at_prices(title: str) -> bool:
    """Whether a header that is not understood might still be a zone's prices."""
    if re.search(r"(?<!/)\b[mgk]wh?\b", title.casefold()):
        return False
    return bool(re.search(_PRICE, fold(title))) or any(fold(word) in _ZONES for word in re.split(r"[\W_]", title))
