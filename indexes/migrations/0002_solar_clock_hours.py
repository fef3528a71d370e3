"""Release 1.0.0 counted the solar weights by period on clock-change days. This republishes those days."""

import sys
from uuid import uuid4

from django.db import migrations
from django.utils import timezone

from foundation.days import hours_in
from foundation.exact import price_decimal
from indexes.rules.catalogue import Formula
from indexes.rules.curves import Curve
from indexes.rules.power import work_out

REASON = "Republished because solar weights follow clock hours on a clock-change day; they had been counted by period."


def values(stored):
    """The index of a stored curve, as it was weighted and as it is now."""
    curves = [Curve(stored.zone, stored.day, stored.minutes, tuple(stored.prices))]
    return [price_decimal(work_out(Formula.SOLAR, curves, by_period=old).value) for old in (True, False)]


def republish(apps, schema_editor):
    stamps = apps.get_model("foundation", "Stamp").objects
    solar = apps.get_model("indexes", "Publication").objects.filter(index="SPEL-SOLAR")
    days = sorted(day for day in set(solar.values_list("day", flat=True)) if hours_in(day) != 24)
    if not days:
        return
    # This takes the write lock, and ends every cached page.
    stamps.filter(name="market").update(token=uuid4().hex)
    # Revisions up to this id keep their own arithmetic, on their pages and in `verify`.
    _mark, is_new = stamps.get_or_create(name="solar-by-period", defaults={"token": str(solar.latest("pk").pk)})
    if not is_new:
        return
    notes = []
    for held in list(solar.filter(day__in=days, current=True).order_by("day")):
        standing = revise(apps, held, notes)
        challenge(apps, held, standing, notes)
    for note in notes:
        apps.get_model("foundation", "AuditEntry").objects.create(actor="upgrade", action="republish", detail=note)
        sys.stdout.write(f"\n    {note}")
    if notes:
        sys.stdout.write("\n    Solar weights now follow clock hours. The next settle books any differences.\n")


def revise(apps, held, notes):
    """A value that came from prices, estimated ones too, is worked out again from those same prices."""
    curve = apps.get_model("indexes", "SpotCurve").objects.filter(pk__in=held.inputs, complete=True).first()
    if curve is None:
        return held
    old, new = values(curve)
    if old == new:
        return held
    publications = apps.get_model("indexes", "Publication").objects
    publications.filter(pk=held.pk).update(current=False)
    notes.append(f"SPEL-SOLAR on {held.day} is revised from {held.value:.2f} to {new}.")
    return publications.create(
        index=held.index,
        day=held.day,
        value=new,
        method=held.method,
        detail=held.detail,
        reason=f"{held.reason}\n{REASON}".strip(),
        inputs=held.inputs,
        source_id=held.source_id,
        revision=held.revision + 1,
        published_at=timezone.now(),
    )


def challenge(apps, held, standing, notes):
    """An imported or backup value stands until an operator chooses, who must be offered the right figure."""
    curves = apps.get_model("indexes", "SpotCurve").objects
    curve = curves.filter(zone="ES", day=held.day, current=True, complete=True).first()
    if held.method not in ("imported", "backup") or curve is None or curve.pk in held.inputs:
        return
    challenges = apps.get_model("indexes", "Challenge").objects
    earlier = challenges.filter(publication=held)
    old, new = values(curve)
    if old == new:
        earlier.update(publication=standing)
        return
    earlier.update(is_open=False)
    if held.method == "backup" or standing.value != new:
        challenges.create(publication=standing, value=new)
        notes.append(
            f"SPEL-SOLAR on {held.day}: the prices now give {new}, "
            f"but {standing.value:.2f} ({held.method}) stands until an operator chooses."
        )


class Migration(migrations.Migration):
    dependencies = [("indexes", "0001_initial"), ("foundation", "0002_stamps")]
    operations = [migrations.RunPython(republish)]
