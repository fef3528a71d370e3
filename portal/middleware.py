from collections.abc import Callable

from django.conf import settings
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

Handler = Callable[[HttpRequest], HttpResponse]


def refuse_null_characters(get_response: Handler) -> Handler:
    """PostgreSQL cannot hold them, and no address of ours has one."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            raise BadRequest
        return get_response(request)

    return middleware


def require_second_factor(get_response: Handler) -> Handler:
    """An operator's session is good for nothing, the admin and the API included, until a code is given."""

    def middleware(request: HttpRequest) -> HttpResponse:
        user = request.user
        owes_code = user.is_staff and not settings.PORTAL_DEMO and not user.is_verified()  # type: ignore[attr-defined]
        if owes_code and request.path not in map(reverse, ("second-factor", "logout", "language")):
            return redirect_to_login(request.get_full_path(), reverse("second-factor"))
        return get_response(request)

    return middleware
