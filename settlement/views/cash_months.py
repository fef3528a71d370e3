"""The table of the cash ahead by month, which the page of payments shows too."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext_lazy

from pagekit.formatting import Style, show_month
from pagekit.tables import Column, Table, number
from settlement import tables
from settlement.queries.cash import ACCRUED, ESTIMATED, ISSUED, PeriodSum

STATES = {
    ISSUED: gettext_lazy("Issued"),
    ACCRUED: gettext_lazy("Accrued so far"),
    ESTIMATED: pgettext_lazy("cash", "Estimated"),
}


def _month_name(first: date, _style: Style) -> str:
    return show_month(first)


def month_table(months: Sequence[PeriodSum], page_size: int = 20) -> Table | None:
    """Returns the table of the months' sums, or None if no cash is ahead. It has no total while a price is lacking."""
    if not months:
        return None
    has_total = months[-1].running_total_eur is not None
    columns = [
        Column("first", _("Month"), text=_month_name),
        number("unpaid_eur", _("Issued or accrued"), "€", total=True, minor=True),
        number("estimated_eur", STATES[ESTIMATED], "€", total=has_total, minor=True),
        replace(tables.AMOUNT, total=has_total, keep=True),
        number("running_total_eur", _("Running total"), "€"),
    ]
    note = _(
        "A future that is marked has already paid its result, so it adds nothing here. A swap for a quarter or a year "
        "has one price for all of its months until it cascades, so single months can turn out quite differently."
    )
    title = _("The months ahead")
    return Table("cash_months", columns, months, "", title=title, note=note, page_size=page_size, half=True)
