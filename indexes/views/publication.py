"""One publication: its prices, weights, arithmetic and revisions."""

from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from typing import TypedDict, Unpack

from django.http import Http404, HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from contracts.labels import GAS_BASES
from contracts.tables import DAYS, PRICE, PRICE_UNIT, REVISION
from foundation.days import period_starts
from foundation.exact import Price, price_decimal, to_decimal
from foundation.messages import Text
from foundation.models import Source
from indexes import labels, tables
from indexes.labels import zone_colour
from indexes.models import Publication, SpotCurve
from indexes.queries.publications import curves_used, is_weighted_by_period, quotes_used, revisions, shown
from indexes.rules.catalogue import INDEXES, Formula, Method
from indexes.rules.curves import EURO, Curve
from indexes.rules.power import work_out
from pagekit import charts
from pagekit.blocks import Block, Fact, Facts, Message
from pagekit.caching import read_only_page
from pagekit.formatting import show
from pagekit.pages import page
from pagekit.tables import Column, Table, number


class _SourceCells(TypedDict):
    """The cells of `tables.SOURCE`."""

    file: str
    sha256: str
    by: str
    at: datetime


class _Placing(TypedDict, total=False):
    """How a block stands on its page."""

    title: Text
    note: Text
    half: bool


@read_only_page
def publication_page(request: HttpRequest, code: str, day: date) -> HttpResponseBase:
    """Shows how a value came about: its latest revision, or the one that is asked for."""
    newest_first = list(revisions(code, day))[::-1]
    publication = _chosen_revision(newest_first, request.GET.get("revision"))
    index = INDEXES[code]
    is_operator = request.user.is_staff
    facts = [
        Fact(_("Value"), shown(code, publication.value), PRICE_UNIT),
        Fact(_("Method"), labels.METHODS[publication.method]),
        Fact(_("Revision"), publication.revision),
    ]
    clause = _("Notice 06/2006, paragraph {paragraph}.").format(paragraph=index.paragraph) if index.paragraph else ""
    working = _power(publication, is_operator) if index.zones else _gas(publication, is_operator)
    return page(
        request,
        f"{index.name} · {show(day)}",
        None if publication.current else Message(_("A later revision has replaced this value."), warning=True),
        _caution(publication),
        _weighting(publication),
        Facts(facts, headline=True),
        *working,
        _revisions_table(newest_first, is_operator),
        intro=f"{labels.FORMULAS[index.formula]} {clause}",
        actions=[(f"/indexes/{code}/", _("History"))],
    )


def _chosen_revision(newest_first: list[Publication], asked: str | None) -> Publication:
    for publication in newest_first:
        if asked is None or asked == str(publication.revision):
            return publication
    raise Http404


def _revisions_table(publications: list[Publication], is_operator: bool) -> Table:
    rows = [
        {
            "revision": publication.revision,
            "value": shown(publication.index, publication.value),
            "method": publication.method,
            "url": publication.get_absolute_url(),
            **_source(publication.source, is_operator),
            "at": publication.published_at,
        }
        for publication in publications
    ]
    columns = [
        number("revision", _("Revision"), link=lambda row: row["url"]),
        PRICE.named("value", _("Value")),
        tables.METHOD,
        *tables.SOURCE,
    ]
    return Table("revisions", columns, rows, "", title=_("Revisions"))


def _source(source: Source, is_operator: bool) -> _SourceCells:
    """Operators' user names are not for the public."""
    actor = source.actor if is_operator else _("An operator")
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


def _power(publication: Publication, is_operator: bool) -> list[Block]:
    stored = curves_used(publication)
    if not stored:
        return []
    formula = INDEXES[publication.index].formula
    curves = [row.curve() for row in stored]
    working = work_out(formula, curves, by_period=is_weighted_by_period(publication))
    has_quarters = any(curve.minutes == 15 for curve in curves)
    # Enough decimals to show the mean of four quarters exactly.
    places = 4 if has_quarters else 2
    # Solar weights are held in hundredths.
    weights = [to_decimal(weight, 2 if formula == Formula.SOLAR else 0) for weight in working.weights]
    weighted = [weight * _hour_price(term, places) for weight, term in zip(weights, working.terms, strict=True)]

    hours = []
    for place, start in enumerate(period_starts(publication.day, 60)):
        prices = {curve.zone: _hour_price(curve.hour_sums[place], places) for curve in curves}
        hours.append({"start": start, "weight": weights[place], "weighted": weighted[place], **prices})
    columns = [
        *_period_columns(curves),
        number("weight", _("Weight")),
        number("weighted", _("Weighted price"), keep=True),
    ]
    note = _("An hour's price is the unrounded mean of its quarter-hours.") if has_quarters else ""

    blocks: list[Block] = [
        _arithmetic(weighted, weights, working.value),
        curve_chart(stored, title=_("Day-ahead prices"), half=True),
        Table("hours", columns, hours, "", title=_("Hourly prices"), note=note, half=has_quarters),
    ]
    if has_quarters:
        blocks.append(_quarters_table(publication.day, curves))
    blocks.append(_sources_table(stored, is_operator))
    return blocks


def _hour_price(sum_of_quarters: int, places: int) -> Decimal:
    return round(Decimal(sum_of_quarters) / (4 * EURO), places)


def _arithmetic(weighted: list[Decimal], weights: list[Decimal], value: Price) -> Facts:
    total = sum(weighted, Decimal(0))
    total_weight = sum(weights)
    facts = [
        Fact(_("Sum of the weighted prices"), total),
        Fact(_("Sum of the weights"), total_weight),
        Fact(_("Quotient, to six decimals"), round(total / total_weight, 6), PRICE_UNIT),
        Fact(_("Rounded once, half away from zero"), price_decimal(value), PRICE_UNIT),
    ]
    return Facts(facts, title=_("Arithmetic"), half=True)


def _period_columns(curves: list[Curve]) -> list[Column]:
    zones = [PRICE.named(curve.zone, curve.zone) for curve in curves]
    return [Column("start", _("From")), *zones]


def _quarters_table(day: date, curves: list[Curve]) -> Table:
    rows = []
    for place, start in enumerate(period_starts(day, 15)):
        prices = {curve.zone: price_decimal(curve.quarters[place] or Price(0)) for curve in curves}
        rows.append({"start": start, **prices})
    return Table("quarters", _period_columns(curves), rows, "", page_size=24, title=_("Quarter-hours"), half=True)


def _sources_table(stored: list[SpotCurve], is_operator: bool) -> Table:
    rows = [{"zone": row.zone, "revision": row.revision, **_source(row.source, is_operator)} for row in stored]
    return Table("sources", [Column("zone", _("Zone")), REVISION, *tables.SOURCE], rows, "", title=_("Prices used"))


@lru_cache(maxsize=8)
def _period_names(day: date, minutes: int) -> list[str]:
    return [f"{start:%H:%M %Z}" for start in period_starts(day, minutes)]


def curve_chart(stored: Sequence[SpotCurve], **layout: Unpack[_Placing]) -> charts.Chart:
    """Returns a chart of one day's prices, with a line for each zone."""
    traces = []
    for curve in stored:
        name = f"{curve.zone} ({_('Backup value')})" if curve.backup_method else curve.zone
        euros = [None if price is None else price / EURO for price in curve.prices]
        points = zip(_period_names(curve.day, curve.minutes), euros, strict=True)
        trace = charts.line(name, points, steps=True, showlegend=True)
        traces.append(charts.coloured(trace, zone_colour(curve.zone)))
    empty = _("No day-ahead prices yet. An operator can import OMIE's files.")
    return charts.Chart("spot", traces, PRICE_UNIT, empty, x_axis={"type": "category", "nticks": 7}, **layout)


def _gas(publication: Publication, is_operator: bool) -> list[Block]:
    quotes = quotes_used(publication)
    if not quotes:
        return []
    rows = [vars(quote) | _source(quote.source, is_operator) for quote in quotes]
    columns = [
        Column("hub", _("Hub")),
        Column("basis", _("Basis"), words=GAS_BASES),
        Column("trade_date", _("Trade date")),
        *DAYS[2:],
        PRICE,
        *tables.SOURCE,
    ]
    subtraction = " \u2212 ".join(show(quote.price) for quote in quotes)
    note = labels.GAS_STEPS.get(publication.detail, f"{subtraction} = {show(publication.value)}")
    return [Table("quotes", columns, rows, "", title=_("Prices used"), note=note)]
