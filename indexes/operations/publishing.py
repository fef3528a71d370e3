"""Publishes index values, and settles which one stands."""

from collections.abc import Iterable, Sequence
from datetime import date

from django.db import connection
from django.utils import timezone

from foundation import clock, db
from foundation.days import DAY
from foundation.errors import Refusal
from foundation.exact import PRICE_PLACES, to_decimal
from foundation.fields import units
from foundation.messages import message as _
from foundation.operations import Origin, audit, supersede
from foundation.outcome import Outcome, future_warning, instead_of
from foundation.repeats import Repeats
from indexes import labels
from indexes.models import Challenge, PendingDay, Publication
from indexes.queries.computing import Value, compute
from indexes.queries.publications import Point, open_challenges, points_on, shown
from indexes.readers.records import IndexReading
from indexes.rules.catalogue import Method

_FROM_PRICES = (Method.COMPUTED, Method.APPROXIMATE)
Change = tuple[Value, Point | None]


def mark_pending(days: Iterable[date]) -> None:
    """The caller holds the write lock."""
    new = set(days) - set(PendingDay.objects.values_list("day", flat=True))
    db.insert(PendingDay, ["day"], [(day.isoformat(),) for day in new])


def publish_pending() -> Outcome:
    """Publish every index that changed prices have made possible or different."""
    outcome, repeats = Outcome(), Repeats()
    while PendingDay.objects.exists():
        with db.writing():
            if days := list(PendingDay.objects.order_by("day").values_list("day", flat=True)[:500]):
                outcome.absorb(_publish(days, repeats))
                PendingDay.objects.filter(day__lte=days[-1]).delete()
    outcome.warnings += repeats.said()
    return outcome


def publish_days(days: Sequence[date], *, redo_backups: bool = False) -> Outcome:
    """The caller holds the write lock."""
    repeats = Repeats()
    outcome = _publish(days, repeats, redo_backups)
    outcome.warnings += repeats.said()
    return outcome


def _publish(days: Sequence[date], repeats: Repeats, redo_backups: bool = False) -> Outcome:
    outcome, standing = Outcome(), points_on(days)
    changes: list[Change] = []
    for value in compute(days):
        held = standing.get((value.code, value.day))
        if held is None:
            changes.append((value, None))
        elif (held.value, held.method) == (value.value, value.method):
            continue
        elif held.method in _FROM_PRICES or (redo_backups and held.method == value.method):
            changes.append((value, held))
        else:
            _challenge(held, value, outcome, repeats)
    _store(changes, outcome, repeats)
    return outcome


def _challenge(held: Point, value: Value, outcome: Outcome, repeats: Repeats) -> None:
    """An imported or backup value stands until an operator chooses."""
    earlier = Challenge.objects.filter(publication=held.id)
    number = to_decimal(value.value, PRICE_PLACES)
    agrees = held.method == Method.IMPORTED and held.value == value.value
    # A choice holds only while the prices give the value that it was made on, so each change of theirs is kept.
    latest = earlier.order_by("pk").last()
    if latest.value != number if latest else not agrees:
        earlier.update(is_open=False)
        Challenge.objects.create(publication_id=held.id, value=number, is_open=not agrees)
    if agrees:
        return
    outcome.withheld += 1
    reason = _("{index} on {day}: the prices give {new}, but {old} ({method}) stands until an operator chooses.")
    sentence = reason.format(method=labels.METHODS[held.method], **_contrast(held, value.value))
    headline = _("The prices give other values, but those held stand until an operator chooses.")
    repeats.add(headline, sentence, _in_short(held, value.value))


def _in_short(held: Point, new: int) -> str:
    return instead_of(held.code, held.day, shown(held.code, new), shown(held.code, held.value))


def _contrast(held: Point, new: int) -> dict[str, object]:
    return {"index": held.code, "day": held.day, "old": shown(held.code, held.value), "new": shown(held.code, new)}


def store(changes: Sequence[Change], outcome: Outcome) -> None:
    """Write each value as the revision after the one held. The caller holds the write lock."""
    repeats = Repeats()
    _store(changes, outcome, repeats)
    outcome.warnings += repeats.said()


def _store(changes: Sequence[Change], outcome: Outcome, repeats: Repeats) -> None:
    now = connection.ops.adapt_datetimefield_value(timezone.now())
    rows = []
    for new, held in changes:
        revision = held.revision + 1 if held else 1
        outcome.count(revision=revision)
        if held and held.value != new.value:
            reason = _("{subject} on {day} is revised from {old} to {new}.")
            repeats.add(
                _("Published values are revised."), reason.format(subject=held.code, **_contrast(held, new.value))
            )
        what = (new.code, new.day.isoformat(), new.value, str(new.method), new.detail, new.reason)
        rows.append((*what, str(list(new.inputs)), new.source_id, revision, True, now))
    supersede(Publication, (held.id for _new, held in changes if held))
    columns = ["index", "day", "value", "method", "detail", "reason", "inputs", "source_id"]
    db.insert(Publication, [*columns, "revision", "current", "published_at"], rows)


def import_values(reading: IndexReading, origin: Origin, *, replace: bool = False) -> Outcome:
    """Take index values from elsewhere. They displace a computed or a later value only with `replace`."""
    outcome = Outcome(warnings=list(reading.notes))
    with db.writing():
        days = sorted({day for _code, day in reading.values})
        standing = points_on(days)
        computed = {(v.code, v.day): v for some in db.chunks(days) for v in compute(some) if v.method in _FROM_PRICES}
        former = Publication.objects.filter(current=False).values_list("index", "day", units("value"))
        replaced = {row for some in db.chunks(days) for row in former.filter(day__in=some)}
        changes: list[Change] = []
        stale, repeats = [], Repeats()
        for (code, day), value in reading.values.items():
            held, own = standing.get((code, day)), computed.get((code, day))
            if held and held.value == value:
                outcome.unchanged += 1
            elif held and (held.method in _FROM_PRICES or (own and own.value == held.value)) and not replace:
                outcome.withheld += 1
                reason = _(
                    "{index} on {day}: {new} differs from the computed {old}; it is used only with {choice.replace}."
                )
                headline = _("Values that differ from the computed ones are used only with {choice.replace}.")
                repeats.add(headline, reason.format(**_contrast(held, value)), _in_short(held, value))
            elif held and not replace and origin.is_old(replaced=(code, day, value) in replaced):
                stale.append(instead_of(code, day, shown(code, value), shown(code, held.value)))
            else:
                changes.append((Value(code, day, value, Method.IMPORTED, origin.source_id()), held))
        outcome.withhold_old(stale)
        if outcome.withheld:
            origin.remember()
        _store(changes, outcome, repeats)
        outcome.warnings += future_warning(reading.values, clock.today() + DAY)
        # A new revision does not end a disagreement with the prices.
        if disputed := [key for new, _held in changes if not replace and (key := (new.code, new.day)) in computed]:
            standing = points_on(days)
            for key in disputed:
                _challenge(standing[key], computed[key], outcome, repeats)
    outcome.warnings += repeats.said()
    return outcome


def decide_challenge(code: str, day: date, *, accept: bool, actor: str) -> None:
    """Replace an imported or backup value with the computed one, or keep it."""
    with db.writing():
        held = points_on([day]).get((code, day))
        value = next((value for value in compute([day]) if value.code == code), None)
        if held is None or value is None or (held.value, held.method) == (value.value, value.method):
            raise Refusal(_("{index} on {day} has no other computed value to choose.").format(index=code, day=day))
        open_challenges().filter(publication=held.id).update(is_open=False)
        if accept:
            store([(value, held)], Outcome())
        audit(actor, "accept-computed" if accept else "keep-value", f"{code} {day}")
