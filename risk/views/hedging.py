"""The Hedging page: the member's profiles, and a proposal to hedge them."""

from decimal import Decimal

from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from contracts.queries.product_names import ProductNames
from contracts.rules.products import Terms
from pagekit.blocks import Block, Message
from pagekit.caching import read_only_page
from pagekit.forms import NumberField
from pagekit.pages import page
from pagekit.tables import Column, Table
from risk import tables
from risk.forms import FirmFilter
from risk.queries.firm import firm_profiles
from risk.queries.hedges import LARGEST_RATIO
from risk.queries.open_position import open_position_at
from risk.queries.profiles import profile_rows, profiles_of
from risk.queries.proposal import Proposal
from risk.queries.value_at_risk import has_only_profiles
from risk.views.addresses import profile_url
from risk.views.next_year import next_year_table
from risk.views.proposal import cover_table, proposal_table, remarks_on, risk_tiles, warning_about, what_if_link
from risk.views.risk_pages import last_close
from settlement.access import Scope, for_members
from settlement.forms import AccountDayFilter
from settlement.queries.book import Desk, latest_close
from settlement.queries.state import settled_through
from settlement.tables import ACCOUNT
from settlement.views.addresses import member_url
from settlement.views.records import nothing_settled
from tabular.numbers import Number


class _ProposalFilter(FirmFilter):
    percent = NumberField(Number(0, 100 * LARGEST_RATIO, 0), label=gettext_lazy("Share hedged, %"))

    def ratio(self) -> Decimal:
        return Decimal(self.values()["percent"]) / 100


def open_position_table(desk: Desk, terms: Terms | None = None) -> Block | None:
    """Returns the table of what is left to hedge, or None for accounts without a profile."""
    rows = open_position_at(desk, list(profiles_of(desk.accounts)), terms)
    note = _(
        "The expected volume comes from the latest year that has the same month complete, or from the typical "
        "year. Pending trades are counted. A negative number of contracts is a sale."
    )
    if not rows:
        return None
    title = _("With your plants and customers")
    product = ProductNames().get(rows[0].product, "")
    return Table("open", tables.OPEN_POSITION, rows, "", title=f"{title} · {product}", note=note)


def beside_ladder(request: HttpRequest, desk: Desk, form: AccountDayFilter) -> list[Block | None]:
    """Returns what the Positions page shows of the profiles: how far they are hedged, and how to hedge the rest."""
    profiles = firm_profiles(desk.accounts)
    if not profiles:
        return []
    proposal = Proposal(desk, profiles, Decimal(1))
    more = _("Choose another share, and see the risk before and after and what the proposal leaves out.")
    return [
        cover_table(desk, profiles),
        warning_about(proposal),
        proposal_table(proposal, form, profiles),
        Message(more, url=member_url("profiles/", form, on=desk.day), link=_("Hedging")),
        _open_position_download(request, desk),
    ]


def _open_position_download(request: HttpRequest, desk: Desk) -> Block | None:
    """The pages no longer show this table, but the addresses of its files still answer."""
    return open_position_table(desk) if request.GET.get("download", "").startswith("open.") else None


def _proposal_blocks(request: HttpRequest, form: _ProposalFilter) -> list[Block | None]:
    profiles = firm_profiles(form.accounts())
    day = form.values()["on"]
    through = settled_through()
    if through and day > through:
        return [nothing_settled(through)]
    if not profiles:
        return []
    desk = Desk(form.accounts(), day)
    proposal = Proposal(desk, profiles, form.ratio(), form.horizon())
    return [
        next_year_table(desk, profiles),
        risk_tiles(proposal),
        warning_about(proposal),
        proposal_table(proposal, form, profiles),
        what_if_link(proposal, form, form.horizon()),
        remarks_on(proposal),
        cover_table(desk, profiles, form.horizon()),
        _open_position_download(request, desk),
    ]


@for_members
@read_only_page
def profile_list(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    """Shows the accounts' profiles, a proposal to hedge a share of them, and what is hedged already."""
    # A market without trades is never settled, and its prices may end before yesterday.
    day = last_close() if has_only_profiles() else latest_close()
    form = _ProposalFilter(request, scope, on=day, percent=100)
    accounts = form.accounts()
    columns = [
        Column("name", _("Name"), link=lambda row: profile_url(scope, f"{row.id}/"), wraps=True),
        ACCOUNT,
        Column("zone", _("Zone")),
        Column("is_prospect", _("Counts in risk and hedging"), words={False: _("Yes"), True: _("No")}, minor=True),
        Column("first", _("From"), minor=True),
        Column("last", _("To"), minor=True),
        Column("has_typical_year", _("Typical year"), words={True: _("Yes"), False: ""}, minor=True),
    ]
    empty = _("A profile is a plant's output or a customer's load, by hour or quarter-hour. None is uploaded yet.")
    rows = profile_rows(accounts)
    actions = []
    if rows:
        address = member_url("risk/equivalent/", form, on=form.values()["on"], through=form.horizon())
        actions.append((address, _("Equivalent position")))
    if scope.may_trade:
        area = "operations" if scope.is_operator else "member"
        actions.append((f"/{area}/upload/?kind=profile", _("Upload a profile")))
    else:
        empty += " " + _("An operator can upload one, or allow you to.")
    return page(
        request,
        _("Hedging"),
        Table("profiles", columns, rows, empty, title=_("Profiles")),
        *_proposal_blocks(request, form),
        filters=form,
        actions=actions,
        intro=tables.ESTIMATE,
    )
