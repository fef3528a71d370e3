"""What needs a member's attention, the most serious first."""

from collections.abc import Sequence
from datetime import date

from django.utils.translation import gettext as _

from foundation import clock
from foundation.days import DAY, month_start
from foundation.wording import some_of
from pagekit.blocks import Message
from pagekit.formatting import show
from settlement import labels
from settlement.forms import AccountFilter
from settlement.queries.book import Desk
from settlement.queries.own_gaps import own_gaps
from settlement.queries.pending import corrections_wait_for
from settlement.queries.positions import PositionRow
from settlement.queries.results import latest_days
from settlement.queries.state import next_day
from settlement.queries.unmarked import unmarked_sentences
from settlement.views.addresses import member_url, results_url

_CASCADE_NOTICE = 30 * DAY


def needs_attention(
    form: AccountFilter, desk: Desk, cascades: Sequence[PositionRow], price_remarks: Sequence[str]
) -> list[Message]:
    """Returns a short message for each matter. `price_remarks` are those of the results on the page."""
    matters = [
        _settlement_behind(form, desk),
        _corrections(form, desk),
        _prices_of_results(form, desk, price_remarks),
        _unmarked_days(form, desk),
        _pending_trades(form, desk),
        _next_cascade(cascades, desk.day),
    ]
    return [matter for matter in matters if matter]


def _settlement_behind(form: AccountFilter, desk: Desk) -> Message | None:
    """Today's prices come in the evening, so only an earlier day is late."""
    due = next_day(desk.run)
    if due is None or due >= clock.today():
        return None
    gaps = own_gaps(desk.accounts, due)
    if gaps:
        text = _("Prices are missing for {day}, so it is not settled: {subjects}.")
        text = text.format(day=show(due), subjects=some_of([gap.subject for gap in gaps]))
    else:
        text = _("Settlement is overdue from {day}.").format(day=show(due))
    if form.scope.is_operator:
        return Message(text, warning=True, url="/operations/", link=_("Operations"))
    remedy = _("Ask an operator.")
    return Message(f"{text} {remedy}", warning=True)


def _corrections(form: AccountFilter, desk: Desk) -> Message | None:
    if not corrections_wait_for(desk.accounts):
        return None
    if form.scope.is_operator:
        return Message(labels.CORRECTIONS_WAIT, warning=True, url="/operations/corrections/", link=_("Corrections"))
    return Message(labels.CORRECTIONS_WAIT, warning=True)


def _prices_of_results(form: AccountFilter, desk: Desk, remarks: Sequence[str]) -> Message | None:
    if not remarks:
        return None
    text = _("Some prices that value your positions are missing.")
    return Message(text, remarks, warning=True, url=member_url("positions/", form), link=_("Positions"))


def _unmarked_days(form: AccountFilter, desk: Desk) -> Message | None:
    trading_day, through = latest_days(desk.day)
    first = min(trading_day, month_start(through))
    sentences = unmarked_sentences(desk.accounts, first, through)
    if not sentences:
        return None
    text = _("Some trading days went unmarked, and booked no price move.")
    return Message(text, sentences, warning=True, url=results_url(form, first, through), link=_("Results"))


def _pending_trades(form: AccountFilter, desk: Desk) -> Message | None:
    if not desk.has_pending_trades:
        return None
    text = _("Some trades are not settled yet. They are not in your results, risk or cash.")
    return Message(text, url=f"{member_url('positions/', form)}#pending", link=_("Pending"))


def _next_cascade(cascades: Sequence[PositionRow], through: date) -> Message | None:
    soon = [row for row in cascades if row["quantity"] and row["date"] <= through + _CASCADE_NOTICE]
    if not soon:
        return None
    day = min(row["date"] for row in soon)
    names = sorted({row["contract"] for row in soon if row["date"] == day})
    text = _("A cascade comes on {day}: {contracts}.").format(day=show(day), contracts=some_of(names))
    return Message(text, url="#cascades", link=_("Coming cascades"))
