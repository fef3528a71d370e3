"""Lays a file's hours over those that a profile holds. The caller holds the write lock."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date

from foundation import db
from risk.models import Layer, Profile, ProfileImport
from risk.operations.profile_files import UNNAMED, ProfileFile, packed
from risk.operations.profile_months import Covers, Month, store_meters, store_sums
from risk.readers.profile_table import ProfileReading
from risk.rules.packing import Days, laid_over, unpack_days
from risk.rules.profiles import TYPICAL_DAYS, Flows, flows_of, hours_under
from tabular.layouts import Choices


@dataclass
class Laid:
    """What a file's dated hours changed, and what they were laid over."""

    changed_days: set[date] = field(default_factory=set)
    # The days on which named meters met figures without meters.
    mixed_days: set[date] = field(default_factory=set)
    # Of the named meters' own earlier figures for the same hours.
    own_flows: Flows = field(default_factory=lambda: Flows(0, 0))
    # The months and meters for which the file repeats the layer before.
    repeats: set[tuple[date, str]] = field(default_factory=set)


def lay_file(profile: Profile, file: ProfileFile) -> Laid:
    """Stores the sums and the meters that follow from the file's dated hours. It reads no other meter's figures."""
    laid = Laid()
    covers: Covers = {}
    for first_day in sorted(file.months):
        month = Month.held(profile, first_day)
        _lay_month(profile, month, file.months[first_day], laid)
        month.note_covers(covers, file.months[first_day])
        store_sums(profile, month)
    store_meters(profile, covers, dict.fromkeys(covers, max(file.days, default=date.min)))
    return laid


def _lay_month(profile: Profile, month: Month, figures_by_meter: dict[str, bytes], laid: Laid) -> None:
    layers = _held_layers(profile, month.first_day, figures_by_meter)
    unnamed_before = {day: day_sum.unnamed for day, day_sum in month.sums.items()}
    for meter, figures in figures_by_meter.items():
        given = unpack_days(month.first_day, figures)
        if layers[meter][-1:] == [figures]:
            laid.repeats.add((month.first_day, meter))
        if meter == UNNAMED:
            held_days = given.keys() & month.sums.keys()
            laid.mixed_days.update(day for day in held_days if month.sums[day].has_meters_under(given[day]))
        else:
            month.meters[meter] = laid_over(month.first_day, layers[meter])
            laid.own_flows = _with_flows_under(laid.own_flows, given, month.meters[meter])
        laid.changed_days.update(month.lay(meter, given))
    laid.mixed_days.update(day for day, hours in unnamed_before.items() if not month.sums[day].accounts_for(hours))


def _held_layers(profile: Profile, month: date, meters: Collection[str]) -> dict[str, list[bytes]]:
    """By meter, the figures of its layers, oldest first."""
    layers = defaultdict(list)
    for some in db.chunks(meters):
        held = profile.layers.filter(month=month, meter__in=some).exclude(figures=None)
        for meter, figures in held.order_by("pk").values_list("meter", "figures"):
            layers[meter].append(bytes(figures or b""))
    return layers


def _with_flows_under(flows: Flows, given: Days, held: Days) -> Flows:
    more = flows_of(hours_under(given, held))
    return Flows(flows.output + more.output, flows.load + more.load)


def record_file(
    profile: Profile, file: ProfileFile, source_id: int | None, repeats: Collection[tuple[date, str]] = ()
) -> None:
    """Keeps all that the file gave, even what it did not change, since an earlier file may be undone."""
    record = ProfileImport.objects.create(
        source_id=source_id,
        profile=profile,
        account_id=profile.account_id,
        name=profile.name,
        first=min(file.days, default=None),
        last=max(file.days, default=None),
        days=len(file.days) or TYPICAL_DAYS,
        meters=len(file.meters),
    )
    rows: list[tuple[int, int, str | None, str, bytes | None]] = []
    if file.typical_year:
        rows.append((profile.pk, record.pk, None, UNNAMED, file.typical_year))
    for month, figures_by_meter in file.months.items():
        for meter, figures in figures_by_meter.items():
            kept_figures = None if (month, meter) in repeats else figures
            rows.append((profile.pk, record.pk, month.isoformat(), meter, kept_figures))
    db.insert(Layer, ["profile_id", "file_id", "month", "meter", "figures"], rows)


def adopt_unrecorded(profile: Profile) -> None:
    """Makes a first layer of what version 1.1 stored, so that undoing a later file brings it back."""
    if profile.imports.exists():
        return
    days = dict(profile.days.values_list("day", "hours"))
    if days or profile.typical_year:
        file = packed(ProfileReading(Choices(), days, profile.typical_year))
        lay_file(profile, file)
        record_file(profile, file, source_id=None)
