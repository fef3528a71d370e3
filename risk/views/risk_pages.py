"""What the pages of risk share."""

from dataclasses import replace
from datetime import date
from typing import NamedTuple

from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from forward_curve.queries.extracts import latest_curve_day
from foundation import clock
from foundation.messages import joined, labelled
from pagekit.blocks import Block, Message
from pagekit.pages import page, refused
from risk import tables
from risk.forms import FirmFilter
from risk.queries.firm import Firm, firm_profiles
from risk.queries.profiles import profiles_of
from risk.queries.value_at_risk import NETS_TO_NOTHING, Position, has_only_profiles
from risk.rules.exposure import is_open
from settlement.forms import AccountDayFilter, AccountFilter
from settlement.queries.book import pending_book
from settlement.queries.positions import books
from settlement.queries.state import Accounts, latest_run, settled_through
from settlement.rules.margins import Book
from settlement.views.records import corrections_waiting, nothing_settled
from settlement.views.results import member_url


class Side(NamedTuple):
    """Tells the whole firm's blocks from those of the contracts alone. Without a profile, it marks nothing."""

    prefix: str
    label: str

    def name(self, name: str) -> str:
        """Returns a block's name on this side."""
        return self.prefix + name

    def title(self, title: str) -> str:
        """Returns a title or a label on this side."""
        return f"{self.label} · {title}" if self.label else title

    def marked(self, message: Message) -> Message:
        """Returns the message, with the side that it is about."""
        return replace(message, text=labelled(self.label, message.text)) if self.label else message


def firms_side() -> Side:
    """Returns the side of the contracts together with the profiles."""
    return Side("firm_", _("The whole firm"))


def contracts_side(*, has_profiles: bool) -> Side:
    """Returns the side of the contracts alone."""
    return Side("", _("Contracts alone") if has_profiles else "")


def last_close() -> date:
    """Returns the day that a page shows unless another is chosen."""
    if through := settled_through():
        return through
    return latest_curve_day() if has_only_profiles() else clock.today()


def other_pages(title: str, form: AccountFilter) -> list[tuple[str, str]]:
    """Returns the address and the title of each other page of risk. They keep the account and the horizon."""
    pages = {"": _("Value at risk"), "scenarios/": _("Scenarios"), "what-if/": _("What if")}
    if profiles_of(form.accounts()).exists():
        pages["equivalent/"] = _("Equivalent position")
    pages["backtest/"] = _("Back-test")
    through = form.values().get("through")
    links = []
    for path, label in pages.items():
        if label != title:
            links.append((member_url(f"risk/{path}", form, through=through), label))
    return links


def risk_page(request: HttpRequest, title: str, form: AccountFilter, *blocks: Block | None) -> HttpResponseBase:
    """Returns a page of figures that count only settled trades."""
    actions = other_pages(title, form)
    return page(request, title, _not_counted(form), *blocks, filters=form, actions=actions, intro=tables.ESTIMATE)


def _not_counted(form: AccountFilter) -> Block | None:
    """Returns a warning if trades or corrections still wait to be booked."""
    if pending_book(form.accounts(), latest_run()):
        return Message(_("Some trades are not settled yet, and are not in these figures."), warning=True)
    return corrections_waiting(form.accounts())


def not_settled(form: AccountDayFilter) -> Message | None:
    """Returns what to say in place of the figures, if the chosen close is not settled."""
    through = settled_through()
    if through is None and has_only_profiles():
        return None
    return nothing_settled(through) if through is None or form.values()["on"] > through else None


def why_no_exposure(form: AccountDayFilter, position: Position) -> str:
    """Returns what to say if a position of the accounts shown has no net MWh in any month."""
    return why_flat(form.accounts(), form.values()["on"], position)


def why_flat(accounts: Accounts, day: date, position: Position) -> str:
    """Returns why these accounts' position at a close has no net MWh in any month."""
    holds_positions = any(is_open(book, day) for _account, book in books(accounts, day))
    if holds_positions or position.nets_to_nothing:
        return str(NETS_TO_NOTHING)
    if pending_book(accounts, latest_run()):
        return _("No settled position was open at this close.")
    return _("There are no open positions.")


def lacking_prices(position: Position) -> Message | None:
    """Returns why the book has no figure, with the prices that would give it one."""
    reason = position.why_no_figure()
    if not reason:
        return None
    rule = _(
        "A past day is used only if a price move is known on it for every delivery month of the book. An operator "
        "can load more prices."
    )
    return Message(joined(" ", [reason, rule]), position.lacking(), warning=True)


def firm_chosen(form: FirmFilter) -> Firm | None:
    """Returns the profiles of the chosen accounts, or None if they have none."""
    profiles = firm_profiles(form.accounts())
    return Firm(profiles, form.values()["on"], form.horizon()) if profiles else None


def firm_remarks(firm: Firm, form: FirmFilter, book: Book | None = None) -> Message:
    """Returns what the whole firm's figures leave out, or why there are none."""
    if not firm.is_whole:
        return refused(firm.why_not_whole())
    scope, *others = firm.remarks(book)
    address = member_url("risk/equivalent/", form, **form.dates())
    return Message(scope, others, url=address, link=_("Equivalent position"))
