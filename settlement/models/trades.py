"""Members, their users and accounts, and their trades."""

from typing import TYPE_CHECKING, cast

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.functions import Upper
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from contracts.models import ListedContract
from foundation.exact import AMOUNT_PLACES, PRICE_PLACES
from foundation.fields import ScaledField
from foundation.models import Source
from settlement import labels
from settlement.rules.codes import fold_code
from settlement.rules.trades import OPENING

CLEARING_HOUSE = "CCP"
CODE_LENGTH = 64

if TYPE_CHECKING:
    _Text = models.TextField[str | None, str | None]
else:
    _Text = models.TextField


class FoldedCode(_Text):
    """Follows `code`, also in bulk. Of two codes from version 1.0 that fold alike, one has none until renamed."""

    def pre_save(self, model_instance: models.Model, add: bool) -> str | None:
        coded = cast("Coded", model_instance)
        if add or not coded.has_twin() or coded.folded is not None:
            coded.folded = fold_code(coded.code)
        return coded.folded


class Coded(models.Model):
    """Its code is unique however it is typed. The databases' own ideas of case differ, so ours is stored."""

    code: "models.CharField[str, str]"
    folded = FoldedCode(null=True, unique=True, editable=False)

    class Meta:
        abstract = True

    def clean(self) -> None:
        if self.has_twin() and self._codes().get(self.pk) != self.code:
            raise ValidationError({"code": _("This code is taken.")})

    def has_twin(self) -> bool:
        """Returns whether another row has the same code, however it is typed."""
        other_codes = [code for pk, code in self._codes().items() if pk != self.pk]
        return fold_code(self.code) in map(fold_code, other_codes)

    def _codes(self) -> dict[int, str]:
        # The checker knows no field `code` here, since each subclass brings its own.
        return dict(type(self)._default_manager.values_list("pk", "code"))  # type: ignore[misc]


class Member(Coded):
    code = models.CharField(_("code"), max_length=CODE_LENGTH, unique=True)
    name = models.CharField(_("name"), max_length=200)
    legal_name = models.CharField(
        _("legal name"), max_length=200, blank=True, help_text=_("Optional. Statements show it.")
    )
    tax_id = models.CharField(_("tax id"), max_length=32, blank=True, help_text=_("Optional. Statements show it."))

    class Meta:
        ordering = ("code",)
        verbose_name = _("member")
        verbose_name_plural = _("members")

    def __str__(self) -> str:
        return self.name


class Membership(models.Model):
    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, verbose_name=_("user"))
    member = models.ForeignKey(Member, models.CASCADE, verbose_name=_("member"))
    may_trade = models.BooleanField(_("may enter the member's trades"), default=False)
    # Empty unless the user wants the day's summary by mail.
    summary_language = models.CharField(max_length=8, blank=True, editable=False)
    summarised_through = models.DateField(null=True, editable=False)

    class Meta:
        verbose_name = _("member's user")
        verbose_name_plural = _("member's users")

    def __str__(self) -> str:
        return str(self.user)


class Account(Coded):
    code = models.CharField(_("code"), max_length=CODE_LENGTH)
    # Only the clearing house's account has no member.
    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="accounts", verbose_name=_("member"))

    class Meta:
        ordering = ("code",)
        verbose_name = _("account")
        verbose_name_plural = _("accounts")
        constraints = (
            models.UniqueConstraint(
                Upper("code"), name="one_account_a_code", violation_error_message=_("This code is taken.")
            ),
        )

    def __str__(self) -> str:
        return self.code


class Trade(models.Model):
    trade_id = models.CharField(_("Trade id"), max_length=CODE_LENGTH)
    # The id as a spreadsheet would leave it, where that differs.
    plain_id = models.CharField(max_length=CODE_LENGTH, null=True, editable=False)  # noqa: DJ001
    # Counts the rows that share an id: a trade's legs, the trades that replace it, and other firms' own.
    serial = models.IntegerField(db_default=0, editable=False)
    # From a firm's own book, so that its id is unique only within its account.
    is_one_sided = models.BooleanField(db_default=False, editable=False)
    trade_date = models.DateField(_("Trade date"), db_index=True)
    contract = models.ForeignKey(ListedContract, models.PROTECT, db_index=False, verbose_name=_("Contract"))
    # Where a trade is booked as several legs, the contract that was given, such as a PPA strip.
    booked_as = models.CharField(max_length=32, null=True, editable=False)  # noqa: DJ001
    buyer = models.ForeignKey(
        Account, models.PROTECT, related_name="+", db_index=False, verbose_name=_("Buyer's account")
    )
    seller = models.ForeignKey(
        Account, models.PROTECT, related_name="+", db_index=False, verbose_name=_("Seller's account")
    )
    quantity = models.IntegerField(_("Quantity"))
    price = ScaledField(_("Price"), places=PRICE_PLACES)
    mode = models.CharField(_("Mode"), max_length=10, choices=labels.MODES)
    source = models.ForeignKey(Source, models.PROTECT, db_index=False, verbose_name=_("File"))
    line = models.IntegerField(_("Line in the file"))
    # The time of day that a row without an id gave. It only tells one fill from another with the same terms.
    time = models.CharField(max_length=8, null=True, editable=False)  # noqa: DJ001

    class Meta:
        verbose_name = _("trade")
        verbose_name_plural = _("trades")
        constraints = (
            models.UniqueConstraint(fields=["trade_id", "serial"], name="one_trade_a_serial"),
            models.CheckConstraint(condition=models.Q(quantity__gt=0), name="trade_has_a_quantity"),
            models.CheckConstraint(condition=~models.Q(buyer=models.F("seller")), name="trade_has_two_sides"),
        )
        indexes = (
            models.Index(fields=["buyer", "trade_date"], name="trade_by_buyer"),
            models.Index(fields=["seller", "trade_date"], name="trade_by_seller"),
            models.Index(fields=["plain_id"], condition=models.Q(plain_id__isnull=False), name="trade_by_plain_id"),
            models.Index(fields=["trade_date"], condition=models.Q(mode=OPENING), name="opening_positions"),
        )

    def __str__(self) -> str:
        return self.trade_id


class Cancellation(models.Model):
    trade = models.OneToOneField(Trade, models.PROTECT)
    reason = models.TextField()
    actor = models.CharField(max_length=150)
    at = models.DateTimeField(default=timezone.now)
    # Its whole import was cancelled, so a corrected file may bring the same trade again.
    with_import = models.BooleanField(db_default=False)


class SourceTotal(models.Model):
    """How many trades a file or a form brought. It follows from the trades, and is written together with them."""

    source = models.OneToOneField(Source, models.PROTECT, primary_key=True, related_name="trade_total")
    legs = models.IntegerField()
    cancelled = models.IntegerField(default=0)
    # Its trades lie between these rows, so they can be found without an index by source.
    first_pk = models.BigIntegerField()
    last_pk = models.BigIntegerField()


class TradedContract(models.Model):
    """A contract that has a live trade. It follows from the trades, and is written together with them."""

    contract = models.OneToOneField(ListedContract, models.PROTECT, primary_key=True, related_name="traded")
    # The date of its earliest live trade.
    first_day = models.DateField()


class Amendment(models.Model):
    """Says that a trade was cancelled to make way for another. Each is named by its first leg."""

    old = models.OneToOneField(Trade, models.PROTECT, related_name="+")
    new = models.ForeignKey(Trade, models.PROTECT, related_name="+")


class Alias(models.Model):
    """Says that a sheet's row is this trade, although its id or its time differs, so that nobody is asked again."""

    trade = models.ForeignKey(Trade, models.PROTECT, related_name="+")
    row_id = models.CharField(max_length=CODE_LENGTH)
    time = models.CharField(max_length=8, blank=True)


class MemberChange(models.Model):
    """One file or form by which a member's user changed the trades of settled days, for operators to see."""

    member = models.ForeignKey(Member, models.CASCADE, null=True, related_name="+")
    actor = models.CharField(max_length=150)
    at = models.DateTimeField(default=timezone.now)
    first_day = models.DateField()
    # How many trades were booked and cancelled. An amended trade counts in both.
    booked = models.IntegerField()
    cancelled = models.IntegerField()
    # The first few.
    trade_ids = models.JSONField()
    # What it adds to the member's settled days, and to its open positions. Each is empty where a price was lacking.
    amount = ScaledField(places=AMOUNT_PLACES, null=True)
    unrealised = ScaledField(places=AMOUNT_PLACES, null=True)
