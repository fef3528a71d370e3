"""Backup values (notice, paragraph 15). Each can be previewed by a dry run before it is approved."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from foundation import db
from foundation.days import DAY, periods_in
from foundation.errors import Refusal
from foundation.messages import message as _
from foundation.operations import Origin, audit, supersede
from foundation.outcome import Outcome
from indexes.models import Publication, SpotCurve
from indexes.operations.publishing import publish_days, store
from indexes.operations.spot import spans
from indexes.queries.computing import Value
from indexes.queries.prices import curves_between, held_curves, real_curve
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


@dataclass(frozen=True)
class Approval:
    """Zone, period and price of each filled gap, and the index values that follow."""

    filled: list[tuple[str, int, int]]
    values: list[tuple[str, int]]


def fill_day(filling: Filling, reason: str, origin: Origin, *, dry_run: bool = False) -> Approval:
    """15(a): complete a day's prices by one method, and publish the indexes as backup values."""
    _require(reason)
    filled = []
    with db.writing(dry_run=dry_run):
        newest = db.last_id(Publication)
        standing = held_curves([filling.day])
        for zone in filling.zones:
            gapped = _gapped(zone, filling.day)
            curve = _complete(gapped, filling)
            held = standing.get((zone, filling.day))
            supersede(SpotCurve, [held.id] if held else [])
            SpotCurve.objects.create(
                zone=zone,
                day=curve.day,
                minutes=curve.minutes,
                prices=list(curve.prices),
                complete=True,
                first_hand=False,
                backup_method=filling.method,
                reason=reason,
                revision=held.revision + 1 if held else 1,
                source_id=origin.source_id(),
            )
            filled += [
                (zone, n, price) for n, price in enumerate(curve.prices, 1) if n in gapped.gaps and price is not None
            ]
        publish_days([filling.day], redo_backups=True)
        audit(origin.actor, "backup", f"{'+'.join(filling.zones)} {filling.day} {filling.method}: {reason}")
        points = points_on([filling.day]).values()
        return Approval(filled, sorted((point.code, point.value) for point in points if point.id > newest))


def enter_model_value(
    code: str, day: date, value: int, reason: str, origin: Origin, *, dry_run: bool = False
) -> Approval:
    """15(b): publish a modelled value where the prices give none."""
    _require(reason)
    if problem := why_invalid(code, day, value):
        raise Refusal(problem)
    with db.writing(dry_run=dry_run):
        held = points_on([day]).get((code, day))
        if held and held.method != Method.BACKUP:
            raise Refusal(_("{subject} on {day} is not missing, so it needs no backup.").format(subject=code, day=day))
        new = Value(code, day, value, Method.BACKUP, origin.source_id(), detail=BackupMethod.MODEL.value, reason=reason)
        store([(new, held)], Outcome())
        audit(origin.actor, "backup", f"{code} {day} {BackupMethod.MODEL}: {reason}")
    return Approval([], [(code, value)])


def _require(reason: str) -> None:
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
        curve = backup.from_other_market(
            curve, _history(curve.zone, curve.day), _history(filling.other_zone, curve.day)
        )
    else:
        for supplied in filling.supplied:
            if (supplied.zone, supplied.day) == (curve.zone, curve.day):
                curve = backup.from_supplied(curve, supplied)
    if not curve.is_complete:
        reason = _("This method has nothing to go on for {zone}, periods {periods}. Choose another.")
        raise Refusal(reason.format(zone=curve.zone, periods=spans(curve.gaps)))
    return curve


def _history(zone: str, day: date) -> backup.History:
    """Only real prices: an estimate never rests on another."""
    curves = curves_between(zone, day - backup.SPREAD_DAYS * DAY, day).filter(complete=True, backup_method="")
    return {stored.day: stored.curve() for stored in curves}
