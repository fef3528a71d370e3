"""How much of next year is hedged: its table on the Hedging page, and its card on the overview."""

from collections.abc import Sequence

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pagekit.blocks import Fact
from pagekit.tables import Column, Table, number
from risk.models import Profile
from risk.queries.cover import next_years_cover, why_no_share
from settlement.forms import AccountFilter
from settlement.queries.book import Desk
from settlement.views.addresses import member_url
from settlement.views.cards import Card

_SHARE = number("hedged_percent", gettext_lazy("Share of the expected volume"), "%")
_AGREED = number("agreed_mwh", gettext_lazy("Under agreements"), "MWh", minor=True)
_TRADED = number("traded_mwh", gettext_lazy("Hedged by trades"), "MWh", minor=True)
_OPEN = number("open_mwh", gettext_lazy("Unhedged"), "MWh")
_EXCESS = number("excess_mwh", gettext_lazy("Trades that hedge nothing"), "MWh")


def next_year_table(desk: Desk, profiles: Sequence[Profile]) -> Table:
    """Returns the table whose one row is next year's hedged share, with its parts."""
    cover = next_years_cover(desk, profiles)
    columns = [
        Column("year", "", on_screen=False),
        _SHARE,
        number("to_hedge_mwh", _("To hedge"), "MWh", minor=True),
        _AGREED,
        _TRADED,
        _OPEN,
        _EXCESS,
    ]
    note = why_no_share(cover) or _(
        "In each zone and period, plants and customers first offset each other. Trades then count as hedges, up to "
        "the volume that is left. Pending trades are counted too."
    )
    return Table("hedged_year", columns, [cover], "", title=_title(cover.year), note=note, sortable=False)


def next_year_card(form: AccountFilter, desk: Desk, profiles: Sequence[Profile]) -> Card:
    """Returns the overview's card of next year's hedged share, or of why there is none."""
    title = _title(desk.day.year + 1)
    address = member_url("profiles/", form)
    if not profiles:
        text = _("To see this, add a profile of your plants' output or your customers' load.")
        return Card("hedged", title, text=text, url=address, link=_("Hedging"))
    address += "#hedged_year"
    cover = next_years_cover(desk, profiles)
    facts = []
    for column in (_SHARE, _AGREED, _TRADED, _OPEN, _EXCESS):
        figure = getattr(cover, column.key)
        if figure or column is _SHARE:
            facts.append(Fact(column.label, figure, column.unit, address))
    if reason := why_no_share(cover):
        return Card("hedged", title, facts, text=reason, url=address, link=_("Hedging"))
    return Card("hedged", title, facts, text=_("Pending trades count here.") if desk.has_pending_trades else "")


def _title(year: int) -> str:
    return _("Hedged in {year}").format(year=year)
