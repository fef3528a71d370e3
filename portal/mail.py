"""Mail to operators and members. A mail server that is down never undoes the work that it reports."""

import logging

from django.conf import settings
from django.contrib.auth.models import User
from django.core.mail import send_mass_mail
from django.db.models import QuerySet

logger = logging.getLogger(__name__)


def tell_operators(subject: str, text: str) -> bool:
    """Mails each operator, and returns whether any mail went out."""
    return _send(User.objects.filter(is_staff=True), subject, text)


def tell_members(subject: str, text: str) -> bool:
    """Mails each member's user, and returns whether any mail went out."""
    return _send(User.objects.filter(membership__isnull=False), subject, text)


def _send(users: QuerySet[User], subject: str, text: str) -> bool:
    """One mail each, so that nobody learns another's address. Returns whether any went out."""
    reachable = users.filter(is_active=True).exclude(email="")
    addresses = sorted(set(reachable.values_list("email", flat=True)))
    mails = [(f"[mibel-portal] {subject}", text, settings.DEFAULT_FROM_EMAIL, [address]) for address in addresses]
    try:
        return bool(mails and send_mass_mail(mails))
    except OSError as error:
        logger.error("could not mail %r: %s", subject, error)
        return False
