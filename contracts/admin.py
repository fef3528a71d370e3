"""Products and notices are in `portal.admin`, because checking them takes several apps."""

from django.contrib import admin

from contracts.models import SettlementPrice
from pagekit.admin import HistoryAdmin


@admin.register(SettlementPrice)
class SettlementPriceAdmin(HistoryAdmin):
    list_display = ("day", "contract", "price", "revision", "current", "source", "reason")
    search_fields = ("contract__name",)
