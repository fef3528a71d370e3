"""The questions about a file that could spoil what a profile holds. The choice `replace` answers each of them."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date
from itertools import chain
from typing import NamedTuple

from foundation.messages import joined
from foundation.messages import message as _
from risk.models import Profile
from risk.operations.profile_files import UNNAMED, ProfileFile
from risk.queries.profiles import hours_by_day
from risk.rules.meters import Gap
from risk.rules.packing import Days, revised_day, unpack_days
from risk.rules.profiles import Flows, flows_of, hours_under
from tabular.layouts import Doubt


def direction_doubts(profile: Profile, file: ProfileFile, own_flows: Flows) -> Iterator[Doubt]:
    """Yields a doubt if the file holds consumption and the profile output, or the reverse.

    Meters that the profile has are held against their `own_flows`, since one may produce while the others consume.
    """
    held = own_flows
    if not any(held):
        held = _flows_under(profile, file)
    if not any(held):
        held = flows_of(chain(profile.typical_year, *profile.days.values_list("hours", flat=True)))
    if not file.flows.is_opposite_of(held):
        return
    if file.flows.load > file.flows.output:
        conflict = _("The file holds consumption, but the profile “{name}” of {account} holds output.")
    else:
        conflict = _("The file holds output, but the profile “{name}” of {account} holds consumption.")
    remedy = _(
        "For another profile, change {choice.name} or {choice.account}. If the column was misread, "
        "correct it with {choice.map}. "
        "To write these hours into the profile all the same, use {choice.replace}."
    )
    conflict = conflict.format(name=profile.name, account=profile.account.code)
    yield Doubt("name", joined(" ", [conflict, remedy]))


def _flows_under(profile: Profile, file: ProfileFile) -> Flows:
    """Of the held hours that the file's would replace, or that its new meters would be added to."""
    if file.typical_year:
        return flows_of(profile.typical_year)
    held = hours_by_day(profile, file.days[0], file.days[-1])
    given: Days = {}
    if held:
        # One meter is enough to tell which hours the file is about.
        for month, figures_by_meter in file.months.items():
            given |= unpack_days(month, next(iter(figures_by_meter.values())))
    return flows_of(hours_under(given, held))


def mixing_doubts(profile: Profile, file: ProfileFile, mixed_days: Collection[date]) -> Iterator[Doubt]:
    """Yields a doubt if named meters and figures without meters meet, since nothing says how they belong together."""
    if not mixed_days:
        return
    if file.meters:
        reason = _(
            "The file names meters, but the profile “{name}” holds these hours as one sum without meters ({days}). "
            "That sum may include them already. If they are further meters, choose another {choice.name}. To drop the "
            "sum in these hours and keep only named meters, use {choice.replace}, and import all the meters."
        )
    else:
        reason = _(
            "The file names no meter, but the profile “{name}” holds these hours by meter ({days}). If the file is "
            "one meter's, add a column with its code. If it is another plant or customer, choose another "
            "{choice.name}. To put it in place of all the meters in these hours, use {choice.replace}."
        )
    yield Doubt("name", reason.format(name=profile.name, days=str(Gap(min(mixed_days), max(mixed_days)))))


class _Given(NamedTuple):
    file_name: str
    figures: bytes


class Siblings:
    """The files that one import has brought so far. Two that differ on an hour are probably two plants."""

    def __init__(self) -> None:
        # By profile, by month or None for a typical year, and by meter.
        self._given: dict[tuple[int, date | None, str], list[_Given]] = defaultdict(list)

    def add(self, profile: Profile, file: ProfileFile, file_name: str) -> None:
        """Remembers a file that was taken."""
        for month, meter, figures in _parts(file):
            self._given[profile.pk, month, meter].append(_Given(file_name, figures))

    def doubts(self, profile: Profile, file: ProfileFile) -> Iterator[Doubt]:
        """Yields a doubt if an earlier file of the import gave another figure for one of this file's hours."""
        reason = _(
            "{other}, in this same import, gives other figures for the same hours of the profile “{name}”. If the "
            "files are of two plants or customers, give each its own {choice.name}, or a column with its meter. To "
            "let this file revise the other, use {choice.replace}."
        )
        for month, meter, figures in _parts(file):
            for earlier in self._given.get((profile.pk, month, meter), ()):
                if _disagree(month, earlier.figures, figures):
                    yield Doubt("name", reason.format(other=earlier.file_name, name=profile.name))
                    return


def _parts(file: ProfileFile) -> Iterator[tuple[date | None, str, bytes]]:
    if file.typical_year:
        yield None, UNNAMED, file.typical_year
    for month, figures_by_meter in file.months.items():
        for meter, figures in figures_by_meter.items():
            yield month, meter, figures


def _disagree(month: date | None, earlier: bytes, later: bytes) -> bool:
    if earlier == later or month is None:
        return earlier != later
    one, other = unpack_days(month, earlier), unpack_days(month, later)
    shared_days = one.keys() & other.keys()
    return any(revised_day(one[day], other[day]) != revised_day(other[day], one[day]) for day in shared_days)
