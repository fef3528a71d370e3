from django.urls import path

from portal.views.start import pages

urlpatterns = [
    path("", pages.start, name="start"),
    path("fetch/", pages.fetch_needed, name="fetch-needed"),
    path("omip-pages/off/", pages.turn_pages_off, name="omip-pages-off"),
]
