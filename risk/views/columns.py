"""How the tables of a profile's pages write their first column."""

from django.utils.translation import gettext as _

from pagekit.formatting import Style, show_period
from risk.queries.fair_price import TOTAL


def month_or_total(period: str, style: Style) -> str:
    """Returns a month, or the name of the total's row, in the reader's language."""
    return _("Total") if period == TOTAL else show_period(period, style)
