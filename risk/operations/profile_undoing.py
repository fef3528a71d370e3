"""Undoes a profile's file: the profile becomes what its other files alone would have made it."""

from datetime import date
from typing import NamedTuple

from django.db.models import Max, QuerySet
from django.utils import timezone

from foundation import db
from foundation.days import month_start
from foundation.errors import Refusal
from foundation.fields import storable
from foundation.messages import joined
from foundation.messages import message as _
from foundation.operations import audit
from risk.models import Layer, Profile, ProfileImport
from risk.operations.profile_files import UNNAMED
from risk.operations.profile_months import Covers, Month, store_days, store_meters, store_sums
from risk.queries.meters import roll_of
from risk.queries.profiles import is_only_file
from risk.rules.packing import unpack_days, unpack_year
from settlement.queries.state import Accounts


class Undoing(NamedTuple):
    name: str
    # The days whose figures changed, came back or went.
    days: int
    is_profile_deleted: bool
    # Whether the file's months are left with named meters and also with figures without meters.
    is_mixed: bool = False
    # Whether the profile has no figures left, and stays only because it has agreements.
    is_kept_empty: bool = False

    def summary(self) -> str:
        """Returns what became of the profile, in words."""
        if self.is_profile_deleted:
            return _("The profile “{name}” had no other file, so it is deleted.").format(name=self.name)
        if self.is_kept_empty:
            text = _("The profile “{name}” had no other file, so it has no hours now. Its agreements are kept.")
            return text.format(name=self.name)
        text = _("The profile “{name}” holds what its other files gave. Days that changed: {count}.")
        sentences = [text.format(name=self.name, count=self.days)]
        if self.is_mixed:
            warning = _(
                "Some of those files name meters and some do not. Where both kinds give the same hour, only the "
                "kind that was imported later counts. So check that no meter is missing."
            )
            sentences.append(warning)
        return joined(" ", sentences)


def undo_profile_file(
    source_id: int, reason: str, actor: str, *, own_accounts: Accounts | None = None, dry_run: bool = False
) -> Undoing:
    """Takes a file's figures out of its profile, and logs who did so. Earlier and later files keep theirs."""
    if not reason.strip():
        raise Refusal(_("Give a reason."))
    with db.writing(private=True, dry_run=dry_run):
        db.restamp("profiles")
        file, profile = _undoable(source_id, own_accounts)
        audit(actor, "undo-profile", f"{source_id}: {profile.account.code}: {profile.name}: {reason}")
        undone = ProfileImport.objects.filter(pk=file.pk)
        undone.update(undone_at=timezone.now(), undone_by=actor, reason=storable(reason))
        empties_it = is_only_file(file)
        if empties_it and not profile.agreements.exists():
            profile.delete()
            return Undoing(file.name, file.days, is_profile_deleted=True)
        if not (file.first and file.last):
            days = _undo_typical_year(profile, file)
            return Undoing(file.name, days, is_profile_deleted=False, is_kept_empty=empties_it)
        days = _undo_days(profile, file)
        other_layers = profile.layers.filter(month__range=(month_start(file.first), file.last))
        is_mixed = _has_both_kinds(other_layers)
        return Undoing(file.name, days, is_profile_deleted=False, is_mixed=is_mixed, is_kept_empty=empties_it)


def _has_both_kinds(layers: QuerySet[Layer]) -> bool:
    return layers.filter(meter=UNNAMED).exists() and layers.exclude(meter=UNNAMED).exists()


def _undoable(source_id: int, own_accounts: Accounts | None) -> tuple[ProfileImport, Profile]:
    file = ProfileImport.objects.filter(source=source_id).first()
    if file is None or (own_accounts is not None and file.account_id not in own_accounts):
        raise Refusal(_("There is no such import of a profile."))
    if file.undone_at:
        raise Refusal(_("This file is undone already."))
    if file.profile is None:
        raise Refusal(_("The profile has been deleted, so nothing of this file is left."))
    return file, file.profile


def _undo_typical_year(profile: Profile, file: ProfileImport) -> int:
    file.layers.all().delete()
    figures = profile.layers.filter(month=None).order_by("pk").values_list("figures", flat=True).last()
    year = unpack_year(bytes(figures)) if figures else []
    Profile.objects.filter(pk=profile.pk).update(typical_year=year)
    return 0 if year == profile.typical_year else file.days


def _undo_days(profile: Profile, file: ProfileImport) -> int:
    roll_before = roll_of(profile)
    held_days = set(profile.days.values_list("day", flat=True))
    months = sorted(filter(None, set(file.layers.values_list("month", flat=True))))
    covers: Covers = {}
    for first_day in months:
        month = _laid_again(profile, first_day, without=file)
        month.note_covers(covers, file.layers.filter(month=first_day).values_list("meter", flat=True))
        store_sums(profile, month)
    file.layers.all().delete()
    files_reach = dict(profile.layers.exclude(month=None).values_list("meter").annotate(Max("file__last")))
    store_meters(profile, covers, files_reach, anew=True)
    changed_days = store_days(profile, months, roll_before)
    lost_days = held_days - set(profile.days.values_list("day", flat=True))
    return len(changed_days) + len(lost_days)


def _laid_again(profile: Profile, first_day: date, without: ProfileImport) -> Month:
    """Returns the month as the other files make it. A layer that repeats one of the undone file takes its figures."""
    month = Month(first_day)
    layers = profile.layers.filter(month=first_day).order_by("pk")
    # A repeat changes nothing, unless the other kind of figures came between.
    is_mixed = _has_both_kinds(layers)
    latest: dict[str, bytes] = {}
    orphaned: set[str] = set()
    heirs: dict[int, bytes] = {}
    for pk, file_id, meter, figures in layers.values_list("pk", "file", "meter", "figures").iterator(500):
        if figures is not None:
            latest[meter] = bytes(figures)
        if file_id == without.pk:
            if figures is not None:
                orphaned.add(meter)
            continue
        if figures is None and meter in orphaned:
            heirs[pk] = latest[meter]
        if figures is not None or meter in orphaned or is_mixed:
            month.lay(meter, unpack_days(first_day, latest[meter]))
        orphaned.discard(meter)
    for pk, inherited in heirs.items():
        Layer.objects.filter(pk=pk).update(figures=inherited)
    return month
