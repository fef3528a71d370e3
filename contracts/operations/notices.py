"""Drafts and publishes notices. `portal.notices` checks them against settled days first."""

from django.utils import timezone

from contracts.models import Notice
from foundation import db
from foundation.errors import Refusal
from foundation.messages import message as _


def mark_published(notice: Notice, actor: str) -> None:
    with db.writing():
        notice.published_at, notice.published_by = timezone.now(), actor
        notice.save(update_fields=["published_at", "published_by"])
        db.restamp("rules")


def start_new_version(notice: Notice) -> Notice:
    """A draft that copies the latest version of a notice, effects and attachments included."""
    with db.writing():
        versions = Notice.objects.filter(number=notice.number)
        if versions.filter(published_at=None).exists():
            raise Refusal(_("This notice already has a draft."))
        latest = versions.latest("version")
        draft = versions.latest("version")
        draft.pk, draft.version = None, latest.version + 1
        draft.published_at, draft.published_by, draft.change = None, "", ""
        draft.save()
        for parts in (latest.days, latest.listing_rules, latest.limits, latest.margin_ranges, latest.attachments):
            for part in parts.all():
                part.pk, part.notice = None, draft
                part.save()
    return draft
