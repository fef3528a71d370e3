from django.urls import path

from portal.views.start import pages

urlpatterns = [
    path("", pages.start, name="start"),
    path("fetch/", pages.fetch_needed, name="fetch-needed"),
]
