from django.urls import path

from risk.views import agreement_entry, agreements, book, fair_price, firm, hedging, profiles, prospects
from risk.views.overview import risk_cards
from settlement.views.overview import overview
from settlement.views.positions import positions

urlpatterns = [
    path("", overview, {"more_cards": risk_cards}),
    path("positions/", positions, {"hedging": hedging.beside_ladder}),
    path("risk/", book.value_at_risk, name="risk"),
    path("risk/scenarios/", book.scenario),
    path("risk/what-if/", book.what_if),
    path("risk/equivalent/", firm.equivalent_page),
    path("risk/backtest/", book.backtest_page),
    path("profiles/", hedging.profile_list, name="profiles"),
    path("profiles/<int:pk>/", profiles.capture_page),
    path("profiles/<int:pk>/value/", fair_price.fair_price_page),
    path("profiles/<int:pk>/hedge/", profiles.hedge_page),
    path("profiles/<int:pk>/leavers/", profiles.leavers_page),
    path("profiles/<int:pk>/prospect/", prospects.prospect_page),
    path("profiles/<int:pk>/delete/", profiles.delete_page),
    path("profiles/<int:pk>/<day:day>/", profiles.month_page),
    path("profiles/<int:pk>/agreements/", agreements.months_page),
    path("profiles/<int:pk>/agreements/<day:day>/", agreements.hours_page),
    path("profiles/<int:pk>/agreements/new/", agreement_entry.new_page),
    path("profiles/<int:pk>/agreements/<int:number>/", agreement_entry.change_page),
]
