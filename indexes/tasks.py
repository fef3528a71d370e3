from dataclasses import asdict
from typing import Any

from celery import shared_task

from indexes.operations.publishing import publish_pending


@shared_task(name="indexes.publish")
def publish_indexes() -> dict[str, Any]:
    return asdict(publish_pending())
