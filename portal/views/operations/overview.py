"""The state of each recent day, with the action that it needs beside it."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from functools import partial
from itertools import islice
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from contracts.tables import CONTRACT, DATE, PRICE
from foundation import broker, clock, db
from foundation.days import DAY
from foundation.wording import some_of
from indexes.operations.publishing import decide_challenge
from indexes.queries.prices import current_curves
from indexes.queries.publications import index_row, open_challenges, shown
from indexes.rules.catalogue import INDEXES
from indexes.tables import INDEX, VALUE, method_badge
from pagekit.blocks import Block, Fact, Facts, Message
from pagekit.controls import button, buttons, links
from pagekit.formatting import show, with_local_dates
from pagekit.forms import RangeFilter
from pagekit.pages import page
from pagekit.tables import Column, Row, Table, number
from portal import status
from portal.models import Job
from portal.views.operations import for_operators
from portal.views.operations.backup import backup_url
from portal.views.start.checklist import checklist, missing_prices
from settlement import tables
from settlement.queries.codes import twin_warnings
from settlement.queries.gaps import needs
from settlement.queries.pending import correction_gaps, has_late_inputs, next_day_gaps, pending_corrections
from settlement.queries.state import Gap, latest_run, next_day, settled_through

MOST_PREVIEWED = 50_000


class _Days(RangeFilter):
    longest = 92


@for_operators
def overview(request: HttpRequest) -> HttpResponseBase:
    form = _Days(request, last=clock.today() + DAY, days=15)
    is_stale = has_late_inputs()
    gaps = [gap for gap in (correction_gaps() if is_stale else []) + next_day_gaps() if gap.day <= clock.today()]
    yesterday, is_running = clock.today() - DAY, settled_through() is not None
    missing = missing_prices(yesterday)
    has_prices = current_curves().exists()
    can_download = bool(settings.PORTAL_SOURCES) and (is_running or has_prices)
    days = status.day_rows(*form.days(), gaps)
    shows_days = is_running or has_prices or any(day["published"] or day["prices"] or day["trades"] for day in days)
    shows_days = shows_days or bool(request.GET)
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
    stale = _("Inputs of settled days have changed. The next settlement books the differences.")
    lacking = _("The book lacks prices for some days up to yesterday.")
    return page(
        request,
        _("Operations"),
        None if is_running else checklist(missing, yesterday),
        *_health(missing),
        None if gaps else _catch_up(request),
        Message(lacking, url=reverse("start"), link=_("See all that is missing")) if missing else None,
        Message(stale, url=reverse("corrections"), link=_("Preview")) if is_stale else None,
        _blockers(gaps) if gaps else None,
        _challenges(request),
        Table("days", columns, days, "", title=_("Recent days")) if shows_days else None,
        _jobs(),
        filters=form if shows_days else None,
    )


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
    yield from (Message(text, warning=True) for text in twin_warnings())
    if overdue := list(status.overdue_work()):
        yield Message(_("Overdue work"), overdue, warning=True)
    incomplete = status.days_short_of_prices(missing)
    facts = [
        Fact(_("Settled through"), settled_through()),
        Fact(_("Incomplete days of prices"), len(incomplete), url=reverse("backup")),
    ]
    if incomplete:
        latest = some_of([show(day) for day in incomplete[:-6:-1]], len(incomplete))
        facts.append(Fact(_("Absent or partial"), latest))
    yield Facts([*facts, Fact(_("Workers"), workers or None)], half=True)


def _catch_up(request: HttpRequest) -> Message | None:
    """The first unsettled day may lie before the days in the table."""
    due, yesterday = next_day(latest_run()), clock.today() - DAY
    if due is None or due > yesterday:
        return None
    return Message(button(request, reverse("start-settle"), _("Settle as far as the prices reach"), "day", yesterday))


def _day_action(request: HttpRequest, can_download: bool, row: Row) -> SafeString:
    day = row["date"]
    if row["incomplete"]:
        return links((backup_url(day, row["incomplete"].split()), _("Backup values")))
    if row["state"] == "blocked":
        return links(("#blockers", _("See what is missing")))
    if can_download and "ES" not in row["arrived"].split():
        return button(request, reverse("start-fetch"), _("Download"), "day", day)
    if row["state"] == "waiting" and "ES" in row["arrived"].split() and day <= clock.today():
        return button(request, reverse("start-settle"), _("Settle through this day"), "day", day)
    return SafeString()


def _blockers(gaps: list[Gap]) -> Table:
    def action(row: Row) -> SafeString:
        if not row["is_index"]:
            return links((reverse("needed-prices"), _("Enter prices")))
        day, code = row["first"], row["subjects"][0]
        backup = backup_url(day, INDEXES[code].zones_on(day), code)
        return links((reverse("upload"), _("Upload")), (backup, _("Backup values")))

    kind = Column("is_index", _("Missing"), words={True: _("Index"), False: _("Settlement price")})
    columns = [
        DATE.named("day", _("From")),
        kind.as_minor(),
        Column("subject", _("Subject"), wraps=True),
        DATE.named("last", _("To")),
        Column("trades", _("Trades"), wraps=True, text=with_local_dates),
        Column("accounts", _("Accounts"), wraps=True, minor=True),
        Column("action", _("Action"), draw=action),
    ]
    found = needs(gaps)
    rows = [need._asdict() | {"day": need.first, "subject": ", ".join(need.subjects)} for need in found]
    note = _("If a late trade's date is wrong, cancel the trade, and settlement goes on.")
    note = note if any(need.is_late for need in found) else ""
    return Table("blockers", columns, rows, "", page_size=10, title=_("What blocks settlement"), note=note)


def _challenges(request: HttpRequest) -> Table | None:
    def choose(row: Row) -> SafeString:
        url = reverse("decide", args=[row["index"], row["date"]])
        choices = {"accept": _("Replace"), "keep": _("Keep"), "accept-day": _("Replace all of this day")}
        return buttons(request, url, choices)

    rows = [
        index_row((p.index, p.day, p.value, p.revision, p.method, p.pk)) | {"computed": shown(p.index, challenge.value)}
        for challenge in open_challenges()
        for p in [challenge.publication]
    ]
    columns = [
        DATE,
        INDEX,
        VALUE,
        PRICE.named("computed", _("From the prices")),
        Column("action", _("Action"), draw=choose),
    ]
    note = _("Prices have arrived for these imported or backup values. Each stands until you replace it.")
    return Table("choices", columns, rows, "", title=_("Your choice is needed"), note=note) if rows else None


def _jobs() -> Table:
    columns = [
        Column("kind", _("Job"), words=dict(Job.Kind.choices), link=lambda row: reverse("job", args=[row["id"]])),
        Column("state", _("State"), words=dict(Job.State.choices)),
        Column("actor", _("By")),
        Column("created_at", _("When")),
    ]
    jobs = Job.objects.order_by("-pk").values("id", "kind", "state", "actor", "created_at")
    return Table("jobs", columns, jobs, _("No job has been started from these pages."), page_size=8, title=_("Jobs"))


@for_operators
@require_POST
def decide(request: HttpRequest, code: str, day: date) -> HttpResponseBase:
    of_the_day = open_challenges().filter(publication__day=day).values_list("publication__index", flat=True)
    with db.writing():
        for chosen in list(of_the_day) if "accept-day" in request.POST else [code]:
            is_accepted = "accept" in request.POST or "accept-day" in request.POST
            decide_challenge(chosen, day, accept=is_accepted, actor=request.user.get_username())
    messages.success(request, _("Saved."))
    return redirect("operations")


@for_operators
def corrections(request: HttpRequest) -> HttpResponseBase:
    title = _("Corrections")
    if gaps := correction_gaps():
        return page(request, title, _blockers(gaps))
    rows = list(islice(pending_corrections(), MOST_PREVIEWED + 1))
    net: dict[str, Any] = defaultdict(int)
    for row in rows:
        net[row["account"]] += row["amount_eur"]
    sums = [{"account": account, "amount_eur": amount} for account, amount in sorted(net.items())]
    is_whole = len(rows) <= MOST_PREVIEWED
    nothing = _("Nothing would change. Revised prices, late trades and cancellations show here before they are booked.")
    book = button(request, reverse("start-settle"), _("Book the corrections"), "day", settled_through())
    return page(
        request,
        title,
        None if is_whole else Message(_("Only the first lines show here; settle --dry-run lists all."), warning=True),
        Message(book) if has_late_inputs() else None,
        Table("net", [tables.ACCOUNT, tables.AMOUNT], sums, "", title=_("Net effect")) if rows and is_whole else None,
        Table(
            "lines",
            [DATE, tables.ACCOUNT, CONTRACT, tables.KIND, tables.AMOUNT, tables.CAUSE],
            rows,
            nothing,
            title=_("Lines"),
        ),
        intro=_("A preview. Payments already issued stay as they are; the differences go into the next ones."),
    )
