"""Bounds what uploads that were never imported keep in the database."""

from datetime import timedelta

from django.db.models import QuerySet, Sum
from django.db.models.functions import Length
from django.utils import timezone

from foundation.messages import message as _
from portal.models import Job, Upload
from tabular import limits

# For each member, and for each operator.
MOST_WAITING = 5
MOST_PREVIEWS = 50
_LONGEST_WAIT = timedelta(weeks=1)


def _most_bytes(*, is_member: bool) -> int:
    """Returns how much may wait: as much as the largest file for a member, and as two for an operator."""
    return limits.FILE_BYTES if is_member else 2 * limits.FILE_BYTES


def bytes_in(uploads: QuerySet[Upload]) -> int:
    """Returns the size of these files."""
    return int(uploads.aggregate(size=Sum(Length("content"), default=0))["size"])


def why_too_much(size: int, *, is_member: bool) -> str:
    """Returns why one upload's files are more than may wait, if they are."""
    limit = _most_bytes(is_member=is_member)
    if size <= limit:
        return ""
    reason = _("These files are larger than {limit} MB in all. Upload fewer at a time.")
    return reason.format(limit=limit // limits.MEGABYTE)


def make_room(newest: Job) -> None:
    """Drops the files of the same member's or operator's older previews, as far as the bounds need."""
    drop_expired()
    whose = {"member": newest.member_id} if newest.member_id else {"member": None, "actor": newest.actor}
    finished = (Job.State.DONE, Job.State.FAILED)
    older = Job.objects.filter(kind=Job.Kind.PREVIEW, state__in=finished, pk__lt=newest.pk, **whose).order_by("-pk")
    Job.objects.filter(pk__in=list(older.values_list("pk", flat=True)[MOST_PREVIEWS - 1 :])).only("pk").delete()
    sizes = Upload.objects.filter(job__in=older.values("pk")).values_list("job").annotate(size=Sum(Length("content")))
    room = _most_bytes(is_member=newest.member_id is not None) - bytes_in(newest.uploads.all())
    for waiting, (job_id, size) in enumerate(list(sizes.order_by("-job")), 2):
        room -= size
        if room < 0 or waiting > MOST_WAITING:
            Upload.objects.filter(job=job_id).only("pk").delete()


def drop_expired() -> None:
    """Drops the files that have waited too long, whoever brought them."""
    Upload.objects.filter(job__created_at__lt=timezone.now() - _LONGEST_WAIT).only("pk").delete()
