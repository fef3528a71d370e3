"""Mails the latest result to the users who have asked for it."""

import logging
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.conf import settings
from django.core.mail import send_mail
from django.db.models import Q
from django.template.loader import render_to_string
from django.utils.translation import override

from foundation.days import DAY
from foundation.exact import Amount, amount_decimal, in_cents
from foundation.messages import message as _
from pagekit.formatting import show, show_days
from settlement import labels
from settlement.models import Membership
from settlement.queries.ledger import earlier_corrections, sums_by_contract
from settlement.queries.payments import coming_payments
from settlement.queries.pending import corrections_wait_for
from settlement.queries.period_results import PeriodResult, contract_results, result_of
from settlement.queries.results import Entry, by_contract, entries, latest_days
from settlement.queries.state import settled_through
from settlement.queries.unmarked import unmarked_sentences
from settlement.queries.unrealised import Closes
from settlement.rules.results import Part

logger = logging.getLogger(__name__)
_MOST_CONTRACTS = 10


class _Figures(NamedTuple):
    """A result as the mail writes it."""

    total: str
    booked: str
    change: str
    is_all_booked: bool


def send_summaries() -> None:
    """Mails each day's result once. A mail that fails is tried again after the next settlement."""
    through = settled_through()
    if through is None:
        return
    unsent = Membership.objects.filter(Q(summarised_through=None) | Q(summarised_through__lt=through))
    wanted = unsent.filter(user__is_active=True).exclude(summary_language="").exclude(user__email="")
    for reader in wanted.select_related("user", "member"):
        # The conditional update lets only one of two simultaneous runs send it.
        if not unsent.filter(pk=reader.pk).update(summarised_through=through):
            continue
        was_sent = False
        try:
            with override(reader.summary_language):
                _send(reader, through)
            was_sent = True
        except (OSError, ValueError) as error:
            logger.error("could not mail a summary to %s: %s", reader, error)
        finally:
            if not was_sent:
                Membership.objects.filter(pk=reader.pk).update(summarised_through=reader.summarised_through)


def _send(reader: Membership, through: date) -> None:
    accounts = dict(reader.member.accounts.values_list("pk", "code"))
    first, _last = latest_days(through)
    unreported = first
    if reader.summarised_through:
        unreported = reader.summarised_through + DAY
        first = max(unreported, first - 7 * DAY)
    new_entries = entries(accounts, first, through)
    earlier = sums_by_contract(earlier_corrections(accounts, first, through, booked_from=unreported))
    change = Closes(accounts).change(first, through)
    result = result_of(_total(new_entries), change)
    contracts = contract_results(by_contract(new_entries), change)
    # A value that lacks a price is no news: a firm with only swaps may never import any.
    has_changed_in_value = any(each.unrealised_change_eur for each in contracts.values())
    if not new_entries and not earlier and not has_changed_in_value:
        return
    corrected = sum((row.amount_eur for row in earlier), Decimal(0))
    subject = _subject(reader.member.name, show_days(first, through), result)
    values = {
        "heading": subject,
        "result": _in_words(result),
        "parts": _parts(new_entries),
        "price_remarks": result.remarks,
        "contracts": [(contract.name, _in_words(each)) for contract, each in contracts.items()][:_MOST_CONTRACTS],
        "earlier": [(row.contract, _euros(row.amount_eur)) for row in earlier[:_MOST_CONTRACTS]],
        "corrected": _euros(corrected),
        "booked": _euros(result.booked_eur + corrected),
        "waiting": labels.CORRECTIONS_WAIT if corrections_wait_for(accounts) else "",
        "unmarked": unmarked_sentences(accounts, first, through),
        "payments": coming_payments(accounts, through),
        "is_demo": settings.PORTAL_DEMO,
    }
    text = render_to_string("mail/summary.txt", values)
    if earlier:
        label = labels.SHORT_SECTIONS["earlier-correction"].lower()
        subject += f"; {label}: {_euros(corrected)} €"
    on_one_line = " ".join(subject.split())
    send_mail(f"[mibel-portal] {on_one_line}", text, settings.DEFAULT_FROM_EMAIL, [reader.user.email])


def _subject(member: str, days: str, result: PeriodResult) -> str:
    if result.total_eur is None:
        subject = _("{member}, booked result of {days}: {result} €")
    else:
        subject = _("{member}, total result of {days}: {result} €")
    return subject.format(member=member, days=days, result=_euros(result.known_eur))


def _in_words(result: PeriodResult) -> _Figures:
    def written(amount: Decimal | None) -> str:
        return _("Not known").lower() if amount is None else f"{_euros(amount)} €"

    return _Figures(
        total=written(result.total_eur),
        booked=written(result.booked_eur),
        change=written(result.unrealised_change_eur),
        is_all_booked=result.unrealised_change_eur == 0,
    )


def _parts(new_entries: list[Entry]) -> list[tuple[str, str]]:
    """Corrections of nothing are left out: they would deny those of earlier days, which are shown apart."""
    parts = []
    for part, name in labels.PARTS.items():
        amount = _total(entry for entry in new_entries if entry.part == part)
        if amount or part != Part.CORRECTIONS:
            parts.append((str(name), _euros(amount)))
    return parts


def _total(some_entries: Iterable[Entry]) -> Decimal:
    amounts = [entry.amount for entry in some_entries]
    return amount_decimal(Amount(sum(amounts)))


def _euros(amount: Decimal) -> str:
    return show(in_cents(amount))
