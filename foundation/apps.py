import sqlite3
from datetime import date
from functools import cache

from django.apps import AppConfig
from django.db import connection
from django.utils.translation import gettext_lazy as _


class Config(AppConfig):
    name = "foundation"
    verbose_name = _("Audit")

    def ready(self) -> None:
        if connection.vendor == "sqlite":
            # Django's own converter takes longer than SQLite takes to find the row.
            sqlite3.register_converter("date", cache(lambda text: date.fromisoformat(text.decode())))
