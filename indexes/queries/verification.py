"""Recomputes the published indexes."""

from collections.abc import Iterator

from foundation import db
from foundation.exact import Price, to_price
from foundation.messages import message as _
from indexes.models import GasQuote, PendingDay, Publication, SpotCurve
from indexes.queries.computing import compute
from indexes.queries.publications import is_weighted_by_period, points_on, shown
from indexes.rules import gas
from indexes.rules.catalogue import INDEXES, Method
from indexes.rules.curves import Curve
from indexes.rules.power import work_out


def index_differences() -> Iterator[str]:
    """Yields a line for each publication that its inputs do not give, and each that today's prices would change."""
    yield from _against_own_inputs()
    days = {*SpotCurve.objects.values_list("day", flat=True), *Publication.objects.values_list("day", flat=True)}
    days -= set(PendingDay.objects.values_list("day", flat=True))
    for chunk in db.chunks(sorted(days), 366):
        published = points_on(chunk)
        for value in compute(chunk):
            point = published.get((value.code, value.day))
            is_operators_choice = point is not None and point.method in (Method.IMPORTED, Method.BACKUP)
            stored = point.value if point else None
            if stored != value.value and not is_operators_choice:
                yield _differs(f"{value.code} {value.day}", value.code, stored, value.value)


def _against_own_inputs() -> Iterator[str]:
    for publications in db.chunks(Publication.objects.exclude(inputs=[]).order_by("day").iterator()):
        ids: set[int] = set()
        for publication in publications:
            ids.update(publication.inputs)
        curves = {pk: row.curve() for pk, row in SpotCurve.objects.in_bulk(ids).items()}
        quotes = {pk: row.quote() for pk, row in GasQuote.objects.in_bulk(ids).items()}
        for publication in publications:
            stored = to_price(publication.value)
            computed = _recomputed(publication, curves, quotes)
            if computed != stored:
                yield _differs(str(publication), publication.index, stored, computed)


def _recomputed(publication: Publication, curves: dict[int, Curve], quotes: dict[int, gas.Quote]) -> Price | None:
    """None if one of its inputs is gone or incomplete."""
    index = INDEXES[publication.index]
    try:
        if not index.zones:
            return gas.value_of([quotes[pk] for pk in publication.inputs])
        used = [curves[pk] for pk in publication.inputs]
        return work_out(index.formula, used, by_period=is_weighted_by_period(publication)).value
    except (KeyError, ValueError):
        return None


def _differs(subject: str, code: str, stored: Price | None, computed: Price | None) -> str:
    return _("{subject}: stored {stored}, recomputed {computed}").format(
        subject=subject,
        stored="-" if stored is None else shown(code, stored),
        computed="-" if computed is None else shown(code, computed),
    )
