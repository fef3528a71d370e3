"""Counts requests by client. Counts are kept in each process, so they need no Redis."""

import time

from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest


def client_address(request: HttpRequest) -> str:
    """Only the entries that our own proxies added to `X-Forwarded-For` can be trusted."""
    forwarded = [part.strip() for part in request.headers.get("X-Forwarded-For", "").split(",") if part.strip()]
    if 0 < settings.PORTAL_PROXIES <= len(forwarded):
        return str(forwarded[-settings.PORTAL_PROXIES])
    return str(request.META.get("REMOTE_ADDR", ""))


def is_over(name: str, most: int, seconds: int) -> bool:
    """Count one more under a name; true once there are more than `most` in this window of time."""
    key = f"throttle:{name}:{int(time.time() // seconds)}"
    count: int = cache.get(key, 0) + 1
    cache.set(key, count, 2 * seconds)
    return count > most
