"""Mail to operators and members. A mail server that is down never undoes the work that it reports."""

import logging
from contextlib import suppress

from django.contrib.auth.models import User
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.base import BaseEmailBackend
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
    mails = [EmailMessage(f"[mibel-portal] {subject}", text, to=[address]) for address in addresses]
    connection = get_connection()
    was_any_sent = False
    try:
        for mail in mails:
            # A server that cannot be reached ends the loop, since each further try would wait as long.
            connection.open()
            was_any_sent |= _send_one(connection, mail)
    except (OSError, ValueError) as error:
        logger.error("could not mail %r: %s", subject, error)
    _close(connection)
    return was_any_sent


def _send_one(connection: BaseEmailBackend, mail: EmailMessage) -> bool:
    try:
        return bool(connection.send_messages([mail]))
    except (OSError, ValueError) as error:
        logger.error("could not mail %r to %s: %s", mail.subject, mail.to[0], error)
        # Some servers hang up after a refusal, so the next mail gets a new connection.
        _close(connection)
        return False


def _close(connection: BaseEmailBackend) -> None:
    with suppress(OSError):
        connection.close()
