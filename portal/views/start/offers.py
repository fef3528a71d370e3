"""The downloads that the checklist offers, each with its size and the time that it takes."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from django.conf import settings
from django.urls import reverse
from django.utils.translation import gettext as _

from pagekit.formatting import show
from portal import jobs
from portal.downloads.plans import Plan, book_gaps, plan_for
from portal.downloads.sources import OMIP_PAGES, OMIP_TERMS_URL, sources_on
from settlement.queries.state import Gap


class Offer(NamedTuple):
    """A button. `name` is what it posts."""

    name: str
    label: str
    purpose: str
    size: str
    # Its size once OMIP's pages are ticked.
    size_with_pages: str


class Downloads(NamedTuple):
    last: date
    offers: Sequence[Offer] = ()
    # The page of a download that has not finished.
    running_url: str = ""
    # Whether OMIP's pages are off and can be ticked, or were ticked and can be turned off.
    can_tick: bool = False
    can_untick: bool = False
    terms_url: str = OMIP_TERMS_URL


def downloads_for(blocking: Sequence[Gap], last: date, *, has_book: bool) -> Downloads | None:
    """Returns what can be downloaded up to `last`, given the gaps that block settlement; None if there is nothing."""
    if not settings.PORTAL_SOURCES:
        return None
    sources = sources_on()
    can_untick = OMIP_PAGES in sources and OMIP_PAGES not in settings.PORTAL_SOURCES
    if running := jobs.running_book_download():
        return Downloads(last, running_url=reverse("job", args=[running.pk]), can_untick=can_untick)
    offers = _offers(book_gaps(last, blocking), last, sources) if has_book else []
    if not offers and not can_untick:
        return None
    return Downloads(last, offers, can_tick=OMIP_PAGES not in sources, can_untick=can_untick)


def _offers(gaps: Sequence[Gap], last: date, sources: Sequence[str]) -> list[Offer]:
    needed, needed_with_pages = _plans(gaps, last, sources, with_history=False)
    history, history_with_pages = _plans(gaps, last, sources, with_history=True)
    offers = []
    if not needed_with_pages.is_empty or not needed.is_empty:
        label = _("Download OMIP's prices") if needed.is_empty else _("Download the missing days")
        purpose = _("This downloads the prices that are needed to settle and value the book.")
        offers.append(Offer("needed", label, purpose, _size(needed), _size(needed_with_pages)))
    if history_with_pages != needed_with_pages:
        purpose = _("This also downloads the past prices that the value at risk and the forward curve need.")
        offers.append(Offer("history", _("Download with history"), purpose, _size(history), _size(history_with_pages)))
    return offers


def _plans(gaps: Sequence[Gap], last: date, sources: Sequence[str], *, with_history: bool) -> tuple[Plan, Plan]:
    """The plan as the sources stand, and with OMIP's pages on."""
    plan = plan_for(gaps, last, with_history=with_history, sources=sources)
    if OMIP_PAGES in sources:
        return plan, plan
    return plan, plan_for(gaps, last, with_history=with_history, sources=[*sources, OMIP_PAGES])


def _size(plan: Plan) -> str:
    if plan.is_empty:
        return _("Tick the box above first.")
    size = _("Pages of OMIP: {pages}. Other files: {files}. Time: about {minutes} min.")
    return size.format(pages=show(len(plan.pages)), files=show(plan.files), minutes=show(plan.minutes))
