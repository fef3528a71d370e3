"""Whose accounts a user may see. Every member page and route starts here."""

from dataclasses import dataclass
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponseBase
from django.views.decorators.cache import never_cache

from foundation import db
from foundation.messages import message as _
from pagekit.pages import View, explains_refusals
from settlement.models import Member
from settlement.queries.state import all_accounts


@dataclass(frozen=True)
class Scope:
    """One member and its accounts. An operator may look at any member's."""

    member: str
    name: str
    accounts: dict[int, str]
    is_operator: bool
    # Whether the user may enter and upload the member's trades.
    may_trade: bool = False

    @property
    def own_accounts(self) -> dict[int, str] | None:
        """What the user's writes are limited to; nothing, for an operator."""
        return None if self.is_operator else self.accounts

    def allows(self, account_id: int) -> bool:
        return self.is_operator or account_id in self.accounts


_OWN = "JOIN settlement_membership u ON u.member_id = m.id WHERE u.user_id = %s"


def _scope(where: str, value: object, *, is_operator: bool) -> Scope | None:
    rows = db.select(
        f"SELECT m.code, m.name, {'u.may_trade' if where == _OWN else 'NULL'}, a.id, a.code FROM settlement_member m"
        f" LEFT JOIN settlement_account a ON a.member_id = m.id {where} ORDER BY a.code",
        [value],
    )
    accounts = {pk: code for *_member, pk, code in rows if pk}
    return Scope(rows[0][0], rows[0][1], accounts, is_operator, is_operator or bool(rows[0][2])) if rows else None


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
    return Scope("", _("No members yet"), {}, True, True)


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


def for_traders(view: View) -> View:
    """As `for_members`, for operators and for the users whom they allow to keep their member's book."""

    @for_members
    @never_cache
    @wraps(view)
    def wrapped(request: HttpRequest, scope: Scope, **kwargs: Any) -> HttpResponseBase:
        if not scope.may_trade:
            raise PermissionDenied
        return explains_refusals(view)(request, scope, **kwargs)

    return wrapped
