"""Whose accounts a user may see. Every member page and route starts here."""

from dataclasses import dataclass
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from foundation import db
from pagekit.pages import View
from settlement.models import Member
from settlement.queries.state import all_accounts


@dataclass(frozen=True)
class Scope:
    """One member and its accounts. An operator may look at any member's."""

    member: str
    name: str
    accounts: dict[int, str]
    is_operator: bool

    def allows(self, account_id: int) -> bool:
        return self.is_operator or account_id in self.accounts


_OWN = "JOIN settlement_membership u ON u.member_id = m.id WHERE u.user_id = %s"


def _scope(where: str, value: object, *, is_operator: bool) -> Scope | None:
    rows = db.select(
        "SELECT m.code, m.name, a.id, a.code FROM settlement_member m"
        f" LEFT JOIN settlement_account a ON a.member_id = m.id {where} ORDER BY a.code",
        [value],
    )
    return Scope(rows[0][0], rows[0][1], {pk: code for *_member, pk, code in rows if pk}, is_operator) if rows else None


def scope_of(request: HttpRequest) -> Scope:
    user, asked = request.user, request.GET.get("member")
    own = _scope(_OWN, user.pk, is_operator=user.is_staff)
    if own and asked in (None, "", own.member):
        return own
    if not user.is_staff:
        raise PermissionDenied
    code = asked or Member.objects.values_list("code", flat=True).first()
    if scope := _scope("WHERE m.code = %s", code, is_operator=True):
        return scope
    if asked:
        raise Http404
    return Scope("", _("No members yet"), {}, True)


def accounts_of(user: Any) -> dict[int, str] | None:
    """For the API: every account for an operator, and None for a user of no member."""
    if user.is_staff:
        return all_accounts()
    scope = _scope(_OWN, user.pk, is_operator=False)
    return scope.accounts if scope else None


def for_members(view: View) -> View:
    """Passes the view its `Scope`."""

    @login_required
    @wraps(view)
    def wrapped(request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        return view(request, scope_of(request), **kwargs)

    return wrapped
