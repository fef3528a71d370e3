"""Backup values (notice, paragraph 15). Each can be previewed by a dry run before it is approved."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from foundation import db
from foundation.days import DAY, periods_in
from foundation.errors import Refusal
from foundation.exact import Price
from foundation.messages import message as _
from foundation.operations import Origin, audit, supersede
from foundation.outcome import Outcome
from indexes.models import Publication, SpotCurve
from indexes.operations.publishing import Change, publish_days, store
from indexes.operations.spot import spans
from indexes.queries.computing import Value
from indexes.queries.prices import HeldCurve, curves_between, held_curves, real_curve
from indexes.queries.publications import points_on
from indexes.readers.index_table import why_invalid
from indexes.rules import backup
from indexes.rules.backup import BackupMethod
from indexes.rules.catalogue import Method
from indexes.rules.curves import Curve, market_minutes


@dataclass(frozen=True)
class Filling:
    day: date
    zones: Sequence[str]
    method: BackupMethod
    other_zone: str = ""
    supplied: Sequence[Curve] = ()


class FilledGap(NamedTuple):
    zone: str
    period: int
    price: Price


class BackupValue(NamedTuple):
    code: str
    value: Price


@dataclass(frozen=True)
class Approval:
    """The gaps that were filled, and the index values that follow."""

    filled: list[FilledGap]
    values: list[BackupValue]


def fill_day(filling: Filling, reason: str, origin: Origin, *, dry_run: bool = False) -> Approval:
    """Completes a day's prices by one method, and publishes the indexes as backup values (15a)."""
    _require_reason(reason)
    filled = []
    with db.writing(dry_run=dry_run):
        last_id_before = db.last_id(Publication)
        standing = held_curves([filling.day])
        for zone in filling.zones:
            gapped = _gapped(zone, filling.day)
            curve = _complete(gapped, filling)
            _store_curve(curve, standing.get((zone, filling.day)), filling.method, reason, origin)
            for period in gapped.gaps:
                price = curve.prices[period - 1]
                if price is not None:
                    filled.append(FilledGap(zone, period, price))
        publish_days([filling.day], redo_backups=True)
        audit(origin.actor, "backup", f"{'+'.join(filling.zones)} {filling.day} {filling.method}: {reason}")
        points = points_on([filling.day]).values()
        published = [BackupValue(point.code, point.value) for point in points if point.id > last_id_before]
        return Approval(filled, sorted(published))


def _store_curve(curve: Curve, held: HeldCurve | None, method: BackupMethod, reason: str, origin: Origin) -> None:
    supersede(SpotCurve, [held.id] if held else [])
    SpotCurve.objects.create(
        zone=curve.zone,
        day=curve.day,
        minutes=curve.minutes,
        prices=list(curve.prices),
        complete=True,
        first_hand=False,
        backup_method=method,
        reason=reason,
        revision=held.revision + 1 if held else 1,
        source_id=origin.source_id(),
    )


def enter_model_value(
    code: str, day: date, value: Price, reason: str, origin: Origin, *, dry_run: bool = False
) -> Approval:
    """Publishes a modelled value where the prices give none (15b)."""
    _require_reason(reason)
    if problem := why_invalid(code, day, value):
        raise Refusal(problem)
    with db.writing(dry_run=dry_run):
        held = points_on([day]).get((code, day))
        if held and held.method != Method.BACKUP:
            raise Refusal(_("{subject} on {day} is not missing, so it needs no backup.").format(subject=code, day=day))
        new = Value(code, day, value, Method.BACKUP, origin.source_id(), detail=BackupMethod.MODEL.value, reason=reason)
        store([Change(new, held)], Outcome())
        audit(origin.actor, "backup", f"{code} {day} {BackupMethod.MODEL}: {reason}")
    return Approval([], [BackupValue(code, value)])


def _require_reason(reason: str) -> None:
    if not reason.strip():
        raise Refusal(_("Give a reason."))


def _gapped(zone: str, day: date) -> Curve:
    real = real_curve(zone, day)
    if real and real.complete:
        raise Refusal(_("{subject} on {day} is not missing, so it needs no backup.").format(subject=zone, day=day))
    minutes = market_minutes(day)
    return real.curve() if real else Curve(zone, day, minutes, (None,) * periods_in(day, minutes))


def _complete(curve: Curve, filling: Filling) -> Curve:
    if filling.method == BackupMethod.INTERPOLATION:
        curve = backup.interpolated(curve)
    elif filling.method == BackupMethod.PREVIOUS_DAYS:
        curve = backup.from_previous_days(curve, _history(curve.zone, curve.day))
    elif filling.method == BackupMethod.OTHER_MARKET:
        history = _history(curve.zone, curve.day)
        other_history = _history(filling.other_zone, curve.day)
        curve = backup.from_other_market(curve, history, other_history)
    else:
        for supplied in filling.supplied:
            if (supplied.zone, supplied.day) == (curve.zone, curve.day):
                curve = backup.from_supplied(curve, supplied)
    if not curve.is_complete:
        reason = _("This method has no prices to work from for {zone}, periods {periods}. Choose another method.")
        raise Refusal(reason.format(zone=curve.zone, periods=spans(curve.gaps)))
    return curve


def _history(zone: str, day: date) -> backup.History:
    """Only real prices: an estimate never rests on another."""
    curves = curves_between(zone, day - backup.SPREAD_DAYS * DAY, day).filter(complete=True, backup_method="")
    return {stored.day: stored.curve() for stored in curves}
