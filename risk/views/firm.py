"""Which futures stand for my plants and customers, and how far do my hedges offset them?"""

from collections.abc import Sequence

from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from contracts.labels import index_colour
from indexes.rules.catalogue import INDEXES
from pagekit import charts
from pagekit.blocks import Block, Message
from pagekit.caching import read_only_page
from pagekit.pages import page
from pagekit.tables import Table
from risk import tables
from risk.forms import FirmFilter
from risk.queries.equivalent import equivalent_position
from risk.queries.equivalent_rows import EquivalentPeriod, against_hedges, by_month
from risk.queries.firm import firm_profiles
from risk.views.risk_pages import other_pages
from settlement.access import Scope, for_members
from settlement.queries.book import Desk, latest_close
from settlement.queries.state import settled_through
from settlement.views.records import nothing_settled
from settlement.views.results import member_url


@for_members
@read_only_page
def equivalent_page(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    """Shows the equivalent position against the hedges by period, and its months."""
    form = FirmFilter(request, scope, on=latest_close())
    title = _("Equivalent position")
    actions = other_pages(title, form)
    return page(request, title, *_blocks(form), filters=form, actions=actions, intro=tables.ESTIMATE)


def _blocks(form: FirmFilter) -> list[Block]:
    day = form.values()["on"]
    through = settled_through()
    if through and day > through:
        return [nothing_settled(through)]
    profiles = firm_profiles(form.accounts())
    if not profiles:
        return [Message(_("These accounts have no profile."), url=member_url("profiles/", form), link=_("Hedging"))]
    equivalent = equivalent_position(profiles, day, form.horizon())
    periods = against_hedges(equivalent, Desk(form.accounts(), day))
    meaning = _(
        "These are the futures that come closest to your plants and customers, without the shares that agreements "
        "cover. Output is positive and consumption is negative, so a hedge has the opposite sign. Weather and volume "
        "are not in these figures."
    )
    note = _("Each figure in MW is the period's mean. Pending trades count.")
    empty = _("No month can be counted.")
    blocks: list[Block] = [Message(meaning, list(dict.fromkeys(equivalent.notes)))]
    if not equivalent.is_whole:
        blocks.insert(0, Message(_("Not every profile can be counted."), equivalent.gaps, warning=True))
    for index in sorted({row.index_code for row in periods}):
        blocks.append(_chart(index, [row for row in periods if row.index_code == index]))
    return [
        *blocks,
        Table("periods", tables.EQUIVALENT_PERIODS, periods, empty, title=_("Against the hedges"), note=note),
        Table("months", tables.EQUIVALENT_MONTHS, by_month(equivalent), empty, title=_("By month"), page_size=12),
    ]


def _chart(index: str, periods: Sequence[EquivalentPeriod]) -> Block:
    profiles = charts.bars(_("Profiles"), ((row.period, row.equivalent_mw) for row in periods))
    hedges = charts.bars(_("Hedges"), ((row.period, row.hedge_mw) for row in periods))
    traces = [
        charts.coloured(profiles, charts.FAINT),
        charts.coloured(hedges, index_colour(index)),
        charts.markers(_("Unhedged"), ((row.period, row.open_mw) for row in periods)),
    ]
    axis = {"type": "category"}
    return charts.Chart(index.lower(), traces, "MW", "", 2, axis, title=INDEXES[index].name, half=True)
