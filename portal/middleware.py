"""Checks that every request passes before it reaches a view."""

from collections.abc import Callable

from django.conf import settings
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from pagekit.throttle import client_address, is_over

SIGN_INS_A_MINUTE = 30
Handler = Callable[[HttpRequest], HttpResponse]


def refuse_null_characters(get_response: Handler) -> Handler:
    """Refuses an address with a null character. PostgreSQL cannot hold one, and no address of ours has one."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            raise BadRequest
        return get_response(request)

    return middleware


def throttle_sign_in(get_response: Handler) -> Handler:
    """Limits sign-ins by address. The lock-out is by user name, but a new name still costs a hash and a row."""

    def middleware(request: HttpRequest) -> HttpResponse:
        is_try = request.method == "POST" and request.path in (reverse("login"), reverse("admin:login"))
        if is_try and is_over(f"sign-in:{client_address(request)}", SIGN_INS_A_MINUTE, 60):
            return render(request, "429.html", status=429)
        return get_response(request)

    return middleware


def require_second_factor(get_response: Handler) -> Handler:
    """Asks an operator for a code. Until then the session is good for nothing, the admin and the API included."""

    def middleware(request: HttpRequest) -> HttpResponse:
        user = request.user
        owes_code = user.is_staff and not settings.PORTAL_DEMO and not user.is_verified()  # type: ignore[attr-defined]
        if owes_code and request.path not in map(reverse, ("second-factor", "logout", "language")):
            return redirect_to_login(request.get_full_path(), reverse("second-factor"))
        return get_response(request)

    return middleware
