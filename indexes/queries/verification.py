"""Recomputes the published indexes."""

from collections.abc import Iterator

from foundation import db
from foundation.exact import PRICE_PLACES, to_units
from foundation.messages import message as _
from indexes.models import GasQuote, PendingDay, Publication, SpotCurve
from indexes.queries.computing import compute
from indexes.queries.publications import is_weighted_by_period, points_on, shown
from indexes.rules import gas
from indexes.rules.catalogue import INDEXES, Method
from indexes.rules.power import work_out


def index_differences() -> Iterator[str]:
    """Each publication that its own inputs do not give, and each day that today's prices would change."""
    yield from _against_own_inputs()
    days = {*SpotCurve.objects.values_list("day", flat=True), *Publication.objects.values_list("day", flat=True)}
    days -= set(PendingDay.objects.values_list("day", flat=True))
    for chunk in db.chunks(sorted(days), 366):
        published = points_on(chunk)
        for value in compute(chunk):
            point = published.get((value.code, value.day))
            chosen = point and point.method in (Method.IMPORTED, Method.BACKUP)
            if not chosen and (point is None or point.value != value.value):
                yield _differs(f"{value.code} {value.day}", value.code, point and point.value, value.value)


def _against_own_inputs() -> Iterator[str]:
    for publications in db.chunks(Publication.objects.exclude(inputs=[]).order_by("day").iterator()):
        ids = {pk for publication in publications for pk in publication.inputs}
        curves = {pk: row.curve() for pk, row in SpotCurve.objects.in_bulk(ids).items()}
        quotes = {pk: row.quote() for pk, row in GasQuote.objects.in_bulk(ids).items()}
        for publication in publications:
            index = INDEXES[publication.index]
            try:
                if index.zones:
                    used = [curves[pk] for pk in publication.inputs]
                    value = work_out(index.formula, used, by_period=is_weighted_by_period(publication)).value
                else:
                    value = gas.value_of([quotes[pk] for pk in publication.inputs])
            except (KeyError, ValueError):
                value = None
            stored = to_units(publication.value, PRICE_PLACES)
            if value != stored:
                yield _differs(str(publication), index.code, stored, value)


def _differs(subject: str, code: str, stored: int | None, computed: int | None) -> str:
    found, expected = ("-" if value is None else shown(code, value) for value in (stored, computed))
    return _("{subject}: stored {stored}, recomputed {computed}").format(
        subject=subject, stored=found, computed=expected
    )
