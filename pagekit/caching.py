"""Caches that cannot serve a revised value: every key holds the stamp that each write to it changes."""

import hashlib
import threading
import time
from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any
from weakref import WeakValueDictionary

from django.conf import settings
from django.core.cache import caches
from django.http import HttpRequest, HttpResponse, HttpResponseBase, HttpResponseNotModified, StreamingHttpResponse
from django.utils.translation import get_language
from django.views.decorators.http import require_safe

from foundation import clock, db
from pagekit.pages import View, explains_refusals

# A restart may bring new templates, so it must end browsers' copies too.
_STARTED = time.time()
_LARGEST_KEPT, _LARGEST_FILE_KEPT = 1_000_000, 4_000_000
_SECONDS_KEPT = 3600
_making: WeakValueDictionary[str, threading.Semaphore] = WeakValueDictionary()


def cached(
    request: HttpRequest, reader: Any, make: Callable[[], HttpResponseBase], *, is_public: bool = False
) -> HttpResponseBase:
    """The response of `make()`, or a copy of it. `reader` is whatever sets this reader apart; None for anyone.

    What has no reader, or `is_public` all the same, outlasts a settlement.
    """
    is_public = is_public or reader is None
    stamp = db.stamp("public" if is_public else "market")
    parts = (stamp, _STARTED, clock.today(), get_language(), request.build_absolute_uri(), reader)
    key = hashlib.sha256(repr(parts).encode()).hexdigest()[:32]
    response: HttpResponseBase
    if f'"{key}"' in request.headers.get("If-None-Match", ""):
        response = HttpResponseNotModified()
    else:
        # Those who ask for the same page at once wait for the first, and take its copy.
        with _making.setdefault(key, threading.Semaphore()):
            response = _kept(key) or _made(key, make(), keeps_files=is_public)
        if response.status_code != 200:
            return response
    response["ETag"] = f'"{key}"'
    response["Cache-Control"] = "no-cache" if reader is None else "private, no-cache"
    return response


def _kept(key: str) -> HttpResponseBase | None:
    if kept := caches["pages"].get(key):
        return HttpResponse(kept[0], content_type=kept[1])
    if kept := caches["files"].get(key):
        return StreamingHttpResponse([kept[0]], headers=kept[1])
    return None


def _made(key: str, response: HttpResponseBase, *, keeps_files: bool) -> HttpResponseBase:
    if response.status_code != 200:
        return response
    if isinstance(response, HttpResponse) and len(response.content) < _LARGEST_KEPT:
        caches["pages"].set(key, (response.content, response["Content-Type"]), _SECONDS_KEPT)
    elif isinstance(response, StreamingHttpResponse) and keeps_files:
        response.streaming_content = _keeping(key, iter(response), dict(response.headers))
    return response


def _keeping(key: str, blocks: Iterator[bytes], headers: dict[str, str]) -> Iterator[bytes]:
    """Keeps a file that was sent whole."""
    content = bytearray()
    for block in blocks:
        if len(content) < _LARGEST_FILE_KEPT:
            content += block
        yield block
    if len(content) < _LARGEST_FILE_KEPT:
        caches["files"].set(key, (bytes(content), headers), _SECONDS_KEPT)


def read_only_page(view: View) -> View:
    """A page that depends only on the market, its address, its reader and the view's arguments.

    A private page must get its scope as a positional argument.
    """
    explained = explains_refusals(view)

    @require_safe
    @wraps(view)
    def wrapped(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        user, form_secret = request.user, request.COOKIES.get(settings.CSRF_COOKIE_NAME)
        # A signed-in page has a sign-out form, whose token must match the browser's cookie.
        if "messages" in request.COOKIES or (user.is_authenticated and not form_secret):
            return explained(request, *args, **kwargs)
        reader = (user.pk, user.is_staff, form_secret, args) if user.is_authenticated else None
        return cached(request, reader, lambda: explained(request, *args, **kwargs), is_public=not args)

    return wrapped
