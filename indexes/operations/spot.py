"""Takes in day-ahead prices."""

import json
from collections.abc import Sequence
from datetime import date
from itertools import chain
from typing import NamedTuple

from foundation import clock, db
from foundation.days import DAY
from foundation.messages import joined
from foundation.messages import message as _
from foundation.operations import Origin, store_origins, supersede
from foundation.outcome import Outcome, future_warning
from foundation.repeats import Repeats
from foundation.wording import said_once
from indexes.models import SpotCurve
from indexes.operations.publishing import mark_pending
from indexes.operations.spot_warnings import Surroundings
from indexes.queries.prices import FormerCurve, HeldCurve, former_curves, held_curves
from indexes.readers.records import SpotReading
from indexes.rules.curves import Curve
from indexes.rules.precedence import Standing, Verdict, is_later_revision, judge, was_replaced

_COLUMNS = [
    "zone",
    "day",
    "minutes",
    "prices",
    "complete",
    "first_hand",
    "publisher_revision",
    "revision",
    "current",
    "source_id",
]
_as_json = json.JSONEncoder(separators=(",", ":")).encode
_PERIODS_IN_THE_LONG_DAY = (25, 100)


class _Offer(NamedTuple):
    """One of a file's curves, beside the one that is held for its zone and day."""

    curve: Curve
    claim: Standing
    held: HeldCurve | None
    origin: Origin

    @property
    def revision(self) -> int:
        """Returns the number that it would be stored under."""
        return self.held.revision + 1 if self.held else 1


def import_curves(files: Sequence[tuple[SpotReading, Origin]], *, replace: bool = False) -> list[Outcome]:
    """Stores the files in order, and returns each one's outcome. A day to a file is usual, so files share a write."""
    outcomes: list[Outcome] = []
    group: list[tuple[SpotReading, Origin]] = []
    seen: set[tuple[str, date]] = set()
    for reading, origin in files:
        keys = {(curve.zone, curve.day) for curve in reading.curves}
        if not seen.isdisjoint(keys):
            outcomes += _import_distinct(group, replace)
            group = []
            seen = set()
        group.append((reading, origin))
        seen |= keys
    return outcomes + _import_distinct(group, replace)


def _import_distinct(files: Sequence[tuple[SpotReading, Origin]], replace: bool) -> list[Outcome]:
    """Store files of which no two give the same zone and day."""
    tomorrow = clock.today() + DAY
    days: set[date] = set()
    for reading, _origin in files:
        days.update(curve.day for curve in reading.curves)
    outcomes = []
    accepted: list[_Offer] = []
    second_hand_by_file = []
    with db.writing():
        standing = held_curves(sorted(days))
        revised_days = {held.curve.day for held in standing.values() if held.revision > 1}
        former = former_curves(sorted(revised_days))
        for reading, origin in files:
            outcome = Outcome(blank=reading.blank, skipped=reading.skipped, warnings=list(reading.notes))
            offers = []
            for curve in reading.curves:
                held = standing.get((curve.zone, curve.day))
                offers.append(_Offer(curve, reading.standing(curve.zone), held, origin))
            to_store = _sift(offers, former, replace, outcome)
            outcome.warnings += _doubts(reading.curves, tomorrow)
            outcomes.append(outcome)
            accepted += to_store
            second_hand_by_file.append([offer.curve for offer in to_store if not offer.claim.first_hand])

        distinct_origins = {id(offer.origin): offer.origin for offer in accepted}
        store_origins(list(distinct_origins.values()))
        for (_reading, origin), outcome in zip(files, outcomes, strict=True):
            if outcome.withheld:
                origin.remember()
        supersede(SpotCurve, (offer.held.id for offer in accepted if offer.held))
        db.insert(SpotCurve, _COLUMNS, [_row(offer) for offer in accepted])
        mark_pending(offer.curve.day for offer in accepted)

        surroundings = Surroundings(list(chain.from_iterable(second_hand_by_file)))
        for outcome, curves in zip(outcomes, second_hand_by_file, strict=True):
            outcome.warnings += surroundings.warnings(curves)
    return outcomes


def _sift(
    offers: list[_Offer], former: dict[tuple[str, date], list[FormerCurve]], replace: bool, outcome: Outcome
) -> list[_Offer]:
    """Returns those of one file's curves that are to be stored, and tells the outcome of all."""
    accepted = []
    stale = []
    repeats = Repeats()
    for offer in offers:
        curve = offer.curve
        verdict = _verdict(offer, former.get((curve.zone, curve.day), []), replace)
        if verdict == Verdict.OLD:
            stale.append(_subject(curve))
            continue
        if verdict == Verdict.SAME:
            outcome.unchanged += 1
            _confirm(offer)
        elif verdict == Verdict.USE:
            outcome.count(revision=offer.revision)
            accepted.append(offer)
        else:
            outcome.withheld += 1
        if offer.held and verdict != Verdict.SAME:
            _tell_of_differences(curve, offer.held.curve, verdict, repeats)
        if not curve.is_complete:
            outcome.incomplete += 1
            _tell_of_gaps(curve, repeats)
    outcome.warnings += repeats.said()
    if stale:
        outcome.withhold_old(stale)
    return accepted


def _verdict(offer: _Offer, former: Sequence[FormerCurve], replace: bool) -> Verdict:
    curve, claim, held, origin = offer
    if not held or (held.backup_method and curve.is_complete):
        return Verdict.USE
    verdict = judge(held.curve, held.standing, curve, claim, replace=replace)
    if verdict != Verdict.USE or replace:
        return verdict
    standings = [held.standing, *(revision.standing for revision in former)]
    if is_later_revision(claim, standings):
        return Verdict.USE
    is_old = origin.is_old(replaced=was_replaced(held.curve, curve, claim, former))
    return Verdict.OLD if is_old else Verdict.USE


def _confirm(offer: _Offer) -> None:
    """Raises the standing of the prices held, where a better source gives the same whole day."""
    if not offer.held or not offer.curve.is_complete:
        return
    standing = offer.claim.joined(offer.held.standing)
    if standing != offer.held.standing:
        stored = SpotCurve.objects.filter(pk=offer.held.id)
        stored.update(first_hand=standing.first_hand, publisher_revision=standing.revision)


def _row(offer: _Offer) -> tuple[object, ...]:
    """The values of `_COLUMNS`."""
    curve, claim, held, origin = offer
    # Whoever fills a gap, the publisher's prices around it keep their standing.
    if held and (claim.first_hand or not curve.differences(held.curve)):
        claim = claim.joined(held.standing)
    prices = (curve.zone, curve.day.isoformat(), curve.minutes, _as_json(curve.prices), curve.is_complete)
    return *prices, claim.first_hand, claim.revision, offer.revision, True, origin.source_id()


def _subject(curve: Curve) -> str:
    return f"{curve.zone}, {curve.day}"


def _tell_of_differences(curve: Curve, held: Curve, verdict: Verdict, repeats: Repeats) -> None:
    count = curve.differences(held)
    if count:
        consequence = _consequence(verdict)
        reason = _("{zone} on {day}: prices that differ from those held: {count}.")
        sentence = joined(" ", [reason.format(zone=curve.zone, day=curve.day, count=count), consequence])
        headline = joined(" ", [_("Prices differ from those held."), consequence])
        repeats.add(headline, sentence, _subject(curve))
    elif verdict == Verdict.LESS_COMPLETE:
        reason = _(
            "{zone} on {day}: the portal holds more of this day's periods than the file has, and keeps them. "
            "Import the whole day, or fill its gaps by a backup method."
        )
        repeats.add(
            _("The portal keeps the day that has more periods."),
            reason.format(zone=curve.zone, day=curve.day),
            _subject(curve),
        )


def _consequence(verdict: Verdict) -> str:
    if verdict == Verdict.USE:
        return _("The new prices are stored as a new revision.")
    if verdict == Verdict.OUTRANKED:
        return _(
            "The portal keeps the publisher's latest prices. These other prices are used only with {choice.replace}."
        )
    return _("The portal keeps the day that has more periods.")


def _tell_of_gaps(curve: Curve, repeats: Repeats) -> None:
    periods = spans(curve.gaps)
    headline = _("No index is published from an incomplete day. These periods are missing.")
    reason = _("{zone} on {day} is incomplete and publishes nothing by itself. Missing periods: {periods}.")
    sentence = reason.format(zone=curve.zone, day=curve.day, periods=periods)
    repeats.add(headline, sentence, f"{_subject(curve)}: {periods}")


def _doubts(curves: Sequence[Curve], tomorrow: date) -> list[str]:
    warnings = []
    zeroed = [_subject(curve) for curve in curves if _zeroes_a_repeated_hour(curve)]
    if zeroed:
        warnings += said_once(_("The hour that the clock repeats is priced at zero. Is its price missing?"), zeroed)
    if any(curve.day > tomorrow for curve in curves):
        warnings += future_warning(((curve.zone, curve.day) for curve in curves), tomorrow)
    return warnings


def _zeroes_a_repeated_hour(curve: Curve) -> bool:
    """Whether 02:00 to 03:00, either time or both, is all zeros between hours that have none."""
    if len(curve.prices) not in _PERIODS_IN_THE_LONG_DAY:
        return False
    before, first, second, after = map(set, curve.hours[1:5])
    return {0} in (first, second) and 0 not in before | after


def spans(numbers: Sequence[int]) -> str:
    """Returns rising numbers in short: 1-3, 7."""
    starts = [number for number in numbers if number - 1 not in numbers]
    ends = [number for number in numbers if number + 1 not in numbers]
    parts = []
    for start, end in zip(starts, ends, strict=True):
        parts.append(f"{start}-{end}" if end > start else str(start))
    return ", ".join(parts)
