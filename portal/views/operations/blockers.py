"""What settlement waits for, with the way to supply each."""

from django.urls import reverse
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from contracts.tables import DATE
from indexes.rules.catalogue import INDEXES
from pagekit.controls import links
from pagekit.formatting import with_local_dates
from pagekit.tables import Column, Row, Table
from portal.views.operations.backup import backup_url
from settlement.queries.gaps import needs
from settlement.queries.state import Gap


def blockers(gaps: list[Gap]) -> Table:
    """Returns the table of what settlement waits for, each with a link to where it can be supplied."""

    def action(row: Row) -> SafeString:
        if not row["is_index"]:
            return links((reverse("needed-prices"), _("Enter prices")))
        day = row["first"]
        code = row["subjects"][0]
        backup = backup_url(day, INDEXES[code].zones_on(day), code)
        return links((reverse("upload"), _("Upload")), (backup, _("Backup values")))

    kind = Column("is_index", _("Missing"), words={True: _("Index"), False: _("Settlement price")})
    columns = [
        DATE.named("day", _("From")),
        kind.as_minor(),
        Column("subject", _("Subject"), wraps=True),
        DATE.named("last", _("To")),
        Column("trades", _("Trades"), wraps=True, text=with_local_dates),
        Column("accounts", _("Accounts"), wraps=True, minor=True),
        Column("action", _("Action"), draw=action),
    ]
    missing = needs(gaps)
    rows = [need._asdict() | {"day": need.first, "subject": ", ".join(need.subjects)} for need in missing]
    note = ""
    if any(need.is_late for need in missing):
        note = _("If a late trade's date is wrong, cancel the trade, and settlement goes on.")
    return Table("blockers", columns, rows, "", page_size=10, title=_("What blocks settlement"), note=note)
