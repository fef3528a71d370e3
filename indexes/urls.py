from datetime import date

from django.urls import path, register_converter

from indexes.views import history, publication


class DayConverter:
    regex = "[0-9]{4}-[0-9]{2}-[0-9]{2}"

    def to_python(self, value: str) -> date:
        return date.fromisoformat(value)

    def to_url(self, value: date | str) -> str:
        return str(value)


register_converter(DayConverter, "day")

urlpatterns = [
    path("indexes/", history.comparison, name="indexes"),
    path("indexes/heat-map/", history.heat_map, name="heat-map"),
    path("indexes/capture/", history.capture, name="capture"),
    path("indexes/<slug:code>/", history.index_page, name="index"),
    path("indexes/<slug:code>/<day:day>/", publication.publication_page, name="publication"),
]
