"""For the operations page: what has arrived, what is published and settled, and what is overdue."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from decimal import Decimal
from typing import TypedDict

from django.db.models import Count, Max, Min
from django.utils import timezone

from contracts.queries.market import current_market
from contracts.queries.prices import current_prices
from foundation import broker, clock, db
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


class DayRow(TypedDict):
    date: date
    # The zones and hubs whose prices are whole, and the zones whose prices are not.
    arrived: str
    incomplete: str
    # How many index values there are, and how many there should be.
    published: int
    due: int
    # That of the first doubtful value, if there is one.
    method: str
    # How many settlement prices there are; None on a day without trading.
    prices: int | None
    trades: int
    state: str
    rounding_eur: Decimal | None


def day_rows(first: date, last: date, gaps: list[Gap]) -> list[DayRow]:
    """Returns the state of each of these days, newest first. `gaps` are what blocks settlement."""
    days = list(each_day(first, last))
    calendar = current_market().calendar
    whole_zones = _zones_by_day(first, last, complete=True)
    partial_zones = _zones_by_day(first, last, complete=False)
    hubs = _hubs_by_day(first, last)
    published: Counter[date] = Counter()
    doubtful_methods: dict[date, str] = {}
    for point in points_on(days).values():
        published[point.day] += 1
        if point.method in DOUBTFUL:
            doubtful_methods.setdefault(point.day, point.method)
    prices = current_prices().filter(day__range=(first, last))
    price_counts = dict(prices.values_list("day").annotate(count=Count("pk")))
    trades = Trade.objects.filter(trade_date__range=(first, last))
    trade_counts = dict(trades.values_list("trade_date").annotate(count=Count("*")))
    rounding = rounding_differences(first, last)
    blocked = {gap.day for gap in gaps}
    last_settled = settled_through()
    return [
        DayRow(
            date=day,
            arrived=" ".join(whole_zones[day] + hubs[day]),
            incomplete=" ".join(partial_zones[day]),
            published=published[day],
            due=sum(index.exists_on(day) for index in INDEXES.values()),
            method=doubtful_methods.get(day, ""),
            prices=price_counts.get(day, 0) if calendar.is_open(day) else None,
            trades=trade_counts.get(day, 0),
            state=_state_of(day, blocked, last_settled),
            rounding_eur=rounding.get(day),
        )
        for day in reversed(days)
    ]


def _zones_by_day(first: date, last: date, *, complete: bool) -> defaultdict[date, list[str]]:
    zones = defaultdict(list)
    curves = current_curves().filter(day__range=(first, last), complete=complete).order_by("zone")
    for day, zone in curves.values_list("day", "zone"):
        zones[day].append(zone)
    return zones


def _hubs_by_day(first: date, last: date) -> defaultdict[date, list[str]]:
    hubs: defaultdict[date, list[str]] = defaultdict(list)
    # A quote for several days may start before the first.
    quotes = GasQuote.objects.filter(first_delivery_day__range=(first - 5 * DAY, last)).order_by("hub")
    for hub, start, end in quotes.values_list("hub", "first_delivery_day", "last_delivery_day"):
        for day in each_day(start, end):
            if hub not in hubs[day]:
                hubs[day].append(hub)
    return hubs


def _state_of(day: date, blocked: set[date], last_settled: date | None) -> str:
    if day in blocked:
        return "blocked"
    if last_settled and day <= last_settled:
        return "settled"
    return "waiting"


def days_short_of_prices(gaps: Iterable[Gap]) -> list[date]:
    """Returns the days whose spot prices are partial, absent between held days of OMIE's, or absent and needed."""
    days = set(current_curves().filter(complete=False).values_list("day", flat=True))
    for zone, code in (("ES", "SPEL-BASE"), ("PT", "PTEL-BASE")):
        if holes := _holes_in(zone):
            # An imported or backup value stands in for its day's prices.
            valued = current_publications().filter(index=code, day__range=(min(holes), max(holes)))
            days |= holes - set(valued.values_list("day", flat=True))
    needed = {gap.day for gap in gaps if gap.is_index and INDEXES[gap.subject].zones}
    return sorted(days | needed)


def _holes_in(zone: str) -> set[date]:
    """The days without prices that lie between days with prices."""
    curves = current_curves().filter(zone=zone)
    span = curves.aggregate(first=Min("day"), last=Max("day"), days=Count("day"))
    # Holes are rare, and counting the days is much quicker than reading them.
    if not span["days"] or span["days"] > (span["last"] - span["first"]).days:
        return set()
    held = {day for (day,) in db.plain_rows(curves.values_list("day"))}
    return set(each_day(span["first"], span["last"])) - held


def overdue_work() -> Iterator[str]:
    """Yields a sentence for each piece of work that should have been done by now."""
    due = next_day(latest_run())
    if due and due < clock.today():
        yield _("Settlement is overdue from {day}.").format(day=show(due))
    last = Cycle.objects.order_by("-finished_at").first()
    # Without workers there is no beat, and the cycle may run only once a day.
    longest_gap = CYCLE_OVERDUE if broker.has_workers() else DAY + CYCLE_OVERDUE
    if last and last.finished_at < timezone.now() - longest_gap:
        yield _("The daily cycle last finished at {time}.").format(time=show(last.finished_at))
    elif last is None and broker.has_workers():
        yield _("The daily cycle has never run. Check that its scheduler, Celery beat, is running.")
    for job in jobs.overdue():
        yield _("Job {job} has made no progress since {time}. Open it to run it again.").format(
            job=job.pk, time=show(job.touched_at)
        )
