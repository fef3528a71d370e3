"""Spot and gas prices and index publications. Each change is a new revision."""

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from foundation.exact import PRICE_PLACES, to_price
from foundation.fields import ScaledField
from foundation.models import Revised, Source
from indexes.rules.curves import Curve
from indexes.rules.gas import Quote


class SpotCurve(Revised):
    """A day's prices in one zone, in thousandths of a euro per MWh; null is a missing price."""

    zone = models.CharField(_("Zone"), max_length=10)
    day = models.DateField(_("Date"))
    minutes = models.PositiveSmallIntegerField(_("Minutes a period"))
    prices = models.JSONField(_("Prices, in thousandths"))
    complete = models.BooleanField(_("Complete"))
    # These two rise in place when the publisher confirms prices that are already held.
    first_hand = models.BooleanField(_("From the publisher"))
    publisher_revision = models.PositiveIntegerField(_("The publisher's revision"), default=0)
    backup_method = models.CharField(_("Backup method"), max_length=16, blank=True, db_default="")
    reason = models.TextField(_("Reason"), blank=True, db_default="")
    source = models.ForeignKey(Source, models.PROTECT, db_index=False, verbose_name=_("File"))

    class Meta:
        verbose_name = _("day of spot prices")
        verbose_name_plural = _("spot prices")
        constraints = (models.UniqueConstraint(fields=["day", "zone", "revision"], name="one_curve_a_revision"),)

    def __str__(self) -> str:
        return f"{self.zone} {self.day} r{self.revision}"

    def curve(self) -> Curve:
        """Returns its prices as the rules take them."""
        return Curve(self.zone, self.day, self.minutes, tuple(self.prices))


class GasQuote(Revised):
    hub = models.CharField(_("Hub"), max_length=3)
    basis = models.CharField(_("Basis"), max_length=10)
    trade_date = models.DateField(_("Trade date"))
    first_delivery_day = models.DateField(_("First delivery day"))
    last_delivery_day = models.DateField(_("Last delivery day"))
    price = ScaledField(_("Price"), places=PRICE_PLACES)
    first_hand = models.BooleanField(_("From the publisher"))
    source = models.ForeignKey(Source, models.PROTECT, db_index=False, verbose_name=_("File"))

    class Meta:
        verbose_name = _("gas quote")
        verbose_name_plural = _("gas quotes")
        constraints = (
            models.UniqueConstraint(
                fields=["first_delivery_day", "last_delivery_day", "trade_date", "hub", "basis", "revision"],
                name="one_quote_a_revision",
            ),
        )

    def __str__(self) -> str:
        return f"{self.hub} {self.first_delivery_day} r{self.revision}"

    def quote(self) -> Quote:
        """Returns the quote as the rules take it."""
        return Quote(
            self.hub, self.basis, self.trade_date, self.first_delivery_day, self.last_delivery_day, to_price(self.price)
        )


class ClosedGasDay(models.Model):
    """A MIBGAS trading day whose prices are all known, so that one not held is really absent."""

    day = models.DateField()
    basis = models.CharField(max_length=10)
    reason = models.TextField(blank=True)
    source = models.ForeignKey(Source, models.PROTECT, db_index=False)

    class Meta:
        constraints = (models.UniqueConstraint(fields=["day", "basis"], name="a_gas_day_closes_once"),)


class Publication(Revised):
    index = models.CharField(_("Index"), max_length=16)
    day = models.DateField(_("Date"))
    value = ScaledField(_("Value"), places=PRICE_PLACES)
    method = models.CharField(_("Method"), max_length=12)
    # The backup method, or the step of the PVB-ES fallback.
    detail = models.CharField(_("detail"), max_length=16, blank=True)
    reason = models.TextField(_("Reason"), blank=True)
    # Ids of the curves or the quotes, in the formula's order.
    inputs = models.JSONField(_("Prices used"), default=list)
    source = models.ForeignKey(Source, models.PROTECT, db_index=False, verbose_name=_("File"))
    published_at = models.DateTimeField(_("Published"))

    class Meta:
        verbose_name = _("index publication")
        verbose_name_plural = _("index publications")
        constraints = (models.UniqueConstraint(fields=["index", "day", "revision"], name="one_value_a_revision"),)

    def __str__(self) -> str:
        return f"{self.index} {self.day} r{self.revision}"

    def get_absolute_url(self) -> str:
        """Returns the address of this revision's page."""
        return f"{reverse('publication', args=[self.index, self.day])}?revision={self.revision}"


class PendingDay(models.Model):
    """A day whose prices changed. Written with the prices, so a crash cannot lose its publication."""

    day = models.DateField(primary_key=True)


class Challenge(models.Model):
    """A computed value that waits for an operator, because an imported or backup value stands."""

    publication = models.ForeignKey(Publication, models.PROTECT)
    value = ScaledField(places=PRICE_PLACES)
    is_open = models.BooleanField(default=True)
