"""One publication: its prices, weights, arithmetic and revisions."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Any

from django.http import Http404, HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from contracts.labels import GAS_BASES
from contracts.tables import DAYS, PRICE, PRICE_UNIT, REVISION
from foundation.days import period_starts
from foundation.exact import price_decimal
from foundation.models import Source
from indexes import labels, tables
from indexes.models import Publication, SpotCurve
from indexes.queries.publications import curves_used, is_weighted_by_period, quotes_used, revisions, shown
from indexes.rules.catalogue import INDEXES, Formula, Method
from indexes.rules.power import work_out
from pagekit import charts
from pagekit.blocks import Block, Fact, Facts, Message
from pagekit.caching import read_only_page
from pagekit.formatting import show
from pagekit.pages import page
from pagekit.tables import Column, Table, number


@read_only_page
def publication_page(request: HttpRequest, code: str, day: date) -> HttpResponseBase:
    history = list(revisions(code, day))
    asked = request.GET.get("revision")
    publication = next((p for p in reversed(history) if asked in (None, str(p.revision))), None)
    if publication is None:
        raise Http404
    index, private = INDEXES[code], request.user.is_staff
    facts = [
        Fact(_("Value"), shown(code, publication.value), PRICE_UNIT),
        Fact(_("Method"), labels.METHODS[publication.method]),
        Fact(_("Revision"), publication.revision),
    ]
    clause = index.paragraph and _("Notice 06/2006, paragraph {paragraph}.").format(paragraph=index.paragraph)
    rows = [
        {"revision": p.revision, "value": shown(code, p.value), "method": p.method, "url": p.get_absolute_url()}
        | _source(p.source, private)
        | {"at": p.published_at}
        for p in reversed(history)
    ]
    columns = [number("revision", _("Revision"), link=lambda row: row["url"]), PRICE.named("value", _("Value"))]
    return page(
        request,
        f"{index.name} · {show(day)}",
        None if publication.current else Message(_("A later revision has replaced this value."), warning=True),
        _caution(publication),
        _weighting(publication),
        Facts(facts, headline=True),
        *(_power(publication, private) if index.zones else _gas(publication, private)),
        Table("revisions", [*columns, tables.METHOD, *tables.SOURCE], rows, "", title=_("Revisions")),
        intro=f"{labels.FORMULAS[index.formula]} {clause or ''}",
        actions=[(f"/indexes/{code}/", _("History"))],
    )


def _source(source: Source, private: bool) -> dict[str, Any]:
    """Operators' user names are not for the public."""
    actor = source.actor if private else _("An operator")
    return {"file": source.name if source.sha256 else "", "sha256": source.sha256, "by": actor, "at": source.created_at}


def _own_reason(publication: Publication) -> str:
    """The operator's words, without those that the upgrade added."""
    return publication.reason.removesuffix(labels.CLOCK_HOURS_REASON).strip()


def _weighting(publication: Publication) -> Message | None:
    if publication.reason.endswith(labels.CLOCK_HOURS_REASON):
        return Message(_(labels.CLOCK_HOURS_REASON))
    if publication.inputs and is_weighted_by_period(publication):
        return Message(_("This revision counted the solar weights by period. They now follow clock hours."))
    return None


def _caution(publication: Publication) -> Message | None:
    if publication.method == Method.BACKUP:
        details = [str(labels.BACKUP_METHODS[publication.detail]), _own_reason(publication)]
        return Message(_("This is a backup value, under paragraph 15 of the notice."), details, warning=True)
    if publication.method == Method.APPROXIMATE:
        return Message(_("The source gave rounded hours, not quarter-hours, so this may be a cent off."), warning=True)
    return None


def _power(publication: Publication, private: bool) -> list[Block]:
    stored = curves_used(publication)
    if not stored:
        return []
    formula, curves = INDEXES[publication.index].formula, [row.curve() for row in stored]
    working = work_out(formula, curves, by_period=is_weighted_by_period(publication))
    weights = [Decimal(weight).scaleb(-2 if formula == Formula.SOLAR else 0) for weight in working.weights]
    # Enough decimals to show the mean of four quarters exactly.
    places = 4 if any(curve.minutes == 15 for curve in curves) else 2
    weighted = [
        weight * round(Decimal(term) / 4000, places) for weight, term in zip(weights, working.terms, strict=True)
    ]
    hours = [
        {"start": start, "weight": weights[n], "weighted": weighted[n]}
        | {curve.zone: round(Decimal(curve.hour_sums[n]) / 4000, places) for curve in curves}
        for n, start in enumerate(period_starts(publication.day, 60))
    ]
    total, weight = sum(weighted, Decimal(0)), sum(weights)
    arithmetic = [
        Fact(_("Sum of the weighted prices"), total),
        Fact(_("Sum of the weights"), weight),
        Fact(_("Quotient, to six decimals"), round(total / weight, 6), PRICE_UNIT),
        Fact(_("Rounded once, half away from zero"), price_decimal(working.value), PRICE_UNIT),
    ]
    start, zones = Column("start", _("From")), [PRICE.named(curve.zone, curve.zone) for curve in curves]
    sources = [{"zone": row.zone, "revision": row.revision} | _source(row.source, private) for row in stored]
    note = _("An hour's price is the unrounded mean of its quarter-hours.") if places == 4 else ""
    weighing = [number("weight", _("Weight")), number("weighted", _("Weighted price"))]
    blocks: list[Block] = [
        Facts(arithmetic, title=_("Arithmetic"), half=True),
        curve_chart(stored, title=_("Day-ahead prices"), half=True),
        Table("hours", [start, *zones, *weighing], hours, "", title=_("Hourly prices"), note=note, half=bool(note)),
        Table("sources", [Column("zone", _("Zone")), REVISION, *tables.SOURCE], sources, "", title=_("Prices used")),
    ]
    if note:
        quarters = [
            {"start": start} | {curve.zone: price_decimal(curve.quarters[n] or 0) for curve in curves}
            for n, start in enumerate(period_starts(publication.day, 15))
        ]
        blocks.insert(
            3, Table("quarters", [start, *zones], quarters, "", page_size=24, title=_("Quarter-hours"), half=True)
        )
    return blocks


@lru_cache(maxsize=8)
def _period_names(day: date, minutes: int) -> list[str]:
    return [f"{start:%H:%M %Z}" for start in period_starts(day, minutes)]


def curve_chart(stored: Sequence[SpotCurve], **layout: Any) -> charts.Chart:
    traces = [
        charts.line(
            f"{curve.zone} ({_('Backup value')})" if curve.backup_method else curve.zone,
            zip(_period_names(curve.day, curve.minutes), (p and p / 1000 for p in curve.prices), strict=True),
            steps=True,
            showlegend=True,
        )
        for curve in stored
    ]
    empty = _("No day-ahead prices yet. An operator can import OMIE's files.")
    return charts.Chart("spot", traces, PRICE_UNIT, empty, x_axis={"type": "category", "nticks": 7}, **layout)


def _gas(publication: Publication, private: bool) -> list[Block]:
    quotes = quotes_used(publication)
    if not quotes:
        return []
    rows = [vars(quote) | _source(quote.source, private) for quote in quotes]
    columns = [
        Column("hub", _("Hub")),
        Column("basis", _("Basis"), words=GAS_BASES),
        Column("trade_date", _("Trade date")),
        *DAYS[2:],
        PRICE,
        *tables.SOURCE,
    ]
    difference = " \u2212 ".join(show(quote.price) for quote in quotes) + f" = {show(publication.value)}"
    return [
        Table(
            "quotes",
            columns,
            rows,
            "",
            title=_("Prices used"),
            note=labels.GAS_STEPS.get(publication.detail, difference),
        )
    ]
