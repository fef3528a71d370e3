"""Caches that cannot serve a revised value: every key holds the stamp that each write to it changes."""

import hashlib
import threading
import time
from collections.abc import Callable, Iterator
from functools import wraps
from typing import NamedTuple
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
_LARGEST_PAGE_KEPT = 1_000_000
_LARGEST_FILE_KEPT = 4_000_000
_SECONDS_KEPT = 3600
# By key, for as long as a request is making that response or waiting for it.
_locks: WeakValueDictionary[str, threading.Semaphore] = WeakValueDictionary()


class _PageCopy(NamedTuple):
    content: bytes
    content_type: str


class _FileCopy(NamedTuple):
    content: bytes
    headers: dict[str, str]


def cached(
    request: HttpRequest, reader: object, make: Callable[[], HttpResponseBase], *, is_public: bool = False
) -> HttpResponseBase:
    """Returns the response of `make()`, or a copy of it. `reader` is whatever sets this reader apart; None for anyone.

    What has no reader, or `is_public` all the same, outlasts a settlement.
    """
    is_public = is_public or reader is None
    key = _key(request, reader, is_public=is_public)
    etag = f'"{key}"'
    response: HttpResponseBase
    if etag in request.headers.get("If-None-Match", ""):
        response = HttpResponseNotModified()
    else:
        # Those who ask for the same page at once wait for the first, and take its copy.
        with _locks.setdefault(key, threading.Semaphore()):
            response = _from_copy(key) or _keep_copy(key, make(), keeps_files=is_public)
        if response.status_code != 200:
            return response
    response["ETag"] = etag
    response["Cache-Control"] = "no-cache" if reader is None else "private, no-cache"
    return response


def _key(request: HttpRequest, reader: object, *, is_public: bool) -> str:
    stamp = db.stamp("public" if is_public else "market")
    parts = (stamp, _STARTED, clock.today(), get_language(), request.build_absolute_uri(), reader)
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


def _from_copy(key: str) -> HttpResponseBase | None:
    page: _PageCopy | None = caches["pages"].get(key)
    if page:
        return HttpResponse(page.content, content_type=page.content_type)
    file: _FileCopy | None = caches["files"].get(key)
    if file:
        return StreamingHttpResponse([file.content], headers=file.headers)
    return None


def _keep_copy(key: str, response: HttpResponseBase, *, keeps_files: bool) -> HttpResponseBase:
    """Returns the response, and keeps a copy if it is a good one and not too large."""
    if response.status_code != 200:
        return response
    if isinstance(response, HttpResponse) and len(response.content) < _LARGEST_PAGE_KEPT:
        caches["pages"].set(key, _PageCopy(response.content, response["Content-Type"]), _SECONDS_KEPT)
    elif isinstance(response, StreamingHttpResponse) and keeps_files:
        response.streaming_content = _copy_while_sending(key, iter(response), dict(response.headers))
    return response


def _copy_while_sending(key: str, blocks: Iterator[bytes], headers: dict[str, str]) -> Iterator[bytes]:
    """Yields a file's blocks, and keeps the file if it was sent whole."""
    content = bytearray()
    for block in blocks:
        if len(content) < _LARGEST_FILE_KEPT:
            content += block
        yield block
    if len(content) < _LARGEST_FILE_KEPT:
        caches["files"].set(key, _FileCopy(bytes(content), headers), _SECONDS_KEPT)


def read_only_page(view: View) -> View:
    """Returns the view with a cache, for a page that depends only on the market, its address, reader and arguments.

    A private page must get its scope as a positional argument.
    """
    explained = explains_refusals(view)

    @require_safe
    @wraps(view)
    def wrapped(request: HttpRequest, *args: object, **kwargs: object) -> HttpResponseBase:
        user = request.user
        # A signed-in page has a sign-out form, whose token must match the browser's cookie.
        form_secret = request.COOKIES.get(settings.CSRF_COOKIE_NAME)
        lacks_form_secret = user.is_authenticated and not form_secret
        if lacks_form_secret or "messages" in request.COOKIES:
            return explained(request, *args, **kwargs)
        reader = (user.pk, user.is_staff, form_secret, args) if user.is_authenticated else None
        return cached(request, reader, lambda: explained(request, *args, **kwargs), is_public=not args)

    return wrapped
