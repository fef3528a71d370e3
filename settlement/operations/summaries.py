"""Mails the latest result to the users who have asked for it."""

import logging
from datetime import date

from django.conf import settings
from django.core.mail import send_mail
from django.db.models import Q
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.utils.translation import override

from foundation.days import DAY
from foundation.exact import amount_decimal, in_cents
from pagekit.formatting import show, show_days
from settlement import labels
from settlement.models import Membership
from settlement.queries.payments import coming_payments
from settlement.queries.results import by_contract, entries, latest_days
from settlement.queries.state import settled_through

logger = logging.getLogger(__name__)
_MOST_CONTRACTS = 10


def send_summaries() -> None:
    """Each day is mailed once. A mail that fails is tried again after the next settlement."""
    through = settled_through()
    unsent = Membership.objects.filter(Q(summarised_through=None) | Q(summarised_through__lt=through or date.min))
    wanted = unsent.filter(user__is_active=True).exclude(summary_language="").exclude(user__email="")
    for reader in wanted.select_related("user", "member") if through else ():
        assert through
        # The conditional update lets only one of two simultaneous runs send it.
        if unsent.filter(pk=reader.pk).update(summarised_through=through):
            try:
                with override(reader.summary_language):
                    _send(reader, through)
            except OSError as error:
                logger.error("could not mail a summary to %s: %s", reader, error)
                Membership.objects.filter(pk=reader.pk).update(summarised_through=reader.summarised_through)


def _send(reader: Membership, through: date) -> None:
    accounts = dict(reader.member.accounts.values_list("pk", "code"))
    first = latest_days(through)[0]
    if reader.summarised_through:
        first = max(reader.summarised_through + DAY, first - 7 * DAY)
    if not (found := entries(accounts, first, through)):
        return

    def euros(amount: int) -> str:
        return show(in_cents(amount_decimal(amount)))

    result, days = euros(sum(entry.amount for entry in found)), show_days(first, through)
    values = {
        "parts": [(name, euros(sum(e.amount for e in found if e.part == part))) for part, name in labels.PARTS.items()],
        "contracts": [(c.name, euros(parts.total())) for c, parts in by_contract(found).items()][:_MOST_CONTRACTS],
        "payments": coming_payments(accounts, through),
        "is_demo": settings.PORTAL_DEMO,
    }
    subject = _("{member}, result of {days}: {result} €").format(member=reader.member.name, days=days, result=result)
    text = render_to_string("mail/summary.txt", values | {"heading": subject})
    send_mail(f"[mibel-portal] {' '.join(subject.split())}", text, settings.DEFAULT_FROM_EMAIL, [reader.user.email])
