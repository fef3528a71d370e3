"""Publishes index values, and settles which one stands."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from django.db import connection
from django.utils import timezone

from foundation import clock, db
from foundation.days import DAY
from foundation.errors import Refusal
from foundation.exact import PRICE_PLACES, Price, price_decimal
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
_DAYS_A_TRANSACTION = 500
_COLUMNS = (
    "index",
    "day",
    "value",
    "method",
    "detail",
    "reason",
    "inputs",
    "source_id",
    "revision",
    "current",
    "published_at",
)


class Change(NamedTuple):
    new: Value
    # The value that it revises.
    held: Point | None


def mark_pending(days: Iterable[date]) -> None:
    """Marks days whose indexes must be published again. The caller holds the write lock."""
    new = set(days) - set(PendingDay.objects.values_list("day", flat=True))
    db.insert(PendingDay, ["day"], [(day.isoformat(),) for day in new])


def publish_pending() -> Outcome:
    """Publishes every index that changed prices have made possible or different."""
    outcome = Outcome()
    repeats = Repeats()
    while PendingDay.objects.exists():
        with db.writing():
            pending = PendingDay.objects.order_by("day").values_list("day", flat=True)
            days = list(pending[:_DAYS_A_TRANSACTION])
            if days:
                outcome.absorb(_publish(days, repeats))
                PendingDay.objects.filter(day__lte=days[-1]).delete()
    outcome.warnings += repeats.said()
    return outcome


def publish_days(days: Sequence[date], *, redo_backups: bool = False) -> Outcome:
    """Publishes these days' indexes; `redo_backups` also revises backup values. The caller holds the write lock."""
    repeats = Repeats()
    outcome = _publish(days, repeats, redo_backups)
    outcome.warnings += repeats.said()
    return outcome


def _publish(days: Sequence[date], repeats: Repeats, redo_backups: bool = False) -> Outcome:
    outcome = Outcome()
    standing = points_on(days)
    changes: list[Change] = []
    for value in compute(days):
        held = standing.get((value.code, value.day))
        if held is None:
            changes.append(Change(value, None))
        elif (held.value, held.method) == (value.value, value.method):
            continue
        elif held.method in _FROM_PRICES or (redo_backups and held.method == value.method):
            changes.append(Change(value, held))
        else:
            _challenge(held, value, outcome, repeats)
    _store(changes, outcome, repeats)
    return outcome


def _challenge(held: Point, value: Value, outcome: Outcome, repeats: Repeats) -> None:
    """An imported or backup value stands until an operator chooses."""
    earlier = Challenge.objects.filter(publication=held.id)
    computed = price_decimal(value.value, PRICE_PLACES)
    agrees = held.method == Method.IMPORTED and held.value == value.value
    # A choice holds only while the prices give the value that it was made on, so each change of theirs is kept.
    latest = earlier.order_by("pk").last()
    is_news = latest.value != computed if latest else not agrees
    if is_news:
        earlier.update(is_open=False)
        Challenge.objects.create(publication_id=held.id, value=computed, is_open=not agrees)
    if agrees:
        return
    outcome.withheld += 1
    reason = _(
        "{index} on {day}: the prices give {new}, but the portal keeps {old} ({method}) until an operator chooses "
        "between them."
    )
    sentence = reason.format(method=labels.METHODS[held.method], **_contrast(held, value.value))
    headline = _(
        "The prices give other index values. The portal keeps the values that it holds until an operator chooses "
        "between them."
    )
    repeats.add(headline, sentence, _in_short(held, value.value))


def _in_short(held: Point, new: Price) -> str:
    return instead_of(held.code, held.day, shown(held.code, new), shown(held.code, held.value))


def _contrast(held: Point, new: Price) -> dict[str, object]:
    return {"index": held.code, "day": held.day, "old": shown(held.code, held.value), "new": shown(held.code, new)}


def store(changes: Sequence[tuple[Value, Point | None]], outcome: Outcome) -> None:
    """Writes each value as the revision after the one held. The caller holds the write lock."""
    repeats = Repeats()
    _store([Change(*change) for change in changes], outcome, repeats)
    outcome.warnings += repeats.said()


def _store(changes: Sequence[Change], outcome: Outcome, repeats: Repeats) -> None:
    now = connection.ops.adapt_datetimefield_value(timezone.now())
    rows = []
    for new, held in changes:
        revision = held.revision + 1 if held else 1
        outcome.count(revision=revision)
        if held and held.value != new.value:
            reason = _("{subject} on {day} is revised from {old} to {new}.")
            sentence = reason.format(subject=held.code, **_contrast(held, new.value))
            repeats.add(_("Published values are revised."), sentence)
        # In the order of `_COLUMNS`. A list of ids prints as JSON does.
        publication = (new.code, new.day.isoformat(), new.value, str(new.method), new.detail, new.reason)
        rows.append((*publication, str(list(new.inputs)), new.source_id, revision, True, now))
    supersede(Publication, (held.id for _new, held in changes if held))
    db.insert(Publication, _COLUMNS, rows)


def import_values(reading: IndexReading, origin: Origin, *, replace: bool = False) -> Outcome:
    """Stores index values from elsewhere. They displace a computed or a later value only with `replace`."""
    outcome = Outcome(warnings=list(reading.notes))
    repeats = Repeats()
    with db.writing():
        days = sorted({day for _code, day in reading.values})
        standing = points_on(days)
        computed = _from_real_prices(days)
        replaced = _replaced_values(days)
        changes = []
        stale = []
        for (code, day), value in reading.values.items():
            held = standing.get((code, day))
            if held and held.value == value:
                outcome.unchanged += 1
            elif held and not replace and _rests_on_prices(held, computed.get((code, day))):
                outcome.withheld += 1
                _tell_of_difference(held, value, repeats)
            elif held and not replace and origin.is_old(replaced=(code, day, value) in replaced):
                stale.append(_in_short(held, value))
            else:
                changes.append(Change(Value(code, day, value, Method.IMPORTED, origin.source_id()), held))
        outcome.withhold_old(stale)
        if outcome.withheld:
            origin.remember()
        _store(changes, outcome, repeats)
        outcome.warnings += future_warning(reading.values, clock.today() + DAY)
        # A new revision does not end a disagreement with the prices.
        stored = [(new.code, new.day) for new, _held in changes]
        disputed = [key for key in stored if key in computed]
        if disputed and not replace:
            standing = points_on(days)
            for key in disputed:
                _challenge(standing[key], computed[key], outcome, repeats)
    outcome.warnings += repeats.said()
    return outcome


def _from_real_prices(days: Sequence[date]) -> dict[tuple[str, date], Value]:
    """By index and day, the values that the prices give with no backup method."""
    values = {}
    for chunk in db.chunks(days):
        for value in compute(chunk):
            if value.method in _FROM_PRICES:
                values[value.code, value.day] = value
    return values


def _replaced_values(days: Sequence[date]) -> set[tuple[str, date, Price]]:
    """The index, day and value of each revision that no longer stands."""
    former = Publication.objects.filter(current=False).values_list("index", "day", units("value"))
    replaced: set[tuple[str, date, Price]] = set()
    for chunk in db.chunks(days):
        replaced.update(former.filter(day__in=chunk))
    return replaced


def _rests_on_prices(held: Point, computed: Value | None) -> bool:
    """Whether a value was computed from the prices, or is what they give."""
    return held.method in _FROM_PRICES or (computed is not None and computed.value == held.value)


def _tell_of_difference(held: Point, new: Price, repeats: Repeats) -> None:
    reason = _("{index} on {day}: {new} differs from the computed {old}; it is used only with {choice.replace}.")
    headline = _("Values that differ from the computed ones are used only with {choice.replace}.")
    repeats.add(headline, reason.format(**_contrast(held, new)), _in_short(held, new))


def decide_challenge(code: str, day: date, *, accept: bool, actor: str) -> None:
    """Replaces an imported or backup value with the computed one, or keeps it."""
    with db.writing():
        held = points_on([day]).get((code, day))
        value = next((value for value in compute([day]) if value.code == code), None)
        if held is None or value is None or (held.value, held.method) == (value.value, value.method):
            raise Refusal(
                _("The prices give no other value for {index} on {day}, so there is nothing to choose.").format(
                    index=code, day=day
                )
            )
        open_challenges().filter(publication=held.id).update(is_open=False)
        if accept:
            store([Change(value, held)], Outcome())
        audit(actor, "accept-computed" if accept else "keep-value", f"{code} {day}")
