from django.urls import path

from risk.views import book, profiles
from settlement.views.positions import positions

urlpatterns = [
    path("positions/", positions, {"beside": profiles.open_position_table}),
    path("risk/", book.value_at_risk, name="risk"),
    path("risk/scenarios/", book.scenario),
    path("risk/what-if/", book.what_if),
    path("risk/backtest/", book.backtest_page),
    path("profiles/", profiles.profile_list, name="profiles"),
    path("profiles/<int:pk>/", profiles.capture_page),
    path("profiles/<int:pk>/hedge/", profiles.hedge_page),
    path("profiles/<int:pk>/leavers/", profiles.leavers_page),
    path("profiles/<int:pk>/delete/", profiles.delete_page),
    path("profiles/<int:pk>/<day:day>/", profiles.month_page),
]
