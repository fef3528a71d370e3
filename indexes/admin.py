from django.contrib import admin

from indexes.models import GasQuote, Publication, SpotCurve
from pagekit.admin import HistoryAdmin


@admin.register(Publication)
class PublicationAdmin(HistoryAdmin):
    list_display = ("day", "index", "value", "method", "revision", "current", "source")
    list_filter = ("index", "method")


@admin.register(SpotCurve)
class SpotCurveAdmin(HistoryAdmin):
    list_display = ("day", "zone", "complete", "revision", "current", "source")
    list_filter = ("zone", "complete")


@admin.register(GasQuote)
class GasQuoteAdmin(HistoryAdmin):
    list_display = (
        "trade_date",
        "hub",
        "basis",
        "first_delivery_day",
        "last_delivery_day",
        "price",
        "revision",
        "source",
    )
    list_filter = ("hub", "basis")
