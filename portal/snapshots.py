"""Consistent copies of the embedded market, made and restored while it runs."""

import os
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from django.conf import settings
from django.db import connection

from foundation.errors import Refusal


class Damaged(Refusal):
    def __init__(self, damage: str) -> None:
        super().__init__(f"The market's file is damaged ({damage}). Put a backup in its place: restore FILE --replace")


def is_damage(error: BaseException | None) -> bool:
    """Returns whether an error shows a damaged file, as against a lock or a full disk, which pass."""
    # The low byte of SQLite's extended code is the primary one.
    primary_code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    return primary_code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def _refusal_for(error: sqlite3.Error, work: str) -> Refusal:
    if is_damage(error):
        return Damaged(str(error))
    return Refusal(f"The {work} failed: {error}.")


def _market_file() -> Path:
    if settings.DATABASE_URL:
        raise Refusal("This market is in PostgreSQL: use pg_dump and pg_restore.")
    return Path(str(settings.DATABASES["default"]["NAME"]))


def back_up(target: Path) -> None:
    """Copies the market. The copy appears under its name only once it is whole, and only its owner can read it."""
    market = _market_file()
    if target.exists():
        raise Refusal(f"{target} exists. A backup never overwrites a file.")
    with tempfile.TemporaryDirectory(dir=target.parent) as folder:
        draft = Path(folder) / "copy"
        try:
            with closing(sqlite3.connect(market, timeout=600)) as source, closing(sqlite3.connect(draft)) as copy:
                source.backup(copy)
                copy.execute("PRAGMA journal_mode=DELETE")
                # Pages are copied unread, so a damaged market would give a damaged backup without a word.
                if damage := _damage_in(copy):
                    raise Damaged(damage)
        except sqlite3.Error as error:
            raise _refusal_for(error, "backup") from None
        draft.chmod(0o600)
        os.replace(draft, target)


def restore(backup: Path) -> None:
    """Replaces the market in one transaction."""
    check_backup(backup)
    try:
        with closing(_read_only(backup)) as source, closing(sqlite3.connect(_market_file(), timeout=600)) as market:
            source.backup(market)
    except sqlite3.Error as error:
        raise _refusal_for(error, "restore") from None


def move_aside(folder: Path) -> None:
    """Moves the market's file with its journals, which would otherwise be applied to the next one."""
    market = _market_file()
    connection.close()
    folder.mkdir(mode=0o700)
    for file in sorted(market.parent.glob(f"{market.name}*"), reverse=True):
        if file.name.removeprefix(market.name) in ("", "-wal", "-shm", "-journal"):
            file.rename(folder / file.name)


def check_backup(backup: Path) -> None:
    """Raises a `Refusal` unless the file is a sound backup that this version can open."""
    from django.db.migrations.loader import MigrationLoader

    try:
        with closing(_read_only(backup)) as source:
            applied = set(source.execute("SELECT app, name FROM django_migrations"))
            damage = _damage_in(source)
    except sqlite3.Error as error:
        raise Refusal(f"{backup} is damaged, or is not a backup of a market ({error}).") from None
    if damage or ("settlement", "0001_initial") not in applied:
        raise Refusal(f"{backup} is damaged, or is not a backup of a market.")
    if applied - set(MigrationLoader(None).disk_migrations):
        raise Refusal(f"{backup} is from a newer version of the portal. Upgrade first.")


def _read_only(file: Path) -> sqlite3.Connection:
    return sqlite3.connect(f"{file.absolute().as_uri()}?mode=ro", uri=True)


def _damage_in(database: sqlite3.Connection) -> str:
    (verdict,) = database.execute("PRAGMA integrity_check(1)").fetchone()
    return "" if verdict == "ok" else " ".join(verdict.split())
