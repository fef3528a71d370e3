"""Products, their contracts and their settlement prices."""

from decimal import Decimal
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from contracts import labels
from contracts.rules.products import Dealing, Kind, Profile, Terms
from foundation import db
from foundation.exact import LARGEST_PRICE, PRICE_PLACES, VOLUME_PLACES, to_price, to_volume
from foundation.fields import ScaledField
from foundation.models import Revised, Source

POSITIVE_PRICE = [MinValueValidator(Decimal("0.001")), MaxValueValidator(LARGEST_PRICE)]
_STANDS = models.Q(current=True, price__isnull=False)


class Product(models.Model):
    code = models.CharField(_("code"), max_length=8, primary_key=True, validators=[RegexValidator(r"^[A-Z]{2,8}\Z")])
    name = models.CharField(_("name"), max_length=80)
    kind = models.CharField(_("kind"), max_length=8, choices=labels.KINDS)
    size = ScaledField(
        _("size"), places=VOLUME_PLACES, validators=[MinValueValidator(Decimal("0.01")), MaxValueValidator(10)]
    )
    profile = models.CharField(_("unit of size"), max_length=8, choices=labels.PROFILES)
    index = models.CharField(_("index"), max_length=16)
    priced_as = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, verbose_name=_("takes the settlement prices of")
    )
    tick = ScaledField(_("bilateral tick"), places=PRICE_PLACES, validators=POSITIVE_PRICE)
    screen_tick = ScaledField(
        _("screen tick"),
        places=PRICE_PLACES,
        null=True,
        blank=True,
        validators=POSITIVE_PRICE,
        help_text=_("Empty if the product only trades bilaterally."),
    )
    screen_minimum_lot = models.PositiveIntegerField(
        _("screen minimum lot"), default=1, validators=[MinValueValidator(1)]
    )
    screen_volume_step = models.PositiveIntegerField(
        _("screen volume step"), default=1, validators=[MinValueValidator(1)]
    )

    class Meta:
        ordering = ("code",)
        verbose_name = _("product")
        verbose_name_plural = _("products")

    def __str__(self) -> str:
        return self.code

    def save(self, *args: Any, **kwargs: Any) -> None:
        with db.writing():
            super().save(*args, **kwargs)
            db.restamp("rules")

    def terms(self) -> Terms:
        """Returns the product as the rules know it, in whole units."""
        screen = None
        if self.screen_tick:
            screen = Dealing(to_price(self.screen_tick), self.screen_minimum_lot, self.screen_volume_step)
        return Terms(
            code=self.code,
            kind=Kind(self.kind),
            profile=Profile(self.profile),
            size=to_volume(self.size),
            index=self.index,
            priced_as=self.priced_as_id or self.code,
            bilateral=Dealing(to_price(self.tick), minimum_lot=1, volume_step=1),
            screen=screen,
            name=self.name,
        )


class ListedContract(models.Model):
    """A contract's key for other tables. Its trading days come from the rules, as notices move them."""

    name = models.CharField(max_length=32, unique=True)
    product = models.ForeignKey(Product, models.PROTECT)
    last_delivery_day = models.DateField(db_index=True)

    def __str__(self) -> str:
        return self.name


class SettlementPrice(Revised):
    """A revision without a price is a withdrawal: from then on, the contract has no price on that day."""

    day = models.DateField(_("Date"))
    contract = models.ForeignKey(ListedContract, models.PROTECT, db_index=False, verbose_name=_("Contract"))
    price = ScaledField(_("Price"), places=PRICE_PLACES, null=True)
    # Why the price was withdrawn or put back.
    reason = models.TextField(_("Reason"), blank=True, db_default="")
    # Given under the name of a product that takes this one's prices, as SPB takes FPB's.
    given_as_twin = models.BooleanField(_("Given under a swap's name"), default=False)
    source = models.ForeignKey(Source, models.PROTECT, db_index=False, verbose_name=_("File"))

    class Meta:
        verbose_name = _("settlement price")
        verbose_name_plural = _("settlement prices")
        constraints = (
            models.UniqueConstraint(fields=["day", "contract", "revision"], name="one_price_a_revision"),
            # Settlement looks for changes to settled days only among later revisions.
            models.CheckConstraint(
                condition=models.Q(price__isnull=False) | (models.Q(revision__gt=1) & ~models.Q(reason="")),
                name="withdrawal_follows_a_price",
            ),
        )
        indexes = (
            models.Index(fields=["contract", "day"], name="price_by_contract"),
            # With these two, the database counts and reads the prices that stand without opening their rows.
            models.Index(fields=["contract", "day", "price"], condition=_STANDS, name="standing_price_by_contract"),
            models.Index(
                fields=["day", "contract", "price", "revision"], condition=_STANDS, name="standing_price_by_day"
            ),
        )

    def __str__(self) -> str:
        return f"{self.contract} {self.day} r{self.revision}"


class UndoneImport(models.Model):
    """A file of settlement prices that an operator has undone."""

    file = models.OneToOneField(Source, models.PROTECT, primary_key=True, related_name="+")
    # The source of the revisions that undid it, which says who did so and when.
    undoing = models.OneToOneField(Source, models.PROTECT, related_name="+")
    reason = models.TextField()

    def __str__(self) -> str:
        return str(self.file)
