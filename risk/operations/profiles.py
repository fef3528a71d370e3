"""Stores and deletes profiles."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date

from django.db.models import F

from foundation import db
from foundation.messages import message as _
from foundation.operations import Origin, audit
from foundation.outcome import Outcome
from foundation.wording import said_once, some_of
from risk.models import Profile
from risk.operations.agreements import delete_agreement
from risk.operations.profile_clashes import Siblings, direction_doubts, mixing_doubts
from risk.operations.profile_files import ProfileFile, packed
from risk.operations.profile_layers import Laid, adopt_unrecorded, lay_file, record_file
from risk.operations.profile_months import store_days
from risk.operations.profile_owners import Owners
from risk.queries.meters import meter_warnings, roll_of
from risk.readers.meter_codes import codes_of
from risk.readers.profile_table import ProfileReading
from risk.rules.meters import Roll
from risk.rules.packing import unpack_year
from risk.rules.profiles import TYPICAL_DAYS
from settlement.queries.state import Accounts
from tabular.doubts import Doubts
from tabular.layouts import Choices, Unclear

# What the choice `words` can say of a meter's code.
_LEFT = "left"


def import_profile(reading: ProfileReading, own_accounts: Accounts | None = None, *, replace: bool = False) -> Outcome:
    """Stores a file's hours, and counts its days. A later file revises the hours that it holds of its own meters.

    Consumption goes over output, and meters over a sum without meters, or the reverse, only with `replace`.
    """
    store = ProfileStore(own_accounts, replace=replace)
    outcome = store.store(packed(reading))
    store.report_on_meters()
    return outcome


@dataclass
class _Metered:
    """What one import has brought of a profile's named meters."""

    profile: Profile
    codes_before: set[str]
    last_outcome: Outcome
    days: set[date] = field(default_factory=set)
    codes: set[str] = field(default_factory=set)


class ProfileStore:
    """Stores the profiles' files of one import, each whole or not at all."""

    def __init__(self, own_accounts: Accounts | None, *, replace: bool, create_accounts: bool = False) -> None:
        self._own_accounts = own_accounts
        self._replace = replace
        self._create_accounts = create_accounts
        self._siblings = Siblings()
        self._metered: dict[int, _Metered] = {}

    def ask(self, question: Unclear, choices: Choices, file_name: str) -> None:
        """Raises a reader's question again, together with those about the profile's name, account and zone."""
        doubts = Doubts()
        with doubts.gathering():
            raise question
        self._owners().add_doubts(choices, file_name, doubts)
        doubts.ask_if_any()

    def store(self, file: ProfileFile, origin: Origin | None = None) -> Outcome:
        """Stores a file's hours, and counts its days. With an origin, a file that changes something can be undone."""
        outcome = Outcome(warnings=list(file.notes))
        file_name = origin.name if origin else ""
        with db.writing(private=True):
            db.restamp("profiles")
            profile = self._owners().profile(file.choices, file_name, outcome.warnings)
            adopt_unrecorded(profile)
            metered = self._metered.get(profile.pk) or _Metered(profile, _codes_held(profile), outcome)
            roll_before = roll_of(profile)
            laid = lay_file(profile, file)
            if not self._replace:
                self._ask_about_clashes(profile, file, laid)
            changed_days: set[date] = set()
            if file.typical_year:
                _store_typical_year(profile, file, outcome)
            else:
                _note_who_left(profile, file.choices, outcome)
                changed_days = _store_days(profile, file, laid, roll_before, outcome)
            if outcome.changes:
                record_file(profile, file, origin.source_id() if origin else None, laid.repeats)
        self._siblings.add(profile, file, file_name)
        if file.meters:
            metered.last_outcome = outcome
            metered.days.update(file.days, changed_days)
            metered.codes.update(file.meters)
            self._metered[profile.pk] = metered
        return outcome

    def report_on_meters(self) -> None:
        """Names the missing meters in the outcome of each profile's last file, since a later file may fill a gap."""
        for metered in self._metered.values():
            warnings = metered.last_outcome.warnings
            if metered.codes_before:
                new_codes = sorted(metered.codes - metered.codes_before)
                warnings += said_once(_("The profile did not have some of the meters, so its sum grows."), new_codes)
            warnings += meter_warnings(metered.profile, metered.days, metered.codes)

    def _owners(self) -> Owners:
        # Made for each file, since the one before may have opened an account.
        return Owners(self._own_accounts, create_accounts=self._create_accounts)

    def _ask_about_clashes(self, profile: Profile, file: ProfileFile, laid: Laid) -> None:
        doubts = Doubts()
        doubts.add(*direction_doubts(profile, file, laid.own_flows))
        doubts.add(*mixing_doubts(profile, file, laid.mixed_days))
        doubts.add(*self._siblings.doubts(profile, file))
        doubts.ask_if_any()


def _codes_held(profile: Profile) -> set[str]:
    return set(profile.meters.values_list("code", flat=True))


def _store_typical_year(profile: Profile, file: ProfileFile, outcome: Outcome) -> None:
    year = unpack_year(file.typical_year)
    if profile.typical_year == year:
        outcome.unchanged = TYPICAL_DAYS
    elif profile.typical_year:
        outcome.revised = TYPICAL_DAYS
    else:
        outcome.added = TYPICAL_DAYS
    Profile.objects.filter(pk=profile.pk).update(typical_year=year)


def _store_days(profile: Profile, file: ProfileFile, laid: Laid, roll_before: Roll, outcome: Outcome) -> set[date]:
    """Counts the file's days, and returns all on which the sum has changed."""
    outcome.span = file.days[0], file.days[-1]
    held_days = set(profile.days.filter(day__range=outcome.span).values_list("day", flat=True))
    totals = store_days(profile, file.months, roll_before)
    for day in file.days:
        if day not in held_days:
            outcome.added += 1
        elif day in laid.changed_days or day in totals:
            outcome.revised += 1
        else:
            outcome.unchanged += 1
    if not file.meters:
        incomplete_days = [str(day) for day, total in totals.items() if total is None]
        outcome.warnings += said_once(_("Some days lack hours."), incomplete_days)
    return set(totals)


def _note_who_left(profile: Profile, choices: Choices, outcome: Outcome) -> None:
    words = [word for word, meaning in choices.words.items() if meaning.casefold() == _LEFT]
    if not words:
        return
    codes = set(codes_of(words).values())
    profile.meters.filter(code__in=codes).update(said_to_end=F("last"))
    unknown_codes = sorted(codes - _codes_held(profile))
    outcome.warnings += said_once(_("A meter that is said to have left is not in the profile."), unknown_codes)


def say_who_left(profile: Profile, codes: Collection[str], actor: str) -> None:
    """Takes these meters, and no others, to have left after their last days, and adds the days up again."""
    with db.writing(private=True):
        db.restamp("profiles")
        roll_before = roll_of(profile)
        profile.meters.update(said_to_end=None)
        for some in db.chunks(codes):
            profile.meters.filter(code__in=some).update(said_to_end=F("last"))
        store_days(profile, (), roll_before)
        audit(actor, "meters-left", f"{profile.account.code}: {profile.name}: {some_of(sorted(codes))}")


def set_prospect(profile: Profile, actor: str, *, is_prospect: bool) -> None:
    """Takes a profile out of the firm's risk and hedging, or counts it in them again, and logs who did so."""
    with db.writing(private=True):
        db.restamp("profiles")
        Profile.objects.filter(pk=profile.pk).update(is_prospect=is_prospect)
        action = "make-prospect" if is_prospect else "count-profile"
        audit(actor, action, f"{profile.account.code}: {profile.name}")


def delete_profile(profile: Profile, actor: str) -> None:
    """Deletes a profile with all its hours and agreements, and logs who did so."""
    with db.writing(private=True):
        for agreement in profile.agreements.order_by("pk"):
            delete_agreement(agreement, actor)
        db.restamp("profiles")
        audit(actor, "delete-profile", f"{profile.account.code}: {profile.name}")
        profile.delete()
