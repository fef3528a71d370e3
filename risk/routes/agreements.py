from django.urls import path

from risk.views import agreement_entry, agreements

urlpatterns = [
    path("profiles/<int:pk>/agreements/", agreements.months_page),
    path("profiles/<int:pk>/agreements/<day:day>/", agreements.hours_page),
    path("profiles/<int:pk>/agreements/new/", agreement_entry.new_page),
    path("profiles/<int:pk>/agreements/<int:number>/", agreement_entry.change_page),
]
