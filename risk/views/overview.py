"""What the overview says of risk: how much of next year is hedged, and what can be lost."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from pagekit.blocks import Fact
from pagekit.formatting import show
from risk.models import Profile
from risk.queries.firm import Firm, firm_profiles
from risk.queries.value_at_risk import Position, has_only_profiles
from risk.views.next_year import next_year_card
from risk.views.risk_pages import contracts_side, firms_side, last_close, why_flat
from settlement.forms import AccountFilter
from settlement.queries.book import Desk
from settlement.views.addresses import member_url
from settlement.views.cards import Card


def risk_cards(form: AccountFilter, desk: Desk) -> list[Card]:
    """Returns the cards of next year's hedged share and of the value at risk."""
    profiles = firm_profiles(form.accounts())
    return [next_year_card(form, desk, profiles), _value_at_risk_card(form, desk, profiles)]


def _value_at_risk_card(form: AccountFilter, desk: Desk, profiles: Sequence[Profile]) -> Card:
    """Returns the figure that the Risk page gives first, or why there is none."""
    title = _("What you can lose")
    if desk.run is None and not has_only_profiles():
        return Card("risk", title, text=_("The value at risk appears after the first settlement."))
    day = desk.day if desk.run else last_close()
    address = member_url("risk/", form)
    contracts = Position(desk.book, day)
    firm = Firm(profiles, day) if profiles else None
    side = contracts_side(has_profiles=bool(firm))
    leading = contracts
    beside = []
    if firm and firm.is_whole:
        beside.append(Fact(side.label, contracts.row().var_eur, "€", address))
        side = firms_side()
        leading = firm.position(desk.book)

    sentences = []
    facts = []
    details = firm.remarks(desk.book) if firm else []
    if firm and not firm.is_whole:
        sentences.append(details.pop(0))
    if leading.estimate:
        facts = [Fact(side.title(_("Value at risk")), leading.row().var_eur, "€", address), *beside]
        meaning = _("At {share} confidence, over one trading day: {day}.")
        sentences.insert(0, meaning.format(share="99 %", day=show(leading.next_session)))
    elif leading.mwh:
        sentences.append(_("There is no value at risk, because past prices are lacking."))
        details = [leading.why_no_figure(), *details]
    elif not sentences:
        sentences.append(why_flat(form.accounts(), day, leading))
    link = "" if facts else _("Risk")
    return Card("risk", title, facts, " ".join(map(str, sentences)), details, url=address, link=link)
