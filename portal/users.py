"""Makes users from the command line and for the demo."""

import secrets
from itertools import count

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError

from foundation import db
from foundation.errors import Refusal
from foundation.operations import audit
from settlement.models import Membership
from settlement.queries.codes import member_codes


def add_user(name: str, *, member: str | None, email: str, actor: str, may_trade: bool = False) -> str:
    """An operator, unless a member's code is given. Returns a generated password."""
    with db.writing():
        user = User(username=name, email=email, is_staff=member is None, is_superuser=member is None)
        try:
            user.full_clean(exclude=["password"])
        except ValidationError as error:
            raise Refusal(" ".join(error.messages)) from None
        password = reset_password(user)
        if member is not None:
            firm = member_codes().find(member)
            if firm is None:
                raise Refusal(
                    f"There is no member {member}. Importing trades with --create-accounts makes one for each account."
                )
            Membership.objects.create(user=user, member_id=firm, may_trade=may_trade)
            if may_trade:
                audit(actor, "allow-trading", f"{name} for {member}")
        audit(actor, "add", f"user {name}")
    return password


def first_operator(actor: str) -> tuple[str, str | None]:
    """The oldest operator's name. If there was none, one is made, and its password comes too."""
    if held := User.objects.filter(is_staff=True, is_active=True).order_by("pk").first():
        return held.username, None
    names = (f"operator{number if number > 1 else ''}" for number in count(1))
    name = next(name for name in names if not User.objects.filter(username__iexact=name).exists())
    return name, add_user(name, member=None, email="", actor=actor)


def new_password(name: str, actor: str) -> str:
    with db.writing():
        user = User.objects.filter(username=name, is_active=True).first()
        if user is None:
            raise Refusal(f"There is no active user {name}. Without a name, start says who the operator is.")
        audit(actor, "new-password", f"user {name}")
        return reset_password(user)


def reset_password(user: User) -> str:
    password = secrets.token_urlsafe(12)
    user.set_password(password)
    user.save()
    return password
