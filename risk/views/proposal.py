"""The blocks that show a proposal, and what is hedged already."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from contracts.rules.products import Profile as Shape
from contracts.rules.products import Terms
from contracts.tables import CONTRACT, PRICE
from indexes.rules.catalogue import INDEXES
from pagekit.blocks import Block, Fact, Facts, Message
from pagekit.formatting import current_style, show, show_period
from pagekit.tables import Column, Row, Table, number
from risk.forms import MOST_TRIALS
from risk.models import Profile
from risk.queries.cover import cover_rows
from risk.queries.proposal import PricedTrade, Proposal
from settlement import labels
from settlement.forms import AccountFilter
from settlement.queries.book import Desk, latest_close
from settlement.views.addresses import member_url


def risk_tiles(proposal: Proposal) -> Facts | None:
    """Returns the whole firm's value at risk before and after the proposal, or None where it has no figure."""
    if proposal.risks is None:
        return None
    before = proposal.risks.before.row().var_eur
    after = proposal.risks.after.row().var_eur
    if before is None:
        return None
    tiles = [Fact(_("The whole firm's value at risk, before"), before, "€")]
    if proposal.trades:
        tiles.append(Fact(_("After the proposal"), after, "€", "#proposal"))
    return Facts(tiles, headline=True)


def warning_about(proposal: Proposal) -> Message | None:
    """Returns the box that says that the risk would rise or is not known, if either is so."""
    warnings = proposal.warnings()
    return Message(warnings[0], warnings[1:], warning=True) if warnings else None


def remarks_on(proposal: Proposal) -> Message | None:
    """Returns the box with what the proposal leaves out."""
    remarks = proposal.remarks()
    return Message(_("What this proposal leaves out or assumes:"), remarks) if remarks else None


def proposal_table(proposal: Proposal, form: AccountFilter, profiles: Sequence[Profile]) -> Table:
    """Returns the proposed trades. For a user who may trade, each opens in the trade form."""
    columns = [
        CONTRACT,
        Column("quantity", "", on_screen=False),
        Column("side", _("Side"), draw=lambda row: format_html("{}", labels.SIDES[_side(row["trade"])])),
        Column("size", "MW", numeric=True, draw=lambda row: format_html("{}", show(_size(row["trade"])))),
        replace(PRICE, badge=lambda row: _("Estimate") if row["trade"].is_estimate else None),
    ]
    # A proposal at an earlier close does not count the trades that were made since.
    if form.scope.may_trade and proposal.desk.day == latest_close():
        columns.append(_entry_column(form, profiles))
    rows = [trade.row()._asdict() | {"trade": trade} for trade in proposal.trades]
    title = _("Proposal for {day}, to hedge {percent} %")
    title = title.format(day=show(proposal.session), percent=show(round(100 * proposal.ratio)))
    note = _(
        "Prices are the settlement prices of this close. Settled and pending trades are counted, and so are swaps. "
        "One MWh of a peak contract counts as one MWh of base. So does one MWh of the other Iberian zone, unless "
        "you have a profile there."
    )
    return Table("proposal", columns, rows, proposal.why_empty(), title=title, note=note, sortable=False)


def _entry_column(form: AccountFilter, profiles: Sequence[Profile]) -> Column:
    def account_for(terms: Terms) -> str:
        """The one account whose profiles the product hedges, if there is just one. Solar serves both zones."""
        zones = INDEXES[terms.index].zones
        hedged = [profile for profile in profiles if profile.zone in zones or terms.profile != Shape.BASE]
        codes = {form.scope.accounts[profile.account_id] for profile in hedged}
        return codes.pop() if len(codes) == 1 else ""

    def link(row: Row) -> SafeString:
        trade: PricedTrade = row["trade"]
        product, _space, period = trade.contract.name.partition(" ")
        address = member_url(
            "trades/new/",
            form,
            account=account_for(trade.contract.product),
            product=product,
            period=period,
            side=_side(trade),
            size=_as_typed(_size(trade)),
            # An estimate must not be booked by a slip.
            price="" if trade.is_estimate else _as_typed(trade.price),
        )
        return format_html('<a href="{}">{}</a>', address, _("Enter"))

    return Column("entry", _("Trade"), draw=link)


def _side(trade: PricedTrade) -> str:
    return "buy" if trade.quantity > 0 else "sell"


def _size(trade: PricedTrade) -> Decimal:
    return Decimal(f"{abs(trade.mw).normalize():f}")


def _as_typed(figure: Decimal) -> str:
    return f"{figure:f}".replace(".", current_style().decimal)


def what_if_link(proposal: Proposal, form: AccountFilter, through: date | None) -> Block | None:
    """Returns the box that opens the proposal's trades as trials."""
    if not proposal.trades or proposal.desk.run is None:
        return None
    if len(proposal.trades) > MOST_TRIALS:
        text = _("The page “What if” takes at most {most} trades. Choose a nearer horizon to try this proposal there.")
        return Message(text.format(most=MOST_TRIALS))
    trials = {}
    for place, trade in enumerate(proposal.trades, 1):
        trials[f"contract{place}"] = trade.contract.name
        trials[f"mw{place}"] = _as_typed(trade.mw.normalize())
    address = member_url("risk/what-if/", form, on=proposal.desk.day, through=through, **trials)
    text = _("You can change these trades, and see their margin, before you make any.")
    if proposal.desk.has_pending_trades:
        text += " " + _(
            "This proposal counts pending trades, but the page “What if” does not, so their figures differ."
        )
    return Message(text, url=address, link=_("Open in What if"))


def cover_table(desk: Desk, profiles: Sequence[Profile], through: date | None = None) -> Table:
    """Returns the table of how much of each period is hedged."""
    columns = [
        Column("zone", _("Zone"), on_screen=len({profile.zone for profile in profiles}) > 1),
        Column("period", _("Delivery"), text=show_period),
        number("expected_mwh", _("Expected"), "MWh", minor=True),
        number("agreed_mwh", _("Under agreements"), "MWh", minor=True),
        number("traded_mwh", _("Held"), "MWh", minor=True),
        number("open_mwh", _("Unhedged"), "MWh", minor=True),
        number("agreed_percent", _("Agreements"), "%"),
        number("traded_percent", _("Trades"), "%"),
    ]
    note = _(
        "Output is positive and consumption is negative. The share hedged by trades is measured against the energy "
        "that no agreement covers, and includes pending trades. A dash means that a profile lacks a month, or that "
        "nothing is left to hedge."
    )
    rows = cover_rows(desk, profiles, through)
    return Table("hedged", columns, rows, "", title=_("Hedged so far"), note=note, sortable=False)
