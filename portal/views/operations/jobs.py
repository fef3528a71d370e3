"""Uploads, downloads and settlement runs, each followed on a page of its own."""

from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.views.decorators.http import require_POST

from portal import jobs
from portal.forms import DayForm
from portal.models import Job
from portal.views.operations import for_operators
from portal.views.uploads import files, preview
from portal.views.uploads.desks import Desk, follow


# Kept for the promise to programs written against version 1.0.
@for_operators
def upload(request: HttpRequest) -> HttpResponseBase:
    """Shows the operators' upload page."""
    return files.upload(request, Desk())


@for_operators
@require_POST
def start(request: HttpRequest, kind: str) -> HttpResponseBase:
    """Starts a download or a settlement for the posted day, and goes to its page."""
    day = DayForm(request.POST).chosen()
    job = jobs.start(kind, {"day": day.isoformat()}, request.user.get_username())
    return follow(request, Desk(), job)


@for_operators
def job_page(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Shows a job's progress or its result."""
    return preview.job_page(request, Desk(), get_object_or_404(Job, pk=pk))
