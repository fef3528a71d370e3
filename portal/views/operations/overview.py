"""The state of each recent day, with the action that it needs beside it."""

from collections.abc import Iterator
from functools import partial

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from contracts.tables import DATE
from foundation import broker, clock
from foundation.days import DAY
from foundation.wording import some_of
from indexes.queries.prices import current_curves
from indexes.tables import method_badge
from pagekit.blocks import Block, Fact, Facts, Message
from pagekit.controls import button, links
from pagekit.formatting import show
from pagekit.forms import RangeFilter
from pagekit.pages import page
from pagekit.tables import Column, Table, number
from portal import status
from portal.models import Job
from portal.views.operations import for_operators
from portal.views.operations.backup import backup_url
from portal.views.operations.blockers import blockers
from portal.views.operations.challenges import challenges
from portal.views.operations.marking import marking_choices
from portal.views.operations.member_changes import member_changes
from portal.views.start.checklist import checklist, missing_prices
from settlement import tables
from settlement.queries.codes import twin_warnings
from settlement.queries.pending import correction_gaps, has_late_inputs, next_day_gaps
from settlement.queries.state import Gap, latest_run, next_day, settled_through

# isort: split
# Kept for the promise to programs written against version 1.0.
from portal.views.operations.challenges import decide as decide
from portal.views.operations.corrections import corrections as corrections


class _Days(RangeFilter):
    longest = 92


@for_operators
def overview(request: HttpRequest) -> HttpResponseBase:
    """Shows what needs an operator, the state of each recent day, and the latest jobs."""
    today = clock.today()
    yesterday = today - DAY
    form = _Days(request, last=today + DAY, days=15)
    is_stale = has_late_inputs()
    gaps = correction_gaps() if is_stale else []
    gaps = [gap for gap in gaps + next_day_gaps() if gap.day <= today]
    missing = missing_prices(yesterday)
    has_settled = settled_through() is not None
    is_in_use = has_settled or current_curves().exists()
    can_download = is_in_use and bool(settings.PORTAL_SOURCES)
    first, last = form.days()
    days = status.day_rows(first, last, gaps)
    has_figures = any(day["published"] or day["prices"] or day["trades"] for day in days)
    shows_days = is_in_use or has_figures or bool(request.GET)
    may_write_notices = request.user.has_perm("contracts.add_notice")
    stale = _("Trades or prices of settled days have changed. The next settlement books the differences.")
    lacking = _("The book lacks prices for some days up to yesterday.")
    return page(
        request,
        _("Operations"),
        None if has_settled else checklist(missing, yesterday),
        *_health(missing),
        None if gaps else _catch_up(request),
        Message(lacking, url=reverse("start"), link=_("See all that is missing")) if missing else None,
        Message(stale, url=reverse("corrections"), link=_("Preview")) if is_stale else None,
        blockers(gaps) if gaps else None,
        *marking_choices(missing, yesterday),
        challenges(request),
        member_changes(),
        _days_table(request, days, can_download=can_download) if shows_days else None,
        _jobs_table(),
        filters=form if shows_days else None,
        actions=[(reverse("write-notice"), _("Write a notice"))] if may_write_notices else [],
    )


def _days_table(request: HttpRequest, days: list[status.DayRow], *, can_download: bool) -> Table:
    states = {"settled": _("Settled"), "blocked": _("Blocked"), "waiting": _("Not settled")}
    columns = [
        DATE,
        Column("arrived", _("Spot and gas prices")),
        Column("incomplete", _("Incomplete")),
        number("published", _("Indexes"), badge=lambda row: method_badge(row["method"])),
        number("due", _("Out of")),
        number("prices", _("Settlement prices")),
        number("trades", _("Trades")),
        Column("state", _("State"), words=states),
        tables.AMOUNT.named("rounding_eur", _("Rounding of payments")),
        Column("action", _("Action"), draw=partial(_day_action, request, can_download)),
    ]
    return Table("days", columns, days, "", title=_("Recent days"))


def _health(missing: list[Gap]) -> Iterator[Block]:
    workers = _("None: jobs run in the web server")
    if broker.has_workers():
        try:
            workers = ", ".join(broker.workers())
        except broker.BrokerDown as down:
            workers = ""
            yield Message(down.message, warning=True)
        else:
            if not workers:
                yield Message(_("No worker answers. Jobs wait until one is started."), warning=True)
    for warning in twin_warnings():
        yield Message(warning, warning=True)
    if overdue := list(status.overdue_work()):
        yield Message(_("Overdue work"), overdue, warning=True)
    incomplete = status.days_short_of_prices(missing)
    facts = [
        Fact(_("Settled through"), settled_through()),
        Fact(_("Incomplete days of prices"), len(incomplete), url=reverse("backup")),
    ]
    if incomplete:
        latest_five = reversed(incomplete[-5:])
        latest = some_of([show(day) for day in latest_five], len(incomplete))
        facts.append(Fact(_("Absent or partial"), latest))
    yield Facts([*facts, Fact(_("Workers"), workers or None)], half=True)


def _catch_up(request: HttpRequest) -> Message | None:
    """The first unsettled day may lie before the days in the table."""
    due = next_day(latest_run())
    yesterday = clock.today() - DAY
    if due is None or due > yesterday:
        return None
    return Message(button(request, reverse("start-settle"), _("Settle as far as the prices reach"), "day", yesterday))


def _day_action(request: HttpRequest, can_download: bool, row: status.DayRow) -> SafeString:
    day = row["date"]
    if row["incomplete"]:
        return links((backup_url(day, row["incomplete"].split()), _("Backup values")))
    if row["state"] == "blocked":
        return links(("#blockers", _("See what is missing")))
    has_spanish_prices = "ES" in row["arrived"].split()
    if can_download and not has_spanish_prices:
        return button(request, reverse("start-fetch"), _("Download"), "day", day)
    if row["state"] == "waiting" and has_spanish_prices and day <= clock.today():
        return button(request, reverse("start-settle"), _("Settle through this day"), "day", day)
    return SafeString()


def _jobs_table() -> Table:
    columns = [
        Column("kind", _("Job"), words=dict(Job.Kind.choices), link=lambda row: reverse("job", args=[row["id"]])),
        Column("state", _("State"), words=dict(Job.State.choices)),
        Column("actor", _("By")),
        Column("created_at", _("When")),
    ]
    jobs = Job.objects.order_by("-pk").values("id", "kind", "state", "actor", "created_at")
    return Table("jobs", columns, jobs, _("No job has been started from these pages."), page_size=8, title=_("Jobs"))
