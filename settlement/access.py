"""Whose accounts a user may see. Every member page and route starts here."""

from dataclasses import dataclass
from functools import wraps
from typing import NamedTuple

from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import AnonymousUser, User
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
        """Returns the accounts that the user's writes are limited to, or None for an operator."""
        return None if self.is_operator else self.accounts

    def allows(self, account_id: int) -> bool:
        """Returns whether the user may see this account."""
        return self.is_operator or account_id in self.accounts


# Plain SQL, since every member page asks this before its cache is tried.
_MEMBER_OF_USER = """
    SELECT m.code, m.name, u.may_trade, a.id, a.code FROM settlement_member m
    LEFT JOIN settlement_account a ON a.member_id = m.id
    JOIN settlement_membership u ON u.member_id = m.id
    WHERE u.user_id = %s ORDER BY a.code
"""
_MEMBER_BY_CODE = """
    SELECT m.code, m.name, NULL, a.id, a.code FROM settlement_member m
    LEFT JOIN settlement_account a ON a.member_id = m.id
    WHERE m.code = %s ORDER BY a.code
"""


class _MemberAccount(NamedTuple):
    member: str
    name: str
    may_trade: bool | None
    # None in the one row of a member that has no account.
    account_id: int | None
    account: str


def _read_scope(sql: str, key: object, *, is_operator: bool) -> Scope | None:
    rows = [_MemberAccount._make(row) for row in db.select(sql, [key])]
    if not rows:
        return None
    first = rows[0]
    accounts = {row.account_id: row.account for row in rows if row.account_id}
    may_trade = is_operator or bool(first.may_trade)
    return Scope(first.member, first.name, accounts, is_operator, may_trade)


def scope_of(request: HttpRequest) -> Scope:
    """Returns the user's own member, or for an operator the one that the address names."""
    user = request.user
    asked_code = request.GET.get("member")
    own_scope = _read_scope(_MEMBER_OF_USER, user.pk, is_operator=user.is_staff)
    if own_scope and asked_code in (None, "", own_scope.member):
        return own_scope
    if not user.is_staff:
        raise PermissionDenied
    code = asked_code or Member.objects.values_list("code", flat=True).first()
    if scope := _read_scope(_MEMBER_BY_CODE, code, is_operator=True):
        return scope
    if asked_code:
        raise Http404
    return Scope("", _("No members yet"), {}, is_operator=True, may_trade=True)


def accounts_of(user: User | AnonymousUser) -> dict[int, str] | None:
    """Returns the accounts that a user of the API may see: all for an operator, and None for a user of no member."""
    if user.is_staff:
        return all_accounts()
    scope = _read_scope(_MEMBER_OF_USER, user.pk, is_operator=False)
    return scope.accounts if scope else None


def for_members(view: View) -> View:
    """Returns the view behind the sign-in, and passes it its `Scope`."""

    @login_required
    @wraps(view)
    def wrapped(request: HttpRequest, **kwargs: object) -> HttpResponseBase:
        return view(request, scope_of(request), **kwargs)

    return wrapped


def for_traders(view: View) -> View:
    """Returns the view as `for_members` does, but only for operators and the users whom they allow to keep a book."""

    @for_members
    @never_cache
    @wraps(view)
    def wrapped(request: HttpRequest, scope: Scope, **kwargs: object) -> HttpResponseBase:
        if not scope.may_trade:
            raise PermissionDenied
        return explains_refusals(view)(request, scope, **kwargs)

    return wrapped
