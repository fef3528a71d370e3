"""Takes in gas quotes, and word that a MIBGAS price is absent."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from functools import cache
from typing import NamedTuple

from django.db.models import Q

from contracts.queries.market import current_market
from foundation import clock, db
from foundation.days import DAY, each_day
from foundation.exact import PRICE_PLACES, price_decimal
from foundation.messages import joined
from foundation.messages import message as _
from foundation.operations import Origin, audit, supersede
from foundation.outcome import Outcome, future_warning, instead_of
from foundation.wording import said_once
from indexes.models import ClosedGasDay, GasQuote
from indexes.operations.publishing import mark_pending, publish_pending
from indexes.readers.records import GasReading
from indexes.rules import gas


class _Accepted(NamedTuple):
    quote: gas.Quote
    # The row that it revises.
    held: GasQuote | None


def import_quotes(reading: GasReading, origin: Origin, *, replace: bool = False) -> Outcome:
    """Stores the quotes that are new or that outrank those held, and marks their gas days for publishing."""
    outcome = Outcome(skipped=reading.skipped, warnings=list(reading.notes))
    with db.writing():
        accepted = _sift(reading, origin, replace, outcome)
        if outcome.withheld:
            origin.remember()
        supersede(GasQuote, (held.pk for _quote, held in accepted if held))
        GasQuote.objects.bulk_create(_row(quote, held, reading.first_hand, origin) for quote, held in accepted)
        changed_days: set[date] = set()
        for quote, _held in accepted:
            changed_days |= quote.bears_on
        mark_pending(changed_days)
        _close(reading.closed, origin)
        outcome.warnings += _basis_warnings(reading)
        outcome.warnings += future_warning(((quote.hub, quote.traded) for quote in reading.quotes), clock.today())
    return outcome


def _sift(reading: GasReading, origin: Origin, replace: bool, outcome: Outcome) -> list[_Accepted]:
    """Returns the quotes to store, and tells the outcome of all. Those that the publisher confirms are marked so."""
    revisions = _revisions_of(reading.quotes)
    history = _History(reading)
    accepted = []
    confirmed_ids = []
    outranked = []
    stale = []
    for quote in reading.quotes:
        rows = revisions.get(quote.key, [])
        held = next((row for row in rows if row.current), None)
        if held is None:
            accepted.append(_Accepted(quote, None))
            outcome.count(revision=1)
        elif held.quote() == quote:
            outcome.unchanged += 1
            if reading.first_hand and not held.first_hand:
                confirmed_ids.append(held.pk)
        elif held.first_hand and not (reading.first_hand or replace):
            outcome.withheld += 1
            outranked.append(_instead_of(held, quote))
        elif not replace and origin.is_old(replaced=history.replaced(quote, rows)):
            stale.append(_instead_of(held, quote))
        else:
            accepted.append(_Accepted(quote, held))
            outcome.count(revision=held.revision + 1)
            outcome.warnings.append(
                joined(" ", [_disagreement(held, quote), _("The new prices are stored as a new revision.")])
            )
    consequence = _(
        "The portal keeps the publisher's latest prices. These other prices are used only with {choice.replace}."
    )
    outcome.warnings += said_once(consequence, outranked)
    outcome.withhold_old(stale)
    for ids in db.chunks(confirmed_ids):
        GasQuote.objects.filter(pk__in=ids).update(first_hand=True)
    return accepted


def _revisions_of(quotes: list[gas.Quote]) -> dict[gas.QuoteKey, list[GasQuote]]:
    if not quotes:
        return {}
    starts = [quote.first for quote in quotes]
    revisions = defaultdict(list)
    for row in GasQuote.objects.filter(first_delivery_day__range=(min(starts), max(starts))):
        revisions[row.quote().key].append(row)
    return revisions


class _History:
    """Tells whether a file's quote has been replaced since the file was made."""

    def __init__(self, reading: GasReading) -> None:
        self._first_hand = reading.first_hand
        self._last_traded = max((quote.traded for quote in reading.quotes), default=date.min)
        self._has_later_file = cache(self._find_later_file)

    def replaced(self, quote: gas.Quote, revisions: list[GasQuote]) -> bool:
        """Returns whether the quote, or a file later than this one, is among the stored revisions."""
        if not self._first_hand:
            return any(row.quote() == quote for row in revisions)
        # That a second-hand price was replaced says nothing against the same price from the publisher.
        publishers = [row for row in revisions if row.first_hand]
        return any(row.quote() == quote or self._has_later_file(row.source_id, row.basis) for row in publishers)

    def _find_later_file(self, source_id: int, basis: str) -> bool:
        """MIBGAS's file for a year only grows, so the one that ends later is the later one."""
        same_year = Q(basis=basis, first_delivery_day__lte=date(self._last_traded.year, 12, 31))
        later = GasQuote.objects.filter(first_hand=True, trade_date__gt=self._last_traded)
        return later.filter(same_year | Q(source=source_id)).exists()


def _instead_of(held: GasQuote, quote: gas.Quote) -> str:
    return instead_of(f"{quote.hub} {quote.first}", quote.traded, price_decimal(quote.price, PRICE_PLACES), held.price)


def _row(quote: gas.Quote, held: GasQuote | None, first_hand: bool, origin: Origin) -> GasQuote:
    return GasQuote(
        hub=quote.hub,
        basis=quote.basis,
        trade_date=quote.traded,
        first_delivery_day=quote.first,
        last_delivery_day=quote.last,
        price=price_decimal(quote.price, PRICE_PLACES),
        first_hand=first_hand,
        revision=held.revision + 1 if held else 1,
        source_id=origin.source_id(),
    )


def _disagreement(held: GasQuote, quote: gas.Quote) -> str:
    return _("{hub} traded on {traded} for {day}: {new} differs from the {old} held.").format(
        hub=quote.hub,
        traded=quote.traded,
        day=quote.first,
        new=price_decimal(quote.price, PRICE_PLACES),
        old=held.price,
    )


def _close(days: Iterable[tuple[date, str]], origin: Origin, reason: str = "") -> None:
    new = sorted(set(days) - set(ClosedGasDay.objects.values_list("day", "basis")))
    ClosedGasDay.objects.bulk_create(
        ClosedGasDay(day=day, basis=basis, reason=reason, source_id=origin.source_id()) for day, basis in new
    )
    # PVB-ES looks back two trading days.
    pending: list[date] = []
    for day, _basis in new:
        pending += [day + DAY, day + 2 * DAY]
    mark_pending(pending)


def _basis_warnings(reading: GasReading) -> list[str]:
    pvb = [quote for quote in reading.quotes if quote.hub == gas.PVB]
    parameters = current_market().parameters
    if not pvb or any(quote.basis == parameters.gas_basis(quote.first) for quote in pvb):
        return []
    if pvb[0].basis == gas.LAST:
        return [_("Last prices are stored, but PVB-ES needs reference prices on this basis: import MIBGAS's workbook.")]
    return [_("Reference prices are stored, but a notice bases PVB-ES on last prices.")]


def declare_absent(trading_day: date, reason: str, actor: str) -> Outcome:
    """Stores an operator's word that MIBGAS has no further price for a trading day, so that PVB-ES falls back."""
    clock.require_come(trading_day)
    with db.writing():
        _close([(trading_day, gas.REFERENCE), (trading_day, gas.LAST)], Origin("declaration", actor), reason)
        audit(actor, "declare-absent", f"MIBGAS {trading_day}: {reason}")
    return publish_pending()


def reconsider_from(day: date) -> None:
    """Marks each gas day from a change of basis on for publishing. The caller holds the write lock."""
    last = GasQuote.objects.order_by("-first_delivery_day").values_list("first_delivery_day", flat=True).first()
    if last:
        mark_pending(each_day(day, last + gas.LONGEST_WEEKEND * DAY))
