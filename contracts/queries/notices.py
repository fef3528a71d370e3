"""Published notices, and the calendar's events."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import cache

from django.db.models import Exists, OuterRef, Q, QuerySet

from contracts import labels
from contracts.models import Notice
from contracts.rules.calendar import holidays
from contracts.rules.market import Contract, Market
from contracts.rules.periods import MONTHS_IN
from foundation.days import SATURDAY, each_day
from foundation.messages import message as _

_SEARCHED = ("number", "title", "text", "title_pt", "text_pt", "title_es", "text_es")


def published() -> QuerySet[Notice]:
    """Returns every version of a notice that is no draft."""
    return Notice.objects.filter(published_at__isnull=False)


def latest_versions(search: str = "") -> QuerySet[Notice]:
    """Returns the newest published version of each notice, newest first."""
    notices = _latest_versions().all()
    for word in search.split()[:8]:
        in_some_field = Q()
        for field in _SEARCHED:
            in_some_field |= Q(**{f"{field}__icontains": word})
        notices = notices.filter(in_some_field)
    return notices


@cache
def _latest_versions() -> QuerySet[Notice]:
    """Takes longer to build than to run, so it is built once. Run only copies of it, or it would keep its rows."""
    later = published().filter(number=OuterRef("number"), version__gt=OuterRef("version"))
    return published().exclude(Exists(later)).order_by("-published_at", "-pk")


def notice_rows(notices: Iterable[Notice]) -> Iterator[dict[str, object]]:
    """Yields each notice's fields and address, with its title and text in the reader's language."""
    for notice in notices:
        for_reader = {"title": notice.local_title, "text": notice.local_text, "url": notice.get_absolute_url()}
        yield vars(notice) | for_reader


@dataclass(frozen=True)
class Event:
    day: date
    kind: str
    subject: str
    contract: Contract | None = None


def calendar_events(market: Market, first: date, last: date, product: str = "") -> list[Event]:
    """Returns the closed and the opened days, and the last trading days of months and longer contracts."""
    events = []
    for day in each_day(first, last):
        holiday = holidays(day.year).get(day)
        if day in market.calendar.opened:
            events.append(Event(day, "opened", _("Opened by notice")))
        elif holiday:
            events.append(Event(day, "closed", str(labels.HOLIDAYS[holiday])))
        elif day.weekday() < SATURDAY and day in market.calendar.closed:
            events.append(Event(day, "closed", _("Closed by notice")))
    for contract in market.listed(first, last, [product] if product else None, tenors=tuple(MONTHS_IN)):
        if contract.last_trading_day <= last:
            kind = "cascade" if contract.period.children() else "expiry"
            events.append(Event(contract.last_trading_day, kind, contract.name, contract))
    return sorted(events, key=lambda event: event.day)
