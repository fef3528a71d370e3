from dataclasses import asdict

from celery import shared_task

from indexes.operations.publishing import publish_pending


@shared_task(name="indexes.publish")
def publish_indexes() -> dict[str, object]:
    """Publishes the pending days, and returns the fields of the outcome."""
    return asdict(publish_pending())
