"""Makes users from the command line and for the demo."""

import secrets

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError

from foundation import db
from foundation.errors import Refusal
from foundation.operations import audit
from settlement.models import Membership
from settlement.queries.codes import member_codes


def add_user(name: str, *, member: str | None, email: str, actor: str) -> str:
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
            Membership.objects.create(user=user, member_id=firm)
        audit(actor, "add", f"user {name}")
    return password


def reset_password(user: User) -> str:
    password = secrets.token_urlsafe(12)
    user.set_password(password)
    user.save()
    return password
