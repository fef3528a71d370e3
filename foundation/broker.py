"""Handing tasks to Celery workers, where there are any."""

from typing import Any
from urllib.parse import parse_qsl, urlencode

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.db import InterfaceError, OperationalError

from foundation.errors import Refusal
from foundation.messages import message as _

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
    return bool(settings.REDIS_URL)


def _address_and_tls(url: str) -> tuple[str, dict[str, Any]]:
    """Celery and redis-py read an address's TLS options differently, so we read them for both."""
    if not url.startswith("rediss://"):
        return url, {}
    import ssl

    address, _mark, query = url.partition("?")
    options = dict(parse_qsl(query))
    tls: dict[str, Any] = {name: options.pop(name) for name in list(options) if name.startswith("ssl_")}
    modes = {"required": ssl.CERT_REQUIRED, "optional": ssl.CERT_OPTIONAL, "none": ssl.CERT_NONE}
    mode = tls.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    if mode not in modes:
        raise ImproperlyConfigured("In REDIS_URL, ssl_cert_reqs must be required, optional or none.")
    checks_name = tls.get("ssl_check_hostname", "true").lower() not in ("0", "f", "false", "n", "no")
    tls |= {"ssl_cert_reqs": modes[mode], "ssl_check_hostname": checks_name and mode != "none"}
    return f"{address}?{urlencode(options)}" if options else address, tls


def celery_connection() -> dict[str, Any]:
    """The settings by which Celery reaches Redis."""
    address, tls = _address_and_tls(settings.REDIS_URL)
    return {"broker_url": address or "memory://", "broker_use_ssl": tls or False}


def redis_client(url: str, timeout: float) -> Any:
    """A client that gives up after `timeout` seconds, and does not try again."""
    import redis
    from redis.backoff import NoBackoff
    from redis.retry import Retry

    address, tls = _address_and_tls(url)
    return redis.Redis.from_url(
        address, socket_connect_timeout=timeout, socket_timeout=timeout, retry=Retry(NoBackoff(), 0), **tls
    )


def is_up() -> bool:
    import redis

    try:
        with redis_client(settings.REDIS_URL, 1) as client:
            return bool(client.ping())
    except redis.RedisError:
        return False


def celery_app() -> Any:
    """The project's Celery app, loaded on first use so that commands start quickly."""
    from django.utils.module_loading import import_string

    return import_string(settings.PORTAL_CELERY_APP)


def send(task: str, *args: Any, copies: int = 1) -> None:
    """Queue a task by name. Raises `BrokerDown` at once, instead of waiting for Redis."""
    from kombu.exceptions import KombuError
    from redis import RedisError

    if not is_up():
        raise BrokerDown
    try:
        for _copy in range(copies):
            celery_app().send_task(task, args, retry=False)
    except (KombuError, RedisError) as error:
        raise BrokerDown from error


def run_here(task: str, *args: Any) -> Any:
    """Run a task in this process."""
    app = celery_app()
    app.loader.import_default_modules()
    return app.tasks[task].apply(args, throw=True).result


def workers() -> list[str]:
    """The names of the workers that answer."""
    if not is_up():
        raise BrokerDown
    return sorted(name for reply in celery_app().control.ping(timeout=0.5) for name in reply)
