"""Handing tasks to Celery workers, where there are any."""

from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import parse_qsl, urlencode

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.db import InterfaceError, OperationalError

from foundation.errors import Refusal
from foundation.messages import message as _

if TYPE_CHECKING:
    from celery import Celery
    from redis import Redis

# After 1, 2, 4 ... seconds, then every half minute for half an hour: the next cycle may be eight hours away.
RETRY_ON_LOST_DATABASE = {
    "autoretry_for": (OperationalError, InterfaceError),
    "retry_backoff": True,
    "retry_backoff_max": 30,
    "retry_jitter": False,
    "max_retries": 65,
}


class BrokerDown(Refusal):
    def __init__(self) -> None:
        super().__init__(_("Redis cannot be reached, so background jobs cannot start. Pages still work."))


def has_workers() -> bool:
    """Returns whether this market hands its jobs to Celery workers."""
    return bool(settings.REDIS_URL)


class _Redis(NamedTuple):
    address: str
    # Empty unless the address starts with `rediss://`.
    tls: dict[str, object]


def _read_address(url: str) -> _Redis:
    """Celery and redis-py read an address's TLS options differently, so we read them for both."""
    if not url.startswith("rediss://"):
        return _Redis(url, {})
    address, _mark, query = url.partition("?")
    options = dict(parse_qsl(query))
    given_tls = {name: value for name, value in options.items() if name.startswith("ssl_")}
    others = {name: value for name, value in options.items() if name not in given_tls}
    if others:
        address = f"{address}?{urlencode(others)}"
    return _Redis(address, _tls_options(given_tls))


def _tls_options(given: dict[str, str]) -> dict[str, object]:
    import ssl

    modes = {"required": ssl.CERT_REQUIRED, "optional": ssl.CERT_OPTIONAL, "none": ssl.CERT_NONE}
    mode = given.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    if mode not in modes:
        raise ImproperlyConfigured("In REDIS_URL, ssl_cert_reqs must be required, optional or none.")
    checks_name = given.get("ssl_check_hostname", "true").lower() not in ("0", "f", "false", "n", "no")
    return {**given, "ssl_cert_reqs": modes[mode], "ssl_check_hostname": checks_name and mode != "none"}


def celery_connection() -> dict[str, object]:
    """Returns the settings by which Celery reaches Redis."""
    address, tls = _read_address(settings.REDIS_URL)
    return {"broker_url": address or "memory://", "broker_use_ssl": tls or False}


def redis_client(url: str, timeout: float) -> "Redis":
    """Returns a client that gives up after `timeout` seconds, and does not try again."""
    import redis
    from redis.backoff import NoBackoff
    from redis.retry import Retry

    address, tls = _read_address(url)
    return redis.Redis.from_url(
        address, socket_connect_timeout=timeout, socket_timeout=timeout, retry=Retry(NoBackoff(), 0), **tls
    )


def is_up() -> bool:
    """Returns whether Redis answers within a second."""
    import redis

    try:
        with redis_client(settings.REDIS_URL, 1) as client:
            return bool(client.ping())
    except redis.RedisError:
        return False


def celery_app() -> "Celery":
    """Returns the project's Celery app. It is loaded on first use, so that commands start quickly."""
    from django.utils.module_loading import import_string

    return import_string(settings.PORTAL_CELERY_APP)


def send(task: str, *args: object, copies: int = 1) -> None:
    """Queues a task by name. Raises `BrokerDown` at once, instead of waiting for Redis."""
    from kombu.exceptions import KombuError
    from redis import RedisError

    if not is_up():
        raise BrokerDown
    try:
        for _copy in range(copies):
            celery_app().send_task(task, args, retry=False)
    except (KombuError, RedisError) as error:
        raise BrokerDown from error


# Kept for the promise to programs written against version 1.0.
def run_here(task: str, *args: object) -> object:
    """Runs a task in this process, and returns its result."""
    app = celery_app()
    app.loader.import_default_modules()
    return app.tasks[task].apply(args, throw=True).result


def workers() -> list[str]:
    """Returns the names of the workers that answer."""
    if not is_up():
        raise BrokerDown
    names: list[str] = []
    for reply in celery_app().control.ping(timeout=0.5):
        names.extend(reply)
    return sorted(names)
