"""Members' profiles and their agreements. They move no money, so they can be deleted.

What each file gave is kept as `Layer`s. The other figures follow from those, and pages read only the `ProfileDay`s.
"""

from django.db import models

from foundation.exact import PRICE_PLACES
from foundation.fields import ScaledField
from foundation.models import Source
from risk.rules.agreements import SHARE_PLACES, Terms
from settlement.models import Account

NAME_LENGTH = 60


class Profile(models.Model):
    account = models.ForeignKey(Account, models.CASCADE, related_name="profiles")
    name = models.CharField(max_length=NAME_LENGTH)
    zone = models.CharField(max_length=10)
    # The hours of an undated year, as `risk.rules.profiles` has them; empty if there is none.
    typical_year = models.JSONField(default=list)
    # A prospect is held only to be priced, so no figure of the firm counts it.
    is_prospect = models.BooleanField(default=False, db_default=False)

    class Meta:
        constraints = (models.UniqueConstraint(fields=["account", "name"], name="one_profile_of_a_name"),)

    def __str__(self) -> str:
        return self.name


class ProfileDay(models.Model):
    profile = models.ForeignKey(Profile, models.CASCADE, related_name="days")
    day = models.DateField()
    hours = models.JSONField()
    # The sum of its hours; null while one is missing.
    total = models.BigIntegerField(null=True)

    class Meta:
        constraints = (models.UniqueConstraint(fields=["profile", "day"], name="one_row_a_profile_day"),)


class ProfileImport(models.Model):
    """A file that changed a profile. It outlives the profile, so that the file's page can say what became of it."""

    # Null for figures that came in no recorded file, as those of version 1.1 did.
    source = models.OneToOneField(Source, models.PROTECT, null=True, related_name="profile_import")
    profile = models.ForeignKey(Profile, models.SET_NULL, null=True, related_name="imports")
    account = models.ForeignKey(Account, models.CASCADE, related_name="+")
    name = models.CharField(max_length=NAME_LENGTH)
    # Null for a typical year.
    first = models.DateField(null=True)
    last = models.DateField(null=True)
    days = models.IntegerField()
    meters = models.IntegerField()
    undone_at = models.DateTimeField(null=True)
    undone_by = models.CharField(max_length=150, blank=True)
    reason = models.TextField(blank=True)


class Layer(models.Model):
    """What one file gave for one meter and month. Later layers have higher ids, and revise the earlier ones."""

    profile = models.ForeignKey(Profile, models.CASCADE, related_name="layers", db_index=False)
    file = models.ForeignKey(ProfileImport, models.CASCADE, related_name="layers")
    # Null for a typical year.
    month = models.DateField(null=True)
    # Empty where the file names no meter.
    meter = models.TextField()
    # As `risk.rules.packing` has them. Null if they repeat the layer before, as most of a running file does.
    figures = models.BinaryField(null=True)

    class Meta:
        indexes = (models.Index(fields=["profile", "month", "meter"], name="layer_by_month"),)


class MonthSum(models.Model):
    """The running sums of a month's days, as `risk.rules.day_sums` packs them."""

    profile = models.ForeignKey(Profile, models.CASCADE, related_name="sums", db_index=False)
    month = models.DateField()
    figures = models.BinaryField()

    class Meta:
        constraints = (models.UniqueConstraint(fields=["profile", "month"], name="one_sum_a_profile_month"),)


class Meter(models.Model):
    """The days that a profile has of a named meter."""

    profile = models.ForeignKey(Profile, models.CASCADE, related_name="meters", db_index=False)
    code = models.TextField()
    # A `risk.rules.meters.Cover` for each month, by its first day. The next six fields follow from them.
    covers = models.JSONField(default=dict)
    first = models.DateField()
    last = models.DateField()
    starts_in_second_hour = models.BooleanField()
    ends_in_first_hour = models.BooleanField()
    whole_days = models.IntegerField()
    # The first and last day of each run that is not whole, up to its own last day.
    gaps = models.JSONField(default=list)
    # The last day of the files that hold it.
    files_reach = models.DateField()
    # Its last day when a person said that it had left. Later figures make that void.
    said_to_end = models.DateField(null=True)

    class Meta:
        constraints = (models.UniqueConstraint(fields=["profile", "code"], name="one_meter_of_a_code"),)


class Agreement(models.Model):
    """A share of a profile that is sold or bought outside the market, from a first to a last day of delivery."""

    profile = models.ForeignKey(Profile, models.CASCADE, related_name="agreements")
    first = models.DateField()
    last = models.DateField()
    share = ScaledField(places=SHARE_PLACES)
    # Null where the day-ahead price is passed on.
    price = ScaledField(places=PRICE_PLACES, null=True)

    class Meta:
        constraints = (
            models.CheckConstraint(condition=models.Q(first__lte=models.F("last")), name="agreement_days_in_order"),
            models.CheckConstraint(condition=models.Q(share__gt=0, share__lte=1), name="agreement_share_of_the_whole"),
        )

    @property
    def terms(self) -> Terms:
        """Returns what was agreed."""
        return Terms(self.first, self.last, self.share, self.price)


class AgreementFile(models.Model):
    """A file that changed a profile's agreements. If it comes again, it must not undo what was changed since."""

    profile = models.ForeignKey(Profile, models.CASCADE, related_name="agreement_files")
    source = models.ForeignKey(Source, models.PROTECT, related_name="+")
