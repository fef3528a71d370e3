"""Handing tasks to Celery workers, where there are any."""

from typing import Any

from django.conf import settings
from django.db import InterfaceError, OperationalError
from django.utils.translation import gettext as _

from foundation.errors import Refusal

RETRY_ON_LOST_DATABASE = {"autoretry_for": (OperationalError, InterfaceError), "retry_backoff": True, "max_retries": 5}


class BrokerDown(Refusal):
    def __init__(self) -> None:
        super().__init__(_("Redis cannot be reached, so background jobs cannot start. Pages still work."))


def has_workers() -> bool:
    return bool(settings.REDIS_URL)


def is_up() -> bool:
    import redis

    try:
        with redis.Redis.from_url(settings.REDIS_URL, socket_connect_timeout=1, socket_timeout=1) as client:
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
    """Run a task in this process, as the embedded mode does."""
    app = celery_app()
    app.loader.import_default_modules()
    return app.tasks[task].apply(args, throw=True).result


def workers() -> list[str]:
    """The names of the workers that answer."""
    if not is_up():
        raise BrokerDown
    return sorted(name for reply in celery_app().control.ping(timeout=0.5) for name in reply)
