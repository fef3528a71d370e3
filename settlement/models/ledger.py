"""Settlement runs and what they write."""

from typing import NamedTuple

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from contracts.models import ListedContract, Product
from foundation.exact import AMOUNT_PLACES, CENT_PLACES, PRICE_PLACES
from foundation.fields import ScaledField
from settlement.models.trades import Account
from settlement.rules.day import KIND_NAMES


class Marks(NamedTuple):
    """The newest id in each table of inputs. They name exactly the revisions that a run used."""

    trade_mark: int
    cancellation_mark: int
    price_mark: int
    publication_mark: int
    marking_mark: int = 0


class Run(models.Model):
    """The settlement of one day, or the corrections booked just before it."""

    day = models.DateField()
    is_correction = models.BooleanField(default=False)
    trade_mark = models.BigIntegerField()
    cancellation_mark = models.BigIntegerField()
    price_mark = models.BigIntegerField()
    publication_mark = models.BigIntegerField()
    marking_mark = models.BigIntegerField(db_default=0, default=0)
    started_at = models.DateTimeField(default=timezone.now)
    completed_at = models.DateTimeField(null=True)

    class Meta:
        constraints = (
            models.UniqueConstraint(fields=["day"], condition=models.Q(is_correction=False), name="a_day_settles_once"),
        )

    @property
    def marks(self) -> Marks:
        """Returns the marks of the inputs that it used."""
        return Marks(self.trade_mark, self.cancellation_mark, self.price_mark, self.publication_mark, self.marking_mark)


class Marking(models.Model):
    """An operator's decision that a product's futures go unmarked on a trading day, or are marked on it after all.

    The newest one for a day and product holds. A day that has none is marked.
    """

    day = models.DateField(db_index=True)
    # The product whose settlement prices are meant.
    product = models.ForeignKey(Product, models.PROTECT, db_index=False, related_name="+")
    is_marked = models.BooleanField()
    actor = models.CharField(max_length=150)
    at = models.DateTimeField(default=timezone.now)


class Batch(models.Model):
    """Accounts that one transaction settles. It is deleted by that transaction, which claims it."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="batches")
    accounts = models.JSONField()


class Holding(models.Model):
    """An account's positions at the close of a day. They follow from the trades, so corrections rewrite them."""

    day = models.DateField()
    account = models.ForeignKey(Account, models.PROTECT, db_index=False)
    positions = models.BinaryField()

    class Meta:
        constraints = (models.UniqueConstraint(fields=["day", "account"], name="one_holding_a_day"),)


class LedgerLine(models.Model):
    """A trigger refuses any change, and any deletion once the line's run is complete.

    Quantity, cost and price are the formula's operands. On a correction they are the corrected
    ones, and the amount is the difference from what was booked before.
    """

    # No foreign key checks: they would cost more than the writing, and nothing referred to is ever deleted.
    run = models.ForeignKey(Run, models.DO_NOTHING, db_constraint=False, db_index=False)
    account = models.ForeignKey(Account, models.DO_NOTHING, db_constraint=False, db_index=False)
    contract = models.ForeignKey(ListedContract, models.DO_NOTHING, db_constraint=False, db_index=False)
    day = models.DateField()
    kind = models.SmallIntegerField(choices=KIND_NAMES)
    quantity = models.BigIntegerField()
    cost = ScaledField(places=PRICE_PLACES)
    price = ScaledField(places=PRICE_PLACES, null=True)
    amount = ScaledField(places=AMOUNT_PLACES)
    # For a correction, the inputs behind it, such as "price:12 trade:7".
    cause = models.TextField(null=True)  # noqa: DJ001

    class Meta:
        indexes = (models.Index(fields=["account", "day"], name="ledger_by_account"),)


class Accrual(models.Model):
    """The sum of one run's lines for an account and day, waiting for its payment or paid by it."""

    run = models.ForeignKey(Run, models.PROTECT, db_index=False)
    account = models.ForeignKey(Account, models.PROTECT, db_index=False)
    day = models.DateField()
    monthly = models.BooleanField()
    amount = ScaledField(places=AMOUNT_PLACES)
    value_date = models.DateField(null=True)

    class Meta:
        constraints = (models.UniqueConstraint(fields=["account", "day", "run", "monthly"], name="a_run_accrues_once"),)
        indexes = (
            models.Index(fields=["monthly", "day"], condition=models.Q(value_date=None), name="unpaid_accruals"),
        )


class Payment(models.Model):
    """Final once issued: a trigger refuses any change or deletion."""

    account = models.ForeignKey(Account, models.PROTECT, db_index=False, verbose_name=_("Account"))
    value_date = models.DateField(_("Value date"), db_index=True)
    amount = ScaledField(_("Amount"), places=CENT_PLACES)
    exact = ScaledField(_("Exact"), places=AMOUNT_PLACES)

    class Meta:
        verbose_name = _("payment")
        verbose_name_plural = _("payments")
        constraints = (models.UniqueConstraint(fields=["account", "value_date"], name="one_payment_a_date"),)
