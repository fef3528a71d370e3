"""Who is at the upload pages, and where their pages are."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps

from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse

from foundation import broker
from pagekit.pages import View
from portal import jobs
from portal.models import Job
from portal.views.operations import for_operators
from settlement.access import Scope, for_traders
from settlement.models import Member
from settlement.queries.state import Accounts


@dataclass(frozen=True)
class Desk:
    """An operator's has no member, and may see everything."""

    member_id: int | None = None
    accounts: Accounts | None = None

    @property
    def is_member(self) -> bool:
        """Returns whether a member's user is at it."""
        return self.member_id is not None

    def url(self, name: str, *args: object) -> str:
        """Returns the address that a page has at this desk."""
        return reverse(f"member-{name}" if self.is_member else name, args=args)


def at_operators_desk(view: Callable[..., HttpResponseBase]) -> View:
    """Returns the view for operators, which is given their desk."""

    @wraps(view)
    def wrapped(request: HttpRequest, **kwargs: object) -> HttpResponseBase:
        return view(request, Desk(), **kwargs)

    return for_operators(wrapped)


def at_members_desk(view: Callable[..., HttpResponseBase]) -> View:
    """Returns the view for users who keep their member's book. An operator is sent to the operators' page."""

    @wraps(view)
    def wrapped(request: HttpRequest, scope: Scope, **kwargs: object) -> HttpResponseBase:
        if scope.is_operator:
            return redirect(request.path.replace("/member/", "/operations/", 1))
        return view(request, Desk(Member.objects.get(code=scope.member).pk, scope.accounts), **kwargs)

    return for_traders(wrapped)


def send(request: HttpRequest, job: Job, *, wait: float = 10) -> None:
    """Dispatches the job, and tells the user if Redis is down."""
    try:
        jobs.dispatch(job, wait=wait)
    except broker.BrokerDown as down:
        messages.error(request, down.message)


def follow(request: HttpRequest, desk: Desk, job: Job, anchor: str = "") -> HttpResponseBase:
    """Dispatches the job, and goes to its page."""
    send(request, job)
    return redirect(desk.url("job", job.pk) + anchor)
