"""The Hedging page: the member's profiles, and what is left to hedge."""

from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from contracts.queries.market import current_market
from contracts.queries.product_names import ProductNames
from contracts.rules.products import Terms
from pagekit.blocks import Block
from pagekit.caching import read_only_page
from pagekit.pages import page
from pagekit.tables import Column, Table
from risk import tables
from risk.forms import ClosingFilter
from risk.queries.open_position import open_position_at
from risk.queries.profiles import profile_rows, profiles_of
from risk.views.addresses import profile_url
from settlement.access import Scope, for_members
from settlement.queries.book import Desk, latest_close
from settlement.queries.state import settled_through
from settlement.tables import ACCOUNT
from settlement.views.records import nothing_settled


def open_position_table(desk: Desk, terms: Terms | None = None) -> Block | None:
    """Returns the table of what is left to hedge, or None for accounts without a profile."""
    rows = open_position_at(desk, list(profiles_of(desk.accounts)), terms)
    note = _(
        "Expected volume is the latest whole same month, or the typical year. Pending trades count. Negative "
        "contracts are sales."
    )
    if not rows:
        return None
    title = _("With your plants and customers")
    product = ProductNames().get(rows[0].product, "")
    return Table("open", tables.OPEN_POSITION, rows, "", title=f"{title} · {product}", note=note)


@for_members
@read_only_page
def profile_list(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    """Shows the accounts' profiles, and what is left to hedge."""
    through = settled_through()
    form = ClosingFilter(request, scope, on=latest_close())
    accounts = form.accounts()
    day = form.values()["on"]
    if through and day > through:
        still_open: Block | None = nothing_settled(through)
    else:
        terms = current_market().products.get(form.values()["product"])
        still_open = open_position_table(Desk(accounts, day), terms)
    columns = [
        Column("name", _("Name"), link=lambda row: profile_url(scope, f"{row.id}/"), wraps=True),
        ACCOUNT,
        Column("zone", _("Zone")),
        Column("first", _("From"), minor=True),
        Column("last", _("To"), minor=True),
        Column("has_typical_year", _("Typical year"), words={True: _("Yes"), False: ""}, minor=True),
    ]
    empty = _("A profile is a plant's output or a customer's load, by hour or quarter-hour. None is uploaded yet.")
    actions = []
    if scope.may_trade:
        area = "operations" if scope.is_operator else "member"
        actions.append((f"/{area}/upload/?kind=profile", _("Upload a profile")))
    else:
        empty += " " + _("An operator can upload one, or allow you to.")
    return page(
        request,
        _("Hedging"),
        Table("profiles", columns, profile_rows(accounts), empty, title=_("Profiles")),
        still_open,
        filters=form,
        actions=actions,
        intro=tables.ESTIMATE,
    )
