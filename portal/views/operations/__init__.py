"""Operators' pages."""

from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase
from django.views.decorators.cache import never_cache

from pagekit.pages import View, explains_refusals


def for_operators(view: View) -> View:
    explained = explains_refusals(view)

    @login_required
    @never_cache
    @wraps(view)
    def wrapped(request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        if not request.user.is_staff:
            raise PermissionDenied
        return explained(request, **kwargs)

    return wrapped


def posted(request: HttpRequest, *buttons: str) -> Any:
    """The posted data if one of these buttons sent it, for pages with several forms."""
    return request.POST if any(button in request.POST for button in buttons) else None
