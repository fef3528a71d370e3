"""Drafts and publishes notices. `portal.notices` checks them against settled days first."""

from django.utils import timezone

from contracts.models import Notice
from foundation import db
from foundation.errors import Refusal
from foundation.messages import message as _


def mark_published(notice: Notice, actor: str) -> None:
    """Publishes a notice, so that its effects count from now on."""
    with db.writing():
        notice.published_at, notice.published_by = timezone.now(), actor
        notice.save(update_fields=["published_at", "published_by"])
        db.restamp("rules")


def start_new_version(notice: Notice) -> Notice:
    """Stores and returns a draft that copies the latest version of a notice, effects and attachments included."""
    with db.writing():
        versions = Notice.objects.filter(number=notice.number)
        if versions.filter(published_at=None).exists():
            raise Refusal(_("This notice already has a draft."))
        latest = versions.latest("version")
        draft = versions.latest("version")
        # A row without its key is saved as a copy.
        draft.pk = None
        draft.version = latest.version + 1
        draft.published_at = None
        draft.published_by = ""
        draft.change = ""
        draft.save()
        for parts in (latest.days, latest.listing_rules, latest.limits, latest.margin_ranges, latest.attachments):
            for part in parts.all():
                part.pk = None
                part.notice = draft
                part.save()
    return draft
