"""The names of the kinds of file. They stand apart from the readers, which take long to load."""

from foundation.messages import lazy_message as gettext_lazy

KINDS = {
    "omie-daily": gettext_lazy("OMIE daily file"),
    "omie-report": gettext_lazy("OMIE report"),
    "entsoe": gettext_lazy("ENTSO-E prices"),
    "esios": gettext_lazy("ESIOS prices"),
    "smard": gettext_lazy("SMARD prices"),
    "mibgas": gettext_lazy("MIBGAS prices"),
    "omip": gettext_lazy("OMIP settlement prices"),
    "trades": gettext_lazy("trades"),
    "positions": gettext_lazy("opening positions"),
    "quotes": gettext_lazy("gas quotes"),
    "prices": gettext_lazy("settlement prices"),
    "indexes": gettext_lazy("index values"),
    "spot": gettext_lazy("spot prices"),
    "profile": gettext_lazy("plant or customer profile"),
    "agreements": gettext_lazy("agreements"),
    # They are reconciled, and never imported.
    "amounts": gettext_lazy("reported amounts"),
}
# The keys of `recognition.TABLES`.
KINDS_OF_TABLE = ("trades", "positions", "quotes", "prices", "indexes", "spot", "profile", "agreements")
