"""Consistent copies of the embedded market, made and restored while it runs."""

import os
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from django.conf import settings
from django.db.migrations.loader import MigrationLoader

from foundation.errors import Refusal


def _market_file() -> Path:
    if settings.DATABASE_URL:
        raise Refusal("This market is in PostgreSQL: use pg_dump and pg_restore.")
    return Path(settings.DATABASES["default"]["NAME"])


def back_up(target: Path) -> None:
    """The copy appears under its name only once it is whole, and only its owner can read it."""
    market = _market_file()
    if target.exists():
        raise Refusal(f"{target} exists. A backup never overwrites a file.")
    with tempfile.TemporaryDirectory(dir=target.parent) as folder:
        draft = Path(folder) / "copy"
        with closing(sqlite3.connect(market, timeout=600)) as source, closing(sqlite3.connect(draft)) as copy:
            source.backup(copy)
            copy.execute("PRAGMA journal_mode=DELETE")
        draft.chmod(0o600)
        os.replace(draft, target)


def restore(backup: Path) -> None:
    """Replaces the market in one transaction."""
    with closing(_checked(backup)) as source, closing(sqlite3.connect(_market_file(), timeout=600)) as market:
        source.backup(market)


def _checked(backup: Path) -> sqlite3.Connection:
    try:
        source = sqlite3.connect(f"{backup.absolute().as_uri()}?mode=ro", uri=True)
        applied = set(source.execute("SELECT app, name FROM django_migrations"))
        is_whole = source.execute("PRAGMA integrity_check").fetchone() == ("ok",)
    except sqlite3.Error as error:
        raise Refusal(f"{backup} is not a backup of a market ({error}).") from None
    if not is_whole or ("settlement", "0001_initial") not in applied:
        raise Refusal(f"{backup} is damaged, or is not a backup of a market.")
    if applied - set(MigrationLoader(None).disk_migrations):
        raise Refusal(f"{backup} is from a newer version of the portal. Upgrade first.")
    return source
