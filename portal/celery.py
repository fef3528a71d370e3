"""The Celery app. The embedded mode never loads it."""

import os

from celery import Celery
from celery.schedules import crontab
from celery.signals import setup_logging

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
os.environ.setdefault("LOG_LEVEL", "INFO")
# The checks load every page, which no worker needs.
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")

from django.conf import settings

from foundation.broker import celery_connection

app = Celery("portal", include=["indexes.tasks", "settlement.tasks", "portal.tasks"])
app.conf.update(
    **celery_connection(),
    task_always_eager=not settings.REDIS_URL,
    task_eager_propagates=True,
    task_ignore_result=True,
    # Every task can run twice, so one whose worker dies is simply delivered again.
    task_acks_late=True,
    task_reject_on_worker_lost=True,
    worker_prefetch_multiplier=1,
    worker_cancel_long_running_tasks_on_connection_loss=False,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    broker_transport_options={"socket_connect_timeout": 2},
    # UTC has no hour that is skipped or comes twice. Each run works out the Madrid day for itself.
    timezone="UTC",
    beat_schedule={
        "daily-cycle": {
            "task": "portal.tick",
            "schedule": crontab(minute="20", hour="5,13,16,19,21"),
            "options": {"expires": 2 * 3600},
        }
    },
)
app.set_default()


@setup_logging.connect
def keep_our_logging(**arguments: object) -> None:
    """Does nothing. With a receiver connected, Celery leaves the logging of the settings as it is."""
