"""How the tables of a profile's pages write their first column."""

from django.utils.translation import gettext as _

from pagekit.formatting import Style
from risk.queries.fair_price import TOTAL


def month_or_total(period: str, style: Style) -> str:
    """Returns a month as it is, and the name of the total's row in the reader's language."""
    return _("Total") if period == TOTAL else period
