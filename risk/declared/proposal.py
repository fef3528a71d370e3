"""The tables of the proposal, and of what is hedged already."""

from foundation.messages import message as _
from pagekit.registry import Asked, DataTable, Option
from risk.declared.common import members_table, number_in
from risk.declared.firm import THROUGH, horizon_asked
from risk.models import Profile
from risk.queries.cover import CoverRow, cover_rows, next_years_cover, why_no_share
from risk.queries.firm import firm_profiles
from risk.queries.profiles import accounts_beside
from risk.queries.proposal import Proposal, ProposalRow
from risk.rules.cover import YearCover
from settlement.declared.common import AT_ANY_CLOSE
from settlement.queries.book import Desk, desk_at
from tabular.numbers import Number

_RATIO = Number(4, 100, 4)


def _desk_and_profiles(asked: Asked) -> tuple[Desk, list[Profile]]:
    """Returns the profiles, and the book of their own member alone."""
    profiles = firm_profiles(asked.accounts)
    if not profiles:
        asked.remarks.append(_("These accounts have no profile, so there is nothing to hedge."))
    return desk_at(accounts_beside(profiles, asked.accounts), asked.last), profiles


def _proposal(asked: Asked) -> list[ProposalRow]:
    ratio = number_in("ratio", asked.text("ratio"), _RATIO)
    desk, profiles = _desk_and_profiles(asked)
    if not profiles:
        return []
    proposal = Proposal(desk, profiles, ratio, horizon_asked(asked))
    if not proposal.trades:
        asked.remarks.append(proposal.why_empty())
    asked.remarks.extend([*proposal.warnings(), *proposal.remarks()])
    return [trade.row() for trade in proposal.trades]


def _cover(asked: Asked) -> list[CoverRow]:
    desk, profiles = _desk_and_profiles(asked)
    return cover_rows(desk, profiles, horizon_asked(asked))


def _next_year(asked: Asked) -> list[YearCover]:
    desk, profiles = _desk_and_profiles(asked)
    if not profiles:
        return []
    cover = next_years_cover(desk, profiles)
    if reason := why_no_share(cover):
        asked.remarks.append(reason)
    return [cover]


TABLES: tuple[DataTable, ...] = (
    members_table(
        "proposal",
        "the trades that hedge a share of the profiles",
        row=ProposalRow,
        rows=_proposal,
        when=AT_ANY_CLOSE,
        options=(Option("ratio", "the share to hedge, 0 to 2", default="1"), THROUGH),
    ),
    members_table(
        "hedged",
        "how much of each period agreements and trades hedge",
        row=CoverRow,
        rows=_cover,
        when=AT_ANY_CLOSE,
        options=(THROUGH,),
    ),
    members_table(
        "hedged-year",
        "how much of next year agreements and trades hedge",
        row=YearCover,
        rows=_next_year,
        when=AT_ANY_CLOSE,
    ),
)
