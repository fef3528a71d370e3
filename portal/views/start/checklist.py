"""The five steps, each with its state and its next action."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from django.core.cache import caches
from django.db.models import Max
from django.urls import reverse
from django.utils.translation import gettext as _

from foundation import db
from foundation.days import DAY, month_start
from foundation.wording import some_of
from pagekit.blocks import Custom
from pagekit.formatting import show
from portal.downloads.plans import plan_for
from portal.views.start.offers import Downloads, downloads_for
from settlement.models import Account, Holding, Trade
from settlement.queries import needs
from settlement.queries.pending import has_late_inputs
from settlement.queries.state import Gap, latest_run, next_day, settled_through
from settlement.queries.trades import count_live_legs


class Action(NamedTuple):
    """A link; or with a `day`, a button that posts it."""

    label: str
    url: str
    day: date | None = None


class Step(NamedTuple):
    title: str
    is_done: bool
    state: str
    actions: Sequence[Action] = ()
    downloads: Downloads | None = None


def missing_prices(last: date) -> list[Gap]:
    """Returns what blocks settlement up to a day.

    It is kept until the next write, since a large book that is a year behind takes a second or two.
    """
    with db.reading():
        key = f"missing:{db.stamp('market')}:{last}"
        return caches["pages"].get_or_set(key, lambda: needs.missing_through(last), 3600) or []


def checklist(gaps: Sequence[Gap], last: date) -> Custom:
    """Returns the block of the five steps. `gaps` are what the book lacks up to `last`."""
    book = _book_step()
    prices = _prices_step(gaps, last, has_book=book.is_done)
    steps = [_firm_step(), book, prices, _settle_step(gaps, last), _statement_step()]
    current = next((step for step in steps if not step.is_done), steps[-1])
    return Custom("blocks/checklist.html", {"steps": steps, "current": current}, title=_("From trades to a statement"))


def downloadable_days(gaps: Sequence[Gap]) -> list[date]:
    """Returns the days of these gaps for which a source that is on may have prices."""
    if not gaps:
        return []
    plan = plan_for(gaps, max(gaps).day)
    planned = {page.day for page in plan.pages}
    for days in plan.days.values():
        planned.update(days)
    return sorted(planned & {gap.day for gap in gaps})


def _firm_step() -> Step:
    accounts = Account.objects.exclude(member=None).values_list("code", flat=True)
    title = _("Firm and accounts")
    url = f"{reverse('start')}#id_firm"
    if count := accounts.count():
        state = _("Accounts: {accounts}.").format(accounts=some_of(list(accounts[:5]), count))
        return Step(title, True, state, [Action(_("Add accounts"), url)])
    state = _("Name your firm and the accounts that it trades in.")
    return Step(title, False, state, [Action(_("Add your firm"), url)])


def _book_step() -> Step:
    title = _("Trades or positions")
    actions = [
        Action(_("Upload trades"), reverse("upload")),
        Action(_("Upload positions"), f"{reverse('upload')}?kind=positions"),
        Action(_("Enter a trade"), reverse("operator-trades")),
    ]
    if count := count_live_legs():
        return Step(title, True, _("Trades and opening positions: {count}.").format(count=show(count)), actions)
    return Step(title, False, _("Upload your own sheet of trades, or of the positions that you hold."), actions)


def _prices_step(gaps: Sequence[Gap], last: date, *, has_book: bool) -> Step:
    title = _("Prices")
    downloads = downloads_for(gaps, last, has_book=has_book)
    if not gaps:
        if has_book:
            state = _("The book has every price that it needs through {day}.").format(day=last)
        else:
            state = _("Once you have uploaded trades, this step says which prices they need.")
        return Step(title, has_book, state, downloads=downloads)
    index_values = sum(gap.is_index for gap in gaps)
    settlement_prices = len(gaps) - index_values
    state = _("Missing from {first} to {last}. Index values: {values}. Settlement prices: {prices}.").format(
        first=gaps[0].day, last=gaps[-1].day, values=show(index_values), prices=show(settlement_prices)
    )
    actions = [Action(_("Upload prices"), reverse("upload"))]
    if settlement_prices:
        actions.append(Action(_("Workbook to fill"), f"{reverse('start')}?to={last}&download=prices-to-fill.xlsx"))
    return Step(title, False, state, actions, downloads)


def _settle_step(gaps: Sequence[Gap], last: date) -> Step:
    title = _("Settle")
    settled = settled_through()
    due = next_day(latest_run())
    state = _("Settled through {day}.").format(day=settled) if settled else _("No day is settled yet.")
    reach = min(last, gaps[0].day - DAY) if gaps else last
    if due and due <= reach:
        label = _("Settle through {day}").format(day=reach)
        return Step(title, False, state, [Action(label, reverse("start-settle"), reach)])
    if gaps:
        return Step(title, False, state + " " + _("It waits for the prices of {day}.").format(day=gaps[0].day))
    if has_late_inputs():
        return Step(title, False, state, [Action(_("Book the corrections"), reverse("corrections"))])
    if due and not settled:
        state += " " + _("The book starts on {day}.").format(day=due)
    return Step(title, settled is not None, state)


def _statement_step() -> Step:
    title = _("Statement")
    settled = settled_through()
    state = _("Each settled day and month has a statement, which you can read or download.")
    if settled is None:
        return Step(title, False, state)
    month = _month_to_offer(settled)
    label = _("Statement of {month}").format(month=f"{month:%Y-%m}")
    actions = [
        Action(label, f"{reverse('statement')}?month={month:%Y-%m}"),
        Action(_("Value at risk"), reverse("risk")),
        Action(_("Plants and customers"), reverse("profiles")),
    ]
    return Step(title, True, state, actions)


def _month_to_offer(settled: date) -> date:
    """The last whole month in which something was held, if the book is that old; else the latest month."""
    last_held: date = Holding.objects.aggregate(day=Max("day"))["day"] or settled
    last_whole_month = month_start(settled + DAY, -1)
    month = min(last_whole_month, month_start(last_held + DAY))
    if Trade.objects.filter(trade_date__lt=month_start(month, 1)).exists():
        return month
    return month_start(min(settled, last_held + DAY))
