"""The downloads page, the language switch, health, the API's docs and error pages."""

from collections.abc import Iterator
from typing import NamedTuple

from django import forms
from django.conf import settings
from django.contrib.auth.decorators import login_required
from django.db import Error as DatabaseError
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from foundation import broker, clock, db
from foundation.days import DAY
from pagekit.blocks import Custom
from pagekit.caching import read_only_page
from pagekit.pages import page
from pagekit.registry import DataTable, all_tables
from portal.views.dashboard import dashboard
from settlement.queries.state import settled_through
from tabular.writing import CONTENT_TYPES


class _Input(NamedTuple):
    """A field of a box on the Downloads page."""

    name: str
    label: object
    type: str
    value: str
    # Their words by their values. Empty unless the field is a list.
    choices: dict[str, object]


def _input(name: str, field: forms.Field) -> _Input:
    today = clock.today()
    suggested = {"on": today, "year": today.year, "from": today - 30 * DAY, "to": today}
    choices = {value: words for value, words in getattr(field, "choices", ()) if value}
    input_type = getattr(field.widget, "input_type", "text")
    return _Input(name, field.label, input_type, str(suggested.get(name, "")), choices)


def _download_boxes(table: DataTable) -> Iterator[Custom]:
    if not table.file:
        return
    fields = table.file.form(HttpRequest()).fields
    for box in table.file.boxes:
        inputs = [_input(name, fields[name]) for name in box.fields]
        values = {"table": table.name, "inputs": inputs, "formats": list(CONTENT_TYPES)}
        yield Custom("blocks/download.html", values, title=box.title, half=True)


@read_only_page
def downloads(request: HttpRequest) -> HttpResponseBase:
    """Returns the page that offers each table's public file."""
    boxes: list[Custom] = []
    for table in all_tables().values():
        boxes.extend(_download_boxes(table))
    return page(
        request,
        _("Downloads"),
        *boxes,
        intro=_("Files are the same in every language: ISO dates and decimal points."),
        actions=[("/api/v1/docs/", "API")],
    )


def safe_next(request: HttpRequest, default: str) -> str:
    """Returns the address under `next` if it is on this site, and otherwise the default."""
    target = request.GET.get("next", "")
    return target if url_has_allowed_host_and_scheme(target, None) and target.startswith("/") else default


def switch_language(request: HttpRequest) -> HttpResponse:
    """Stores the language and goes back. It is a link, not a form, so that public pages need no cookie to be served."""
    response = redirect(safe_next(request, "/"))
    if (language := request.GET.get("to", "")) in dict(settings.LANGUAGES):
        response.set_cookie(settings.LANGUAGE_COOKIE_NAME, language, settings.LANGUAGE_COOKIE_AGE, samesite="Lax")
    return response


def front_page(request: HttpRequest) -> HttpResponseBase:
    """Shows the dashboard, but sends a member who opens the portal in a browser to its desk.

    An address with a query asks for something of the dashboard, such as one of its files.
    """
    opens_the_portal = not request.GET and "text/html" in request.headers.get("Accept", "")
    if opens_the_portal and not request.user.is_staff and hasattr(request.user, "membership"):
        return redirect("overview")
    return dashboard(request)


@login_required
def home(request: HttpRequest) -> HttpResponse:
    """Sends a user who has signed in to their first page."""
    if request.user.is_staff:
        return redirect("operations" if settled_through() else "start")
    return redirect("overview" if hasattr(request.user, "membership") else "dashboard")


@never_cache
def health(request: HttpRequest) -> HttpResponse:
    """Answers with the state of the database and the broker.

    It is 503 only without the database: with Redis down pages still serve, so the server is still of use.
    """
    try:
        database = "ok" if db.stamp("market") else "down"
    except DatabaseError:
        database = "down"
    queue = _queue_state()
    if database == "down":
        status = "down"
    elif queue == "down":
        status = "degraded"
    else:
        status = "ok"
    states = {"status": status, "database": database, "broker": queue}
    return JsonResponse(states, status=503 if status == "down" else 200)


def _queue_state() -> str:
    if not broker.has_workers():
        return "embedded"
    return "ok" if broker.is_up() else "down"


def api_docs(request: HttpRequest) -> HttpResponse:
    """Returns the page on which the routes can be tried."""
    return render(request, "api-docs.html", {"title": "API"})


def form_expired(request: HttpRequest, reason: str = "") -> HttpResponse:
    """Returns the page for a form whose CSRF token is no longer good."""
    return render(request, "403.html", {"expired": True}, status=403)


def server_error(request: HttpRequest) -> HttpResponse:
    """Returns the error page. It is rendered without the request, since the database may be what failed."""
    return HttpResponse(render_to_string("500.html", {"is_demo": settings.PORTAL_DEMO}), status=500)
