"""Makes users from the command line and for the demo."""

import secrets
from typing import NamedTuple

from django.contrib.auth.hashers import make_password
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError

from foundation import db
from foundation.errors import Refusal
from foundation.operations import audit
from settlement.models import Membership
from settlement.queries.codes import member_codes


class Password(NamedTuple):
    text: str
    hashed: str


def generate_password() -> Password:
    """Returns a random password with its hash. Hashing is slow on purpose, but needs no database."""
    text = secrets.token_urlsafe(12)
    return Password(text, make_password(text))


def add_user(
    name: str, *, member: str | None, email: str, actor: str, may_trade: bool = False, generated: Password | None = None
) -> str:
    """Adds an operator, or a member's user if a member's code is given. Returns a generated password."""
    with db.writing():
        is_operator = member is None
        user = User(username=name, email=email, is_staff=is_operator, is_superuser=is_operator)
        try:
            user.full_clean(exclude=["password"])
        except ValidationError as error:
            raise Refusal(" ".join(error.messages)) from None
        password = reset_password(user, generated)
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
    """Returns the oldest operator's name. If there was none, one is made, and its password comes too."""
    if oldest := User.objects.filter(is_staff=True, is_active=True).order_by("pk").first():
        return oldest.username, None
    name = "operator"
    number = 1
    while User.objects.filter(username__iexact=name).exists():
        number += 1
        name = f"operator{number}"
    return name, add_user(name, member=None, email="", actor=actor)


def new_password(name: str, actor: str) -> str:
    """Gives the active user of that name a generated password, records that, and returns it."""
    with db.writing():
        user = User.objects.filter(username=name, is_active=True).first()
        if user is None:
            raise Refusal(f"There is no active user {name}. Without a name, start says who the operator is.")
        audit(actor, "new-password", f"user {name}")
        return reset_password(user)


def reset_password(user: User, generated: Password | None = None) -> str:
    """Gives a user a generated password, and returns it. The caller may have generated it beforehand."""
    password = generated or generate_password()
    user.password = password.hashed
    user.save()
    return password.text
