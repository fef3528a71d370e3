"""Notices, and the market parameters that they carry."""

from typing import TYPE_CHECKING

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from contracts import labels
from contracts.models.products import POSITIVE_PRICE, Product
from foundation.days import FIRST_DAY, LAST_DAY
from foundation.exact import PRICE_PLACES
from foundation.fields import ScaledField

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

MARKET_DAY = [MinValueValidator(FIRST_DAY), MaxValueValidator(LAST_DAY)]


class Notice(models.Model):
    """One version of a notice. It is a draft until published, and never changes after."""

    number = models.CharField(_("number"), max_length=40, validators=[RegexValidator(r"^\w[\w./-]*\Z")])
    version = models.PositiveIntegerField(_("version"), default=1, editable=False)
    title = models.CharField(_("title"), max_length=200)
    text = models.TextField(_("text"), blank=True, help_text=_("Markdown."))
    title_pt = models.CharField(_("title in Portuguese"), max_length=200, blank=True)
    text_pt = models.TextField(_("text in Portuguese"), blank=True)
    title_es = models.CharField(_("title in Spanish"), max_length=200, blank=True)
    text_es = models.TextField(_("text in Spanish"), blank=True)
    change = models.CharField(_("what this version changes"), max_length=300, blank=True)
    in_force_from = models.DateField(_("in force from"), validators=MARKET_DAY)
    in_force_until = models.DateField(_("in force until"), null=True, blank=True, validators=MARKET_DAY)
    published_at = models.DateTimeField(_("published"), null=True, editable=False)
    published_by = models.CharField(_("published by"), max_length=150, blank=True, editable=False)

    session_opens = models.TimeField(_("trading opens (Madrid time)"), null=True, blank=True)
    session_closes = models.TimeField(_("trading closes (Madrid time)"), null=True, blank=True)
    swap_payment_day = models.PositiveSmallIntegerField(
        _("swap payment day"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(15)],
        help_text=_("1 is the first trading day of the month after delivery."),
    )
    gas_basis = models.CharField(_("PVB-ES basis"), max_length=10, blank=True, choices=labels.GAS_BASES)

    class Meta:
        verbose_name = _("notice")
        verbose_name_plural = _("notices")
        constraints = (models.UniqueConstraint(fields=["number", "version"], name="one_notice_a_version"),)

    def __str__(self) -> str:
        return self.number if self.version == 1 else f"{self.number} v{self.version}"

    def get_absolute_url(self) -> str:
        from django.urls import reverse

        return reverse("notice", args=[self.pk])

    def clean(self) -> None:
        if self.in_force_from and self.in_force_until and self.in_force_until < self.in_force_from:
            raise ValidationError({"in_force_until": _("The end lies before the start.")})
        opens, closes = self.session_opens, self.session_closes
        has_only_one = (opens is None) != (closes is None)
        if has_only_one or (opens and closes and closes <= opens):
            raise ValidationError({"session_closes": _("Give both times, with the close after the opening.")})
        if Notice.objects.filter(number=self.number, version=self.version).exclude(pk=self.pk).exists():
            raise ValidationError({"number": _("This number is taken. Open that notice and start a new version.")})

    def _in_language(self, field: str) -> str:
        language = (get_language() or "")[:2]
        translation = getattr(self, f"{field}_{language}", "")
        return str(translation or getattr(self, field))

    @property
    def local_title(self) -> str:
        """Returns the title in the reader's language, if it has been given in that."""
        title = self._in_language("title")
        # The built-in notices were stored with their product's English name in every language.
        return title if title == self.title else labels.with_local_product(title)

    @property
    def local_text(self) -> str:
        """Returns the text in the reader's language, if it has been given in that."""
        return self._in_language("text")


class Attachment(models.Model):
    """Kept in the database, so that one backup holds it and every web server sees it."""

    notice = models.ForeignKey(Notice, models.CASCADE, related_name="attachments")
    name = models.CharField(_("name"), max_length=200)
    content = models.BinaryField()

    class Meta:
        verbose_name = _("attachment")
        verbose_name_plural = _("attachments")

    def __str__(self) -> str:
        return self.name


class CalendarDay(models.Model):
    notice = models.ForeignKey(Notice, models.CASCADE, related_name="days")
    day = models.DateField(_("day"), validators=MARKET_DAY)
    is_open = models.BooleanField(_("open for trading"), default=False)

    class Meta:
        verbose_name = _("closed or opened day")
        verbose_name_plural = _("closed or opened days")
        constraints = (models.UniqueConstraint(fields=["notice", "day"], name="one_state_a_day"),)

    def __str__(self) -> str:
        return self.day.isoformat()


def _depth(label: "StrOrPromise", most: int) -> "models.PositiveSmallIntegerField[int, int]":
    return models.PositiveSmallIntegerField(label, default=0, validators=[MaxValueValidator(most)])


class ListingRule(models.Model):
    notice = models.ForeignKey(Notice, models.CASCADE, related_name="listing_rules")
    product = models.ForeignKey(Product, models.PROTECT, verbose_name=_("product"))
    days = models.BooleanField(_("days"), default=False)
    weekends = _depth(_("weekends"), 26)
    weeks = _depth(_("weeks"), 26)
    weekdays = _depth(_("weekdays"), 26)
    bom = models.BooleanField(_("balance of month"), default=False)
    months = _depth(_("months"), 36)
    quarters = _depth(_("quarters"), 20)
    seasons = _depth(_("gas seasons"), 10)
    years = _depth(_("years"), 15)
    weekends_open_early = models.BooleanField(_("weekends open on the last session of the week before"), default=False)
    closes_before_eve = models.BooleanField(
        _("weeks, quarters and years close before the day before the eve of delivery"), default=False
    )

    class Meta:
        verbose_name = _("listing rule")
        verbose_name_plural = _("listing rules")
        constraints = (models.UniqueConstraint(fields=["notice", "product"], name="one_rule_a_product"),)

    def __str__(self) -> str:
        return self.product_id


class PriceLimit(models.Model):
    notice = models.ForeignKey(Notice, models.CASCADE, related_name="limits")
    product = models.ForeignKey(Product, models.PROTECT, verbose_name=_("product"))
    tenor = models.CharField(
        _("tenor"), max_length=10, blank=True, choices=labels.TENORS, help_text=_("Empty for every tenor.")
    )
    largest_move = ScaledField(_("largest move (€/MWh)"), places=PRICE_PLACES, validators=POSITIVE_PRICE)

    class Meta:
        verbose_name = _("price limit")
        verbose_name_plural = _("price limits")
        constraints = (models.UniqueConstraint(fields=["notice", "product", "tenor"], name="one_limit_a_tenor"),)

    def __str__(self) -> str:
        return f"{self.product_id} {self.tenor}"


class MarginRange(models.Model):
    notice = models.ForeignKey(Notice, models.CASCADE, related_name="margin_ranges")
    index = models.CharField(_("index"), max_length=16)
    price_range = ScaledField(_("price range (€/MWh)"), places=PRICE_PLACES, validators=POSITIVE_PRICE)

    class Meta:
        verbose_name = _("margin range")
        verbose_name_plural = _("margin ranges")
        constraints = (models.UniqueConstraint(fields=["notice", "index"], name="one_range_an_index"),)

    def __str__(self) -> str:
        return self.index
