"""A preview of the corrections that the next settlement would book."""

from collections import defaultdict
from itertools import islice
from typing import Any

from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext as _

from contracts.tables import CONTRACT, DATE
from pagekit.blocks import Message
from pagekit.controls import button
from pagekit.pages import page
from pagekit.tables import Table
from portal.views.operations import for_operators
from portal.views.operations.blockers import blockers
from settlement import tables
from settlement.queries.pending import correction_gaps, has_late_inputs, pending_corrections
from settlement.queries.state import settled_through

MOST_PREVIEWED = 50_000


@for_operators
def corrections(request: HttpRequest) -> HttpResponseBase:
    title = _("Corrections")
    if gaps := correction_gaps():
        return page(request, title, blockers(gaps))
    rows = list(islice(pending_corrections(), MOST_PREVIEWED + 1))
    net: dict[str, Any] = defaultdict(int)
    for row in rows:
        net[row["account"]] += row["amount_eur"]
    sums = [{"account": account, "amount_eur": amount} for account, amount in sorted(net.items())]
    is_whole = len(rows) <= MOST_PREVIEWED
    nothing = _("Nothing would change. Revised prices, late trades and cancellations show here before they are booked.")
    book = button(request, reverse("start-settle"), _("Book the corrections"), "day", settled_through())
    return page(
        request,
        title,
        None if is_whole else Message(_("Only the first lines show here; settle --dry-run lists all."), warning=True),
        Message(book) if has_late_inputs() else None,
        Table("net", [tables.ACCOUNT, tables.AMOUNT], sums, "", title=_("Net effect")) if rows and is_whole else None,
        Table(
            "lines",
            [DATE, tables.ACCOUNT, CONTRACT, tables.KIND, tables.AMOUNT, tables.CAUSE],
            rows,
            nothing,
            title=_("Lines"),
        ),
        intro=_("A preview. Payments already issued stay as they are; the differences go into the next ones."),
    )
