"""Members and accounts in the admin site, with trades and payments to read."""

from django.contrib import admin
from django.db.models import QuerySet
from django.forms import BaseInlineFormSet, ModelForm
from django.http import HttpRequest

from foundation.operations import audit
from pagekit.admin import AuditedAdmin, HistoryAdmin
from settlement.models import Account, Member, Membership, Payment, Trade


class MembershipInline(admin.TabularInline):  # type: ignore[type-arg]
    model = Membership
    extra = 1


@admin.register(Member)
class MemberAdmin(AuditedAdmin):
    list_display = ("code", "name")
    search_fields = ("code", "name")
    inlines = (MembershipInline,)

    def save_formset(
        self,
        request: HttpRequest,
        form: "ModelForm[Member]",
        formset: "BaseInlineFormSet[Membership, Member, ModelForm[Membership]]",
        change: bool,
    ) -> None:
        super().save_formset(request, form, formset, change)
        for row in formset.forms:
            if row.instance.pk and "may_trade" in row.changed_data:
                action = "allow-trading" if row.instance.may_trade else "forbid-trading"
                audit(request.user.get_username(), action, f"{row.instance.user} for {form.instance.code}")


@admin.register(Account)
class AccountAdmin(AuditedAdmin):
    """An account can move to another member. Its code is on the ledger, so that stays unless it passes for another."""

    list_display = ("code", "member")
    search_fields = ("code", "member__name")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Account]:
        accounts: QuerySet[Account] = super().get_queryset(request)
        return accounts.exclude(member=None)

    def get_readonly_fields(self, request: HttpRequest, obj: Account | None = None) -> tuple[str, ...]:
        return ("code",) if obj and not obj.has_twin() else ()

    def has_delete_permission(self, request: HttpRequest, obj: Account | None = None) -> bool:
        return False


@admin.register(Trade)
class TradeAdmin(HistoryAdmin):
    list_display = (
        "trade_id",
        "trade_date",
        "contract",
        "buyer",
        "seller",
        "quantity",
        "price",
        "mode",
        "source",
        "line",
    )
    search_fields = ("=trade_id", "contract__name")


@admin.register(Payment)
class PaymentAdmin(HistoryAdmin):
    list_display = ("value_date", "account", "amount", "exact")
    search_fields = ("=account__code",)
