"""Takes in day-ahead prices."""

import json
from collections.abc import Sequence
from datetime import date
from itertools import chain

from foundation import clock, db
from foundation.days import DAY
from foundation.messages import message as _
from foundation.operations import Origin, store_origins, supersede
from foundation.outcome import Outcome, future_warning, said_once
from foundation.repeats import Repeats
from indexes.models import SpotCurve
from indexes.operations.publishing import mark_pending
from indexes.operations.spot_warnings import Surroundings
from indexes.queries.prices import HeldCurve, former_curves, held_curves
from indexes.readers.records import SpotReading
from indexes.rules.curves import Curve
from indexes.rules.precedence import Standing, Verdict, is_later_revision, judge, was_replaced

_COLUMNS = ["zone", "day", "minutes", "prices", "complete", "first_hand", "publisher_revision", "revision", "current"]
_as_json = json.JSONEncoder(separators=(",", ":")).encode
# Periods in autumn's long day, and how many of them make an hour.
_LONG_DAY = {25: 1, 100: 4}


def import_curves(files: Sequence[tuple[SpotReading, Origin]], *, replace: bool = False) -> list[Outcome]:
    """Store the files in order. A day to a file is usual, so they share transactions."""
    outcomes: list[Outcome] = []
    group: list[tuple[SpotReading, Origin]] = []
    seen: set[tuple[str, date]] = set()
    for reading, origin in files:
        keys = {(curve.zone, curve.day) for curve in reading.curves}
        if not seen.isdisjoint(keys):
            outcomes += _import_distinct(group, replace)
            group, seen = [], set()
        group.append((reading, origin))
        seen |= keys
    return outcomes + _import_distinct(group, replace)


def _import_distinct(files: Sequence[tuple[SpotReading, Origin]], replace: bool) -> list[Outcome]:
    """Store files of which no two give the same zone and day."""
    outcomes, accepted, tomorrow = [], [], clock.today() + DAY
    second_hand: list[list[Curve]] = []
    with db.writing():
        standing = held_curves(sorted({curve.day for reading, _origin in files for curve in reading.curves}))
        former = former_curves(sorted({day for (_zone, day), held in standing.items() if held.revision > 1}))
        for reading, origin in files:
            outcome = Outcome(blank=reading.blank, skipped=reading.skipped, warnings=list(reading.notes))
            outcomes.append(outcome)
            stale, repeats = [], Repeats()
            second_hand.append([])
            for curve in reading.curves:
                key = curve.zone, curve.day
                held, claim = standing.get(key), reading.standing(curve.zone)
                verdict = _verdict(curve, claim, held, former.get(key, []), origin, replace)
                if verdict == Verdict.OLD:
                    stale.append(f"{curve.zone}, {curve.day}")
                elif _stands(curve, claim, held, verdict, outcome, repeats):
                    accepted.append((curve, claim, held, origin))
                    if not claim.first_hand:
                        second_hand[-1].append(curve)
            outcome.warnings += repeats.said()
            if stale:
                outcome.withhold_old(stale)
            outcome.warnings += _doubts(reading.curves, tomorrow)
        store_origins(list({id(origin): origin for *_rest, origin in accepted}.values()))
        for (_reading, origin), outcome in zip(files, outcomes, strict=True):
            if outcome.withheld:
                origin.remember()
        supersede(SpotCurve, (held.id for _curve, _claim, held, _origin in accepted if held))
        db.insert(SpotCurve, [*_COLUMNS, "source_id"], [_row(*entry) for entry in accepted])
        mark_pending(curve.day for curve, *_rest in accepted)
        surroundings = Surroundings(list(chain.from_iterable(second_hand)))
        for outcome, curves in zip(outcomes, second_hand, strict=True):
            outcome.warnings += surroundings.warnings(curves)
    return outcomes


def _row(curve: Curve, claim: Standing, held: HeldCurve | None, origin: Origin) -> tuple[object, ...]:
    # Whoever fills a gap, the publisher's prices around it keep their standing.
    if held and (claim.first_hand or not curve.differences(held.curve)):
        claim = claim.joined(held.standing)
    what = (curve.zone, curve.day.isoformat(), curve.minutes, _as_json(curve.prices), curve.is_complete)
    return *what, claim.first_hand, claim.revision, held.revision + 1 if held else 1, True, origin.source_id()


def _verdict(
    curve: Curve,
    claim: Standing,
    held: HeldCurve | None,
    former: Sequence[tuple[Curve, Standing]],
    origin: Origin,
    replace: bool,
) -> Verdict:
    if not held or (held.backup_method and curve.is_complete):
        return Verdict.USE
    verdict = judge(held.curve, held.standing, curve, claim, replace=replace)
    if verdict != Verdict.USE or replace:
        return verdict
    if is_later_revision(claim, [held.standing, *(standing for _curve, standing in former)]):
        return verdict
    return Verdict.OLD if origin.is_old(replaced=was_replaced(held.curve, curve, claim, former)) else verdict


def _doubts(curves: Sequence[Curve], tomorrow: date) -> list[str]:
    warnings = []
    if zeroed := [f"{curve.zone}, {curve.day}" for curve in curves if _zeroes_a_repeated_hour(curve)]:
        warnings += said_once(_("The hour that the clock repeats is priced at zero. Is its price missing?"), zeroed)
    if any(curve.day > tomorrow for curve in curves):
        warnings += future_warning(((curve.zone, curve.day) for curve in curves), tomorrow)
    return warnings


def _zeroes_a_repeated_hour(curve: Curve) -> bool:
    """Whether 02:00 to 03:00, either time or both, is all zeros between hours that have none."""
    if not (size := _LONG_DAY.get(len(curve.prices))):
        return False
    before, first, second, after = (set(curve.prices[hour * size : (hour + 1) * size]) for hour in range(1, 5))
    return {0} in (first, second) and 0 not in before | after


def _stands(
    curve: Curve, claim: Standing, held: HeldCurve | None, verdict: Verdict, outcome: Outcome, repeats: Repeats
) -> bool:
    """Whether to store the curve; the outcome is told why."""
    if held and verdict == Verdict.SAME and curve.is_complete and claim.joined(held.standing) != held.standing:
        joined = claim.joined(held.standing)
        SpotCurve.objects.filter(pk=held.id).update(first_hand=joined.first_hand, publisher_revision=joined.revision)
    subject = f"{curve.zone}, {curve.day}"
    if verdict == Verdict.SAME:
        outcome.unchanged += 1
    elif verdict == Verdict.USE:
        outcome.count(revision=held.revision + 1 if held else 1)
    else:
        outcome.withheld += 1
    if held and verdict != Verdict.SAME and (count := curve.differences(held.curve)):
        consequence = {
            Verdict.USE: _("The new prices are a new revision."),
            Verdict.OUTRANKED: _("The publisher's latest prices stand; these are used only with {choice.replace}."),
            Verdict.LESS_COMPLETE: _("The fuller day stands."),
        }[verdict]
        reason = _("{zone} on {day}: prices that differ from those held: {count}.")
        sentence = f"{reason.format(zone=curve.zone, day=curve.day, count=count)} {consequence}"
        repeats.add(_("Prices differ from those held.") + f" {consequence}", sentence, subject)
    elif verdict == Verdict.LESS_COMPLETE:
        reason = _("{zone} on {day}: the fuller day stands. Import the whole day, or fill its gaps by a backup method.")
        repeats.add(_("The fuller day stands."), reason.format(zone=curve.zone, day=curve.day), subject)
    if not curve.is_complete:
        outcome.incomplete += 1
        reason = _("{zone} on {day} is incomplete and publishes nothing by itself. Missing periods: {periods}.")
        sentence = reason.format(zone=curve.zone, day=curve.day, periods=spans(curve.gaps))
        repeats.add(
            _("Incomplete days publish nothing by themselves. They lack these periods."),
            sentence,
            f"{subject}: {spans(curve.gaps)}",
        )
    return verdict == Verdict.USE


def spans(numbers: Sequence[int]) -> str:
    """Rising numbers in short: 1-3, 7."""
    starts = [number for number in numbers if number - 1 not in numbers]
    ends = [number for number in numbers if number + 1 not in numbers]
    return ", ".join(f"{start}-{end}" if end > start else str(start) for start, end in zip(starts, ends, strict=True))
