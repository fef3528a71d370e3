"""Counts requests by client: in Redis where it answers, and otherwise in each process."""

import functools
import ipaddress
import logging
import re
import time
from typing import TYPE_CHECKING

from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest

from foundation import broker

if TYPE_CHECKING:
    from redis import Redis

_REDIS_TIMEOUT = 0.25
_REDIS_REST = 10
_WITH_PORT = re.compile(r"\[(.+)\](?::\d+)?|([^:]+):\d+")


def client_address(request: HttpRequest) -> str:
    """Returns the address that the request came from, behind the portal's own proxies."""
    entries = [entry.strip() for entry in request.headers.get("X-Forwarded-For", "").split(",")]
    forwarded = [entry for entry in entries if entry]
    # Only the entries that our own proxies added can be trusted.
    if 0 < settings.PORTAL_PROXIES <= len(forwarded):
        address = _address(forwarded[-settings.PORTAL_PROXIES])
        if address:
            return address
    return _address(request.META.get("REMOTE_ADDR", ""))


def _address(text: str) -> str:
    """Returns one spelling of an address, without port or zone; empty for what is no address."""
    if match := _WITH_PORT.fullmatch(text):
        in_brackets, before_port = match.groups()
        text = in_brackets or before_port
    without_zone, _percent, _zone = text.partition("%")
    try:
        address = ipaddress.ip_address(without_zone)
    except ValueError:
        return ""
    return str(getattr(address, "ipv4_mapped", None) or address)


def is_over(name: str, most: int, seconds: int) -> bool:
    """Counts one more under a name, and returns whether there are more than `most` in this window of time."""
    window = int(time.time() // seconds)
    key = f"throttle:{name}:{window}"
    count: int = cache.get(key, 0) + 1
    cache.set(key, count, 2 * seconds)
    return max(count, _shared_count(key, 2 * seconds)) > most


def _shared_count(key: str, lifetime: int) -> int:
    """Returns Redis's count, or zero. After a failure Redis is left alone for a while, so that few requests wait."""
    if not broker.has_workers() or cache.get("throttle-redis-down"):
        return 0
    from redis import RedisError

    try:
        commands = _client(settings.REDIS_URL).pipeline()
        commands.incr(key)
        commands.expire(key, lifetime)
        count, _expires = commands.execute()
        return int(count)
    except RedisError as error:
        cache.set("throttle-redis-down", True, _REDIS_REST)
        logging.getLogger(__name__).warning("Counting requests in this process, without Redis: %s", error)
        return 0


@functools.cache
def _client(url: str) -> "Redis":
    client: Redis = broker.redis_client(url, _REDIS_TIMEOUT)
    return client
