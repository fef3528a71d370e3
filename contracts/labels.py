"""The words for the rules' codes."""

from functools import lru_cache

from django.utils.translation import pgettext_lazy

from contracts.rules.periods import Tenor
from contracts.rules.products import Kind, Mode, Profile, Terms
from foundation.messages import Text
from foundation.messages import lazy_message as _

TENORS = {
    Tenor.DAY.value: _("Day"),
    Tenor.WEEKEND.value: _("Weekend"),
    Tenor.WEEK.value: _("Week"),
    Tenor.WEEKDAYS.value: _("Weekdays"),
    Tenor.BOM.value: _("Balance of month"),
    Tenor.MONTH.value: _("Month"),
    Tenor.QUARTER.value: _("Quarter"),
    Tenor.SEASON.value: _("Gas season"),
    Tenor.YEAR.value: _("Year"),
}
KINDS: dict[str, Text] = {Kind.FUTURE.value: pgettext_lazy("kind of product", "Future"), Kind.SWAP.value: _("Swap")}
MODES = {Mode.BILATERAL.value: _("Bilateral"), Mode.CONTINUOUS.value: _("Continuous"), Mode.AUCTION.value: _("Auction")}
PROFILES = {
    Profile.BASE.value: _("MW in every hour"),
    Profile.PEAK.value: _("MW from 08:00 to 20:00, Monday to Friday"),
    Profile.SOLAR.value: _("MW times the solar profile"),
    Profile.GAS.value: _("MWh a gas day"),
}
CHANGES = {"day_change": _("On the day"), "week_change": _("On the week"), "month_change": _("On the month")}
GAS_BASES = {"reference": _("Reference price"), "last": _("Last price")}
EVENTS = {"closed": _("Closed"), "opened": _("Open"), "expiry": _("Last trading day"), "cascade": _("Cascade")}
HOLIDAYS = {
    "new-year": _("New Year's Day"),
    "good-friday": _("Good Friday"),
    "easter-monday": _("Easter Monday"),
    "labour-day": _("Labour Day"),
    "christmas": _("Christmas Day"),
    "boxing-day": _("Day after Christmas"),
}
# Keyed by the stored name, so that a product which an operator renames keeps the new one.
_PRODUCT_NAMES = {
    "SPEL Base Futures": _("SPEL Base Futures"),
    "SPEL Peak Futures": _("SPEL Peak Futures"),
    "SPEL Solar Futures": _("SPEL Solar Futures"),
    "PTEL Base Futures": _("PTEL Base Futures"),
    "Mini Swap PTEL Base": _("Mini Swap PTEL Base"),
    "SPEL Base Swap": _("SPEL Base Swap"),
    "PVBES-TTF Spread Futures": _("PVBES-TTF Spread Futures"),
    "French Base Futures": _("French Base Futures"),
    "German Base Futures": _("German Base Futures"),
}


def product_name(terms: Terms) -> str:
    """Returns a built-in product's name in the reader's language; any other as the operator wrote it."""
    return str(_PRODUCT_NAMES.get(terms.name, terms.name or terms.code))


def with_local_product(title: str) -> str:
    """Returns a title that ends in a built-in product's English name, with that name in the reader's language."""
    subject, colon, name = title.rpartition(": ")
    return f"{subject}{colon}{_PRODUCT_NAMES.get(name, name)}"


def product_title(terms: Terms) -> str:
    """Returns a product's name with its code, which the names of its contracts start with."""
    return f"{terms.code} · {product_name(terms)}"


def index_colour(index: str) -> str:
    """Returns the name of the colour that an index, and each product on it, has in every chart."""
    return f"index-{index.lower()}"


def period_in(contract: str) -> str:
    """Returns a contract's name without its product: M Jan-27, Q1-27, YR-27."""
    _product, _space, period = contract.partition(" ")
    return period


@lru_cache(maxsize=4096)
def period_label(contract: str) -> str:
    """Returns a contract's name as traders say it, where the product is known: Jan-27, Q1-27, Cal-27."""
    return period_in(contract).removeprefix("M ").removeprefix("D ").replace("YR-", "Cal-")
