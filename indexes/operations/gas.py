"""Takes in gas quotes, and word that a MIBGAS price is absent."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from functools import cache

from django.db.models import Q

from contracts.queries.market import current_market
from foundation import clock, db
from foundation.days import DAY, each_day
from foundation.exact import PRICE_PLACES, price_decimal, to_decimal
from foundation.messages import message as _
from foundation.operations import Origin, audit, supersede
from foundation.outcome import Outcome, future_warning, instead_of, said_once
from indexes.models import ClosedGasDay, GasQuote
from indexes.operations.publishing import mark_pending, publish_pending
from indexes.readers.records import GasReading
from indexes.rules import gas


def import_quotes(reading: GasReading, origin: Origin, *, replace: bool = False) -> Outcome:
    outcome = Outcome(skipped=reading.skipped, warnings=list(reading.notes))
    starts = [quote.first for quote in reading.quotes] or [date.max]
    with db.writing():
        revisions = defaultdict(list)
        for row in GasQuote.objects.filter(first_delivery_day__range=(min(starts), max(starts))):
            revisions[row.quote().key].append(row)
        standing = {key: row for key, rows in revisions.items() for row in rows if row.current}
        history = _History(reading)
        accepted, confirmed, outranked, stale = [], [], [], []
        for quote in reading.quotes:
            held = standing.get(quote.key)
            if held and held.quote() == quote:
                outcome.unchanged += 1
                confirmed += [held.pk] if reading.first_hand and not held.first_hand else []
            elif held and held.first_hand and not (reading.first_hand or replace):
                outcome.withheld += 1
                outranked.append(_instead_of(held, quote))
            elif held and not replace and origin.is_old(replaced=history.replaced(quote, revisions[quote.key])):
                stale.append(_instead_of(held, quote))
            else:
                accepted.append((quote, held))
                outcome.count(revision=held.revision + 1 if held else 1)
                if held:
                    outcome.warnings.append(f"{_disagreement(held, quote)} {_('The new prices are a new revision.')}")
        consequence = _("The publisher's latest prices stand; these are used only with {choice.replace}.")
        outcome.warnings += said_once(consequence, outranked)
        outcome.withhold_old(stale)
        if outcome.withheld:
            origin.remember()
        for ids in db.chunks(confirmed):
            GasQuote.objects.filter(pk__in=ids).update(first_hand=True)
        supersede(GasQuote, (held.pk for _quote, held in accepted if held))
        GasQuote.objects.bulk_create(_row(quote, held, reading.first_hand, origin) for quote, held in accepted)
        mark_pending(day for quote, _held in accepted for day in quote.bears_on)
        _close(reading.closed, origin)
        outcome.warnings += _basis_warnings(reading)
        outcome.warnings += future_warning(((quote.hub, quote.traded) for quote in reading.quotes), clock.today())
    return outcome


class _History:
    """Tells whether a file's quote has been replaced since the file was made."""

    def __init__(self, reading: GasReading) -> None:
        self._first_hand = reading.first_hand
        self._ends = max((quote.traded for quote in reading.quotes), default=date.min)
        self._has_later_file = cache(self._find_later_file)

    def replaced(self, quote: gas.Quote, revisions: list[GasQuote]) -> bool:
        if not self._first_hand:
            return any(row.quote() == quote for row in revisions)
        # That a second-hand price was replaced says nothing against the same price from the publisher.
        own = [row for row in revisions if row.first_hand]
        return any(row.quote() == quote or self._has_later_file(row.source_id, row.basis) for row in own)

    def _find_later_file(self, source_id: int, basis: str) -> bool:
        """MIBGAS's file for a year only grows, so the one that ends later is the later one."""
        same_year = Q(basis=basis, first_delivery_day__lte=date(self._ends.year, 12, 31))
        later = GasQuote.objects.filter(first_hand=True, trade_date__gt=self._ends)
        return later.filter(same_year | Q(source=source_id)).exists()


def _instead_of(held: GasQuote, quote: gas.Quote) -> str:
    return instead_of(f"{quote.hub} {quote.first}", quote.traded, price_decimal(quote.price, 3), held.price)


def _row(quote: gas.Quote, held: GasQuote | None, first_hand: bool, origin: Origin) -> GasQuote:
    return GasQuote(
        hub=quote.hub,
        basis=quote.basis,
        trade_date=quote.traded,
        first_delivery_day=quote.first,
        last_delivery_day=quote.last,
        price=to_decimal(quote.price, PRICE_PLACES),
        first_hand=first_hand,
        revision=held.revision + 1 if held else 1,
        source_id=origin.source_id(),
    )


def _disagreement(held: GasQuote, quote: gas.Quote) -> str:
    return _("{hub} traded on {traded} for {day}: {new} differs from the {old} held.").format(
        hub=quote.hub, traded=quote.traded, day=quote.first, new=price_decimal(quote.price, 3), old=held.price
    )


def _close(days: Iterable[tuple[date, str]], origin: Origin, reason: str = "") -> None:
    new = sorted(set(days) - set(ClosedGasDay.objects.values_list("day", "basis")))
    ClosedGasDay.objects.bulk_create(
        ClosedGasDay(day=day, basis=basis, reason=reason, source_id=origin.source_id()) for day, basis in new
    )
    mark_pending(day + DAY * later for day, _basis in new for later in (1, 2))


def _basis_warnings(reading: GasReading) -> list[str]:
    pvb = [quote for quote in reading.quotes if quote.hub == gas.PVB]
    parameters = current_market().parameters
    if not pvb or any(quote.basis == parameters.gas_basis(quote.first) for quote in pvb):
        return []
    if pvb[0].basis == gas.LAST:
        return [_("Last prices are stored, but PVB-ES needs reference prices on this basis: import MIBGAS's workbook.")]
    return [_("Reference prices are stored, but a notice bases PVB-ES on last prices.")]


def declare_absent(trading_day: date, reason: str, actor: str) -> Outcome:
    """An operator's word that MIBGAS has no further price for a trading day, so that PVB-ES falls back."""
    clock.require_come(trading_day)
    with db.writing():
        _close([(trading_day, gas.REFERENCE), (trading_day, gas.LAST)], Origin("declaration", actor), reason)
        audit(actor, "declare-absent", f"MIBGAS {trading_day}: {reason}")
    return publish_pending()


def reconsider_from(day: date) -> None:
    """After a change of basis, look again at each gas day from then on. The caller holds the write lock."""
    last = GasQuote.objects.order_by("-first_delivery_day").values_list("first_delivery_day", flat=True).first()
    if last:
        mark_pending(each_day(day, last + gas.LONGEST_WEEKEND * DAY))
