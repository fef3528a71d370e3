"""The words and the colours for the rules' codes."""

from django.utils.translation import gettext_noop

from contracts.labels import index_colour
from foundation.days import FIRST_DAY
from foundation.messages import lazy_message as _
from indexes.rules.backup import BackupMethod
from indexes.rules.catalogue import INDEXES, Formula, Method
from pagekit.charts import FAINT

METHODS = {
    Method.COMPUTED.value: _("Computed"),
    Method.APPROXIMATE.value: _("Approximate"),
    Method.IMPORTED.value: _("Imported"),
    Method.BACKUP.value: _("Backup value"),
}
BACKUP_METHODS = {
    BackupMethod.INTERPOLATION.value: _("Interpolation within the day"),
    BackupMethod.PREVIOUS_DAYS.value: _("The same hour and weekday over four weeks"),
    BackupMethod.INTRADAY.value: _("Intraday prices"),
    BackupMethod.OTHER_MARKET.value: _("Another market plus its 30-day spread"),
    BackupMethod.THIRD_PARTY.value: _("A third party's prices"),
    BackupMethod.MODEL.value: _("A modelled index value"),
}
# As the upgrade stored it, in English.
CLOCK_HOURS_REASON = gettext_noop(
    "Republished because solar weights follow clock hours on a clock-change day; they had been counted by period."
)
GAS_STEPS = {
    "a": _("This is the price for the gas day that was traded on the day before."),
    "b": _("This is the first fallback: the price for the gas day that was traded two days before it."),
    "c": _(
        "This is the second fallback: the price that was traded two days before the gas day, for the day before it."
    ),
}
FORMULAS = {
    Formula.BASE.value: _("The mean of the day's hourly prices."),
    Formula.PEAK.value: _("The mean of the hourly prices from 08:00 to 20:00, Monday to Friday."),
    Formula.SOLAR.value: _("The mean of the hourly prices, weighted by the solar profile."),
    Formula.EXCESS.value: _(
        "This is the mean of the amounts by which the first zone's hourly price is above the second zone's. An "
        "hour in which it is not above counts as zero."
    ),
    Formula.GAS.value: _("MIBGAS's price for the gas day at the Spanish hub."),
    Formula.SPREAD.value: _("The PVB price less the TTF price for the gas day. This definition is assumed."),
}


def zone_colour(zone: str, formula: Formula = Formula.BASE) -> str:
    """Returns the colour of a zone's prices in one shape: that of its index, or a grey if it has no such index."""
    for index in INDEXES.values():
        # An index may have had another zone in the past.
        if index.formula == formula and (zone,) in (index.zones, index.zones_on(FIRST_DAY)):
            return index_colour(index.code)
    return FAINT
