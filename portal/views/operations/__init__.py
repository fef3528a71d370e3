"""Operators' pages."""

from functools import wraps

from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase, QueryDict
from django.views.decorators.cache import never_cache

from pagekit.pages import View, explains_refusals


def for_operators(view: View) -> View:
    """Returns the view for operators only, never cached, and with its refusals shown as pages."""
    explained = explains_refusals(view)

    @login_required
    @never_cache
    @wraps(view)
    def wrapped(request: HttpRequest, **kwargs: object) -> HttpResponseBase:
        if not request.user.is_staff:
            raise PermissionDenied
        return explained(request, **kwargs)

    return wrapped


def posted(request: HttpRequest, *buttons: str) -> QueryDict | None:
    """Returns the posted data if one of these buttons sent it, for pages with several forms."""
    return request.POST if any(button in request.POST for button in buttons) else None
