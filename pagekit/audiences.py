"""How pages and routes name the choices that messages ask for."""

from django.utils.formats import get_format
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from foundation.messages import Audience, Text, worded

# By choice, the label of the field or the answer that makes it.
FIELD_LABELS: dict[str, Text] = {
    "kind": _("Kind"),
    "map": _("Columns"),
    "name": _("Name"),
    "account": _("Account"),
    "product": _("Product"),
    "zone": _("Zone"),
    "clock": _("Clock"),
    "sheet": _("Sheet"),
    "dates": _("Order of dates"),
    "times": _("Times name"),
    "unit": _("Unit"),
    "flow": _("Direction"),
    "side": _("Side"),
    "word": _("Words"),
    "energy": _("MWh of positions in delivery"),
    "update": _("Update the held trades"),
    "add": _("Add the rows"),
    "skip": _("Leave the rows out"),
    "row": _("Answer"),
    "replace": _("Replace"),
    "as_issued": _("As issued"),
    "create_accounts": _("Create missing accounts"),
    "override_limit": _("Reason to override the price limit"),
}


def _field(choice: str) -> str:
    return f"“{FIELD_LABELS[choice]}”"


def _parameter(choice: str) -> str:
    return gettext("the parameter “{name}”").format(name=choice)


def _decimal_mark() -> str:
    return str(get_format("DECIMAL_SEPARATOR"))


# The upload page has a field for every choice, and other pages for none.
UPLOAD_PAGE = Audience(_field, decimal_mark=_decimal_mark)
PAGE = Audience(_field, offered=(), decimal_mark=_decimal_mark)
ROUTE = Audience(_parameter, offered=("account", "name"))


def for_a_page(text: Text) -> str:
    """Returns a message's words on a page that has no field for its choices."""
    return worded(text, PAGE)
