"""The admin's pages that need several apps."""

from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from portal.admin import notices, products, users

__all__ = ["notices", "products", "users"]

admin.site.site_header = admin.site.site_title = "mibel-portal"
admin.site.index_title = _("Admin")
