"""A preview of the corrections that the next settlement would book."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from itertools import islice

from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext as _

from contracts.tables import CONTRACT, DATE
from pagekit.blocks import Message
from pagekit.controls import button
from pagekit.pages import download, page
from pagekit.tables import Row, Table
from portal.views.operations import for_operators
from portal.views.operations.blockers import blockers
from settlement import tables
from settlement.queries.pending import CORRECTION_COLUMNS, correction_gaps, has_late_inputs, pending_corrections
from settlement.queries.state import settled_through

MOST_PREVIEWED = 50_000


@for_operators
def corrections(request: HttpRequest) -> HttpResponseBase:
    """Shows the lines that the next settlement would book for settled days, or what it still lacks for them."""
    title = _("Corrections")
    if gaps := correction_gaps():
        return page(request, title, blockers(gaps))
    lines = list(islice(pending_corrections(), MOST_PREVIEWED + 1))
    is_whole = len(lines) <= MOST_PREVIEWED
    table_name, _point, file_format = request.GET.get("download", "").partition(".")
    if table_name == "lines" and not is_whole:
        # The page's table holds only the first lines, and the file must have them all.
        return download(table_name, file_format, CORRECTION_COLUMNS, pending_corrections())
    return page(
        request,
        title,
        None if is_whole else _offer_all_lines(),
        _offer_booking(request) if has_late_inputs() else None,
        _net_table(lines) if lines and is_whole else None,
        _lines_table(lines),
        intro=_(
            "This is a preview. Payments that are already issued stay as they are. The differences go into the "
            "next payments."
        ),
    )


def _offer_all_lines() -> Message:
    text = _("Only the first lines show here.")
    return Message(text, warning=True, url="?download=lines.csv", link=_("Download all the lines"))


def _offer_booking(request: HttpRequest) -> Message:
    return Message(button(request, reverse("start-settle"), _("Book the corrections"), "day", settled_through()))


def _net_table(lines: Sequence[Row]) -> Table:
    net: dict[str, Decimal] = defaultdict(Decimal)
    for line in lines:
        net[line["account"]] += line["amount_eur"]
    rows = [{"account": account, "amount_eur": amount} for account, amount in sorted(net.items())]
    return Table("net", [tables.ACCOUNT, tables.AMOUNT], rows, "", title=_("Net effect"))


def _lines_table(lines: Sequence[Row]) -> Table:
    columns = [DATE, tables.ACCOUNT, CONTRACT, tables.KIND, tables.AMOUNT, tables.CAUSE]
    nothing = _("Nothing would change. Revised prices, late trades and cancellations show here before they are booked.")
    return Table("lines", columns, lines, nothing, title=_("Lines"))
