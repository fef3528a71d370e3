"""Counts requests by client: in Redis where it answers, and otherwise in each process."""

import functools
import ipaddress
import logging
import re
import time
from typing import Any

from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest

from foundation import broker

_REDIS_TIMEOUT = 0.25
_REDIS_REST = 10
_WITH_PORT = re.compile(r"\[(.+)\](?::\d+)?|([^:]+):\d+")


def client_address(request: HttpRequest) -> str:
    """Only the entries that our own proxies added to `X-Forwarded-For` can be trusted."""
    forwarded = [part.strip() for part in request.headers.get("X-Forwarded-For", "").split(",") if part.strip()]
    if 0 < settings.PORTAL_PROXIES <= len(forwarded) and (address := _address(forwarded[-settings.PORTAL_PROXIES])):
        return address
    return _address(request.META.get("REMOTE_ADDR", ""))


def _address(text: str) -> str:
    """One spelling of an address, without port or zone; empty for what is no address."""
    if match := _WITH_PORT.fullmatch(text):
        text = match[1] or match[2]
    try:
        address = ipaddress.ip_address(text.partition("%")[0])
    except ValueError:
        return ""
    return str(getattr(address, "ipv4_mapped", None) or address)


def is_over(name: str, most: int, seconds: int) -> bool:
    """Count one more under a name; true once there are more than `most` in this window of time."""
    key = f"throttle:{name}:{int(time.time() // seconds)}"
    count: int = cache.get(key, 0) + 1
    cache.set(key, count, 2 * seconds)
    return max(count, _shared_count(key, 2 * seconds)) > most


def _shared_count(key: str, lifetime: int) -> int:
    """Zero without Redis. After a failure it is left alone for a while, so that few requests wait for it."""
    if not broker.has_workers() or cache.get("throttle-redis-down"):
        return 0
    from redis import RedisError

    try:
        return int(_client(settings.REDIS_URL).pipeline().incr(key).expire(key, lifetime).execute()[0])
    except RedisError as error:
        cache.set("throttle-redis-down", True, _REDIS_REST)
        logging.getLogger(__name__).warning("Counting requests in this process, without Redis: %s", error)
        return 0


@functools.cache
def _client(url: str) -> Any:
    return broker.redis_client(url, _REDIS_TIMEOUT)
