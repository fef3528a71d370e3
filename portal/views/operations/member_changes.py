"""The changes that members have made to days that were already settled."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _

from contracts.tables import DATE
from foundation.wording import some_of
from pagekit.tables import Column, Table, number
from settlement import tables
from settlement.models import MemberChange


class _Change(NamedTuple):
    at: datetime
    member: str
    actor: str
    first_day: date
    trades: str
    booked: int
    cancelled: int
    amount_eur: Decimal | None
    unrealised_eur: Decimal | None


def member_changes() -> Table | None:
    """Returns the table of members' changes to settled days, newest first; None if there are none."""
    changes = MemberChange.objects.select_related("member").order_by("-pk")
    if not changes.exists():
        return None
    columns = [
        Column("at", _("When"), minor=True, order="at"),
        Column("member", _("Member"), order="member__code"),
        Column("actor", _("By"), minor=True, order="actor"),
        DATE.named("first_day", _("From")),
        Column("trades", _("Trades"), wraps=True, minor=True),
        number("booked", _("Booked"), minor=True),
        number("cancelled", _("Cancelled"), minor=True),
        tables.AMOUNT.named("amount_eur", _("Correction")),
        tables.AMOUNT.named("unrealised_eur", _("Unrealised")),
    ]
    note = _(
        "Each row is one file or one form. The correction is paid to the member for the settled days. "
        "The unrealised amount is what the change adds to its open positions, at the prices of the last settled day."
    )
    title = _("Members' changes to settled days")
    return Table("member-changes", columns, changes, "", _rows, page_size=8, title=title, note=note)


def _rows(changes: Sequence[MemberChange]) -> Iterator[_Change]:
    for change in changes:
        count = max(len(change.trade_ids), change.booked, change.cancelled)
        yield _Change(
            at=change.at,
            member=change.member.code if change.member else "",
            actor=change.actor,
            first_day=change.first_day,
            trades=some_of(change.trade_ids, count),
            booked=change.booked,
            cancelled=change.cancelled,
            amount_eur=change.amount,
            unrealised_eur=change.unrealised,
        )
