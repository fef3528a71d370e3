"""Locks that end with the process that holds them, and so tell work that is slow from work that is dead."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from django.conf import settings
from django.db import Error, connection, connections

# Sets our advisory locks apart from any others in the database.
_NAMESPACE = 0x6D69


@contextmanager
def lease(number: int, *, wait: float = 0) -> Iterator[bool]:
    """Takes a lease, and gives whether it was free. It takes no part in the market's transactions."""
    lock = _advisory_lock if connection.vendor == "postgresql" else _file_lock
    with lock(number, wait) as is_ours:
        yield is_ours


def forget(number: int) -> None:
    """Removes a lease's file, once nobody will ask for it again."""
    with suppress(OSError):
        _file(number).unlink()


def _file(number: int) -> Path:
    return Path(settings.PORTAL_DATA_DIR, "leases", str(number))


@contextmanager
def _file_lock(number: int, wait: float) -> Iterator[bool]:
    # SQLite's locks work on every system, and between threads.
    _file(number).parent.mkdir(exist_ok=True)
    with closing(sqlite3.connect(_file(number), timeout=wait, isolation_level=None)) as lock:
        with suppress(sqlite3.OperationalError):
            lock.execute("BEGIN EXCLUSIVE")
        yield lock.in_transaction


@contextmanager
def _advisory_lock(number: int, wait: float) -> Iterator[bool]:
    deadline = time.monotonic() + wait
    holder = connections.create_connection("default")
    try:
        # A transaction's lock, since a session's would outlive us behind a pooler.
        holder.set_autocommit(False)
        with holder.cursor() as cursor:
            cursor.execute("SET LOCAL idle_in_transaction_session_timeout = 0")
            while True:
                cursor.execute("SELECT pg_try_advisory_xact_lock(%s, %s::int)", [_NAMESPACE, number])
                (is_ours,) = cursor.fetchone()
                if is_ours or time.monotonic() >= deadline:
                    break
                time.sleep(0.1)
        yield is_ours
    finally:
        with suppress(Error):
            holder.rollback()
        holder.close()
