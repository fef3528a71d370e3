"""Members' profiles. They move no money, so they are revised in place and can be deleted."""

from django.db import models

from settlement.models import Account

NAME_LENGTH = 60


class Profile(models.Model):
    account = models.ForeignKey(Account, models.CASCADE, related_name="profiles")
    name = models.CharField(max_length=NAME_LENGTH)
    zone = models.CharField(max_length=10)
    # The hours of an undated year, as `risk.rules.profiles` has them; empty if there is none.
    typical_year = models.JSONField(default=list)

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
