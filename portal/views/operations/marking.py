"""The choices to settle without settlement prices, and to mark those days once the prices have come."""

from collections.abc import Iterator, Sequence
from datetime import date

from django.core.cache import caches
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from foundation import db
from foundation.days import DAY
from pagekit.blocks import Custom
from pagekit.formatting import show
from portal import jobs
from portal.forms import DayForm
from portal.models import Job
from portal.views.operations import for_operators
from portal.views.uploads.desks import Desk, follow
from settlement.queries.markings import all_unmarked
from settlement.queries.needs import markable_days
from settlement.queries.state import Gap, newest_marks, settled_through


def marking_choices(gaps: Sequence[Gap], last: date) -> Iterator[Custom]:
    """Yields a block for each choice that would change something. `gaps` are what the book lacks up to `last`."""
    yield from _without_prices(gaps, last)
    yield from _mark_again()


def _choice(text: str, label: str = "", url_name: str = "", day: date | None = None) -> Custom:
    values = {"text": text, "label": label, "url": reverse(url_name) if url_name else "", "day": day}
    return Custom("blocks/choice.html", values)


def _without_prices(gaps: Sequence[Gap], last: date) -> Iterator[Custom]:
    # Nothing stands in for an index, so the first missing one ends the run.
    eves_of_missing_indexes = [gap.day - DAY for gap in gaps if gap.is_index]
    reach = min([last, *eves_of_missing_indexes])
    if any(not gap.is_index and gap.day <= reach for gap in gaps):
        text = _(
            "You can also settle without OMIP's settlement prices. A future then books no price move on a day that "
            "lacks its price, and catches up on the next day that has one, or as it delivers."
        )
        label = _("Settle without prices through {day}").format(day=show(reach))
        yield _choice(text, label, "settle-without-prices", reach)


def _mark_again() -> Iterator[Custom]:
    unmarked = {marking.day for marking in all_unmarked(newest_marks().marking_mark)}
    if not unmarked:
        return
    markable = _count_markable_days()
    if not markable:
        text = _("Unmarked trading days: {count}. Once their settlement prices are imported, you can mark them here.")
        yield _choice(text.format(count=show(len(unmarked))))
        return
    text = _(
        "Unmarked trading days whose prices have come since: {count}. Marking them books each day's own price move "
        "as a correction, so that the days agree with the clearing house's."
    )
    yield _choice(text.format(count=show(markable)), _("Mark these days"), "mark-again", settled_through())


def _count_markable_days() -> int:
    """Kept until the next write."""

    def count() -> int:
        return len({markable.day for markable in markable_days()})

    with db.reading():
        return caches["pages"].get_or_set(f"markable:{db.stamp('market')}", count, 3600) or 0


@for_operators
@require_POST
def start_settlement(request: HttpRequest, choice: str) -> HttpResponseBase:
    """Starts a settlement with one of the two choices, which is an argument of `settle`."""
    options = {"day": DayForm(request.POST).chosen().isoformat(), choice: True}
    job = jobs.start(Job.Kind.SETTLE, options, request.user.get_username())
    return follow(request, Desk(), job)
