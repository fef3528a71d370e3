"""The words for the rules' codes."""

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from contracts.rules.periods import Tenor
from contracts.rules.products import Kind, Mode, Profile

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
KINDS = {Kind.FUTURE.value: pgettext_lazy("kind of product", "Future"), Kind.SWAP.value: _("Swap")}
MODES = {Mode.BILATERAL.value: _("Bilateral"), Mode.CONTINUOUS.value: _("Continuous"), Mode.AUCTION.value: _("Auction")}
PROFILES = {
    Profile.BASE.value: _("MW in every hour"),
    Profile.PEAK.value: _("MW from 08:00 to 20:00, Monday to Friday"),
    Profile.SOLAR.value: _("MW times the solar profile"),
    Profile.GAS.value: _("MWh a gas day"),
}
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
