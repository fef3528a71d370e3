"""Users and the audit log."""

from django.contrib import admin
from django.contrib.auth.admin import UserAdmin
from django.contrib.auth.models import User
from django.http import HttpRequest
from django_otp.plugins.otp_totp.admin import TOTPDevice

from foundation.models import AuditEntry
from pagekit.admin import AuditedAdmin, HistoryAdmin

admin.site.unregister(User)
# Its page would show other operators' keys. The `reset_second_factor` command takes its place.
admin.site.unregister(TOTPDevice)


@admin.register(User)
class PortalUserAdmin(AuditedAdmin, UserAdmin):  # type: ignore[type-arg, misc]
    def has_delete_permission(self, request: HttpRequest, obj: User | None = None) -> bool:
        """Returns False, since the record of what a user changed would go too. Make them inactive instead."""
        return False


@admin.register(AuditEntry)
class AuditAdmin(HistoryAdmin):
    list_display = ("at", "actor", "action", "detail")
    list_filter = ("action",)
    search_fields = ("actor", "detail")
