"""The downloads page, the language switch, health, the API's docs and error pages."""

from django.conf import settings
from django.contrib.auth.decorators import login_required
from django.db import Error as DatabaseError
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from contracts.forms import product_choices
from foundation import broker, clock, db
from foundation.days import DAY
from indexes.rules.catalogue import INDEXES
from pagekit.blocks import Custom
from pagekit.caching import read_only_page
from pagekit.pages import page
from settlement.queries.state import settled_through
from tabular.writing import CONTENT_TYPES


@read_only_page
def downloads(request: HttpRequest) -> HttpResponseBase:
    today = clock.today()
    values = {"today": today, "earlier": today - 30 * DAY, "indexes": INDEXES, "products": dict(product_choices())}
    return page(
        request,
        _("Downloads"),
        *(
            Custom(
                "blocks/download.html", values | {"file": file, "formats": list(CONTENT_TYPES)}, title=title, half=True
            )
            for file, title in (
                ("day", _("The contract file for a day")),
                ("year", _("The contract file for a year")),
                ("indexes", _("Index history")),
                ("prices", _("Settlement prices")),
            )
        ),
        intro=_("Files are the same in every language: ISO dates and decimal points."),
        actions=[("/api/v1/docs/", "API")],
    )


def safe_next(request: HttpRequest, default: str) -> str:
    target = request.GET.get("next", "")
    return target if url_has_allowed_host_and_scheme(target, None) and target.startswith("/") else default


def switch_language(request: HttpRequest) -> HttpResponse:
    """A link, not a form, so that public pages need no cookie to be served."""
    response = redirect(safe_next(request, "/"))
    if (language := request.GET.get("to", "")) in dict(settings.LANGUAGES):
        response.set_cookie(settings.LANGUAGE_COOKIE_NAME, language, settings.LANGUAGE_COOKIE_AGE, samesite="Lax")
    return response


@login_required
def home(request: HttpRequest) -> HttpResponse:
    if request.user.is_staff:
        return redirect("operations" if settled_through() else "start")
    return redirect("overview" if hasattr(request.user, "membership") else "dashboard")


@never_cache
def health(request: HttpRequest) -> HttpResponse:
    """503 only without the database: with Redis down pages still serve, so the server is still of use."""
    try:
        database = "ok" if db.stamp("market") else "down"
    except DatabaseError:
        database = "down"
    queue = "embedded" if not broker.has_workers() else "ok" if broker.is_up() else "down"
    status = "down" if database == "down" else "degraded" if queue == "down" else "ok"
    return JsonResponse(
        {"status": status, "database": database, "broker": queue}, status=503 if status == "down" else 200
    )


def api_docs(request: HttpRequest) -> HttpResponse:
    return render(request, "api-docs.html", {"title": "API"})


def form_expired(request: HttpRequest, reason: str = "") -> HttpResponse:
    return render(request, "403.html", {"expired": True}, status=403)


def server_error(request: HttpRequest) -> HttpResponse:
    """Rendered without the request, since the database may be what failed."""
    return HttpResponse(render_to_string("500.html", {"is_demo": settings.PORTAL_DEMO}), status=500)
