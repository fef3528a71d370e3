"""For the operations page: what has arrived, what is published and settled, and what is overdue."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from typing import Any

from django.db.models import Count
from django.utils import timezone

from contracts.queries.market import current_market
from contracts.queries.prices import current_prices
from foundation import broker, clock
from foundation.days import DAY, each_day
from foundation.messages import message as _
from indexes.models import GasQuote
from indexes.queries.prices import current_curves
from indexes.queries.publications import current_publications, points_on
from indexes.rules.catalogue import DOUBTFUL, INDEXES
from pagekit.formatting import show
from portal import jobs
from portal.models import Cycle
from settlement.models import Trade
from settlement.queries.payments import rounding_differences
from settlement.queries.state import Gap, latest_run, next_day, settled_through

# Beat's longest gap between cycles is eight hours.
CYCLE_OVERDUE = timedelta(hours=10)


def day_rows(first: date, last: date, gaps: list[Gap]) -> list[dict[str, Any]]:
    days, calendar, through = list(each_day(first, last)), current_market().calendar, settled_through()
    arrived: dict[date, list[str]] = defaultdict(list)
    curves = current_curves().filter(day__range=(first, last)).order_by("zone")
    whole = {(day, zone): complete for day, zone, complete in curves.values_list("day", "zone", "complete")}
    for day, zone in (key for key, complete in whole.items() if complete):
        arrived[day].append(zone)
    quotes = GasQuote.objects.filter(first_delivery_day__range=(first - 5 * DAY, last)).order_by("hub")
    for hub, start, end in quotes.values_list("hub", "first_delivery_day", "last_delivery_day"):
        for day in each_day(start, end):
            arrived[day].append(hub)
    prices = dict(current_prices().filter(day__range=(first, last)).values_list("day").annotate(count=Count("pk")))
    trades = dict(
        Trade.objects.filter(trade_date__range=(first, last)).values_list("trade_date").annotate(count=Count("pk"))
    )
    published, rounding, blocked = points_on(days), rounding_differences(first, last), {gap.day for gap in gaps}
    return [
        {
            "date": day,
            "arrived": " ".join(dict.fromkeys(arrived[day])),
            "incomplete": " ".join(zone for (on, zone), complete in whole.items() if on == day and not complete),
            "published": sum((code, day) in published for code in INDEXES),
            "due": sum(index.exists_on(day) for index in INDEXES.values()),
            "method": next(
                (p.method for (_code, on), p in published.items() if on == day and p.method in DOUBTFUL), ""
            ),
            "prices": prices.get(day, 0) if calendar.is_open(day) else None,
            "trades": trades.get(day, 0),
            "state": "blocked" if day in blocked else "settled" if through and day <= through else "waiting",
            "rounding_eur": rounding.get(day),
        }
        for day in reversed(days)
    ]


def days_short_of_prices(gaps: Iterable[Gap]) -> list[date]:
    """Days whose spot prices are partial, absent between days of OMIE's that are held, or absent and needed."""
    days = set(current_curves().filter(complete=False).values_list("day", flat=True))
    for zone, code in (("ES", "SPEL-BASE"), ("PT", "PTEL-BASE")):
        if held := set(current_curves().filter(zone=zone).values_list("day", flat=True)):
            # An imported or backup value stands in for its day's prices.
            valued = current_publications().filter(index=code).values_list("day", flat=True)
            days |= set(each_day(min(held), max(held))) - held - set(valued)
    return sorted(days | {gap.day for gap in gaps if gap.is_index and INDEXES[gap.subject].zones})


def overdue_work() -> Iterator[str]:
    due = next_day(latest_run())
    if due and due < clock.today():
        yield _("Settlement is overdue from {day}.").format(day=show(due))
    last = Cycle.objects.order_by("-finished_at").first()
    if last and last.finished_at < timezone.now() - (CYCLE_OVERDUE if broker.has_workers() else DAY + CYCLE_OVERDUE):
        yield _("The daily cycle last finished at {time}.").format(time=show(last.finished_at))
    elif last is None and broker.has_workers():
        yield _("The daily cycle has never run. Is beat running?")
    for job in jobs.overdue():
        yield _("Job {job} has made no progress since {time}. Open it to run it again.").format(
            job=job.pk, time=show(job.touched_at)
        )
