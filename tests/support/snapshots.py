"""Builds a market once in each process, and gives every later test a copy of its rows."""

from functools import wraps
from typing import NamedTuple

from django.db import connection

from foundation import db


class _Change(NamedTuple):
    table: str
    before: list
    after: list


def _rows_of(table):
    return db.select(f"SELECT * FROM {connection.ops.quote_name(table)}")


def _changes_by(build, arguments):
    before = {table: _rows_of(table) for table in connection.introspection.table_names()}
    build(*arguments)
    changes = [_Change(table, rows, _rows_of(table)) for table, rows in before.items()]
    return [change for change in changes if change.after != change.before]


def _repeat(change):
    table = connection.ops.quote_name(change.table)
    with connection.cursor() as cursor:
        # Some tables refuse any deletion, even of nothing.
        if change.after[: len(change.before)] == change.before:
            rows = change.after[len(change.before) :]
        else:
            cursor.execute(f"DELETE FROM {table}")
            rows = change.after
        if rows:
            cursor.executemany(f"INSERT INTO {table} VALUES ({', '.join(['%s'] * len(rows[0]))})", rows)


def shared_market(build):
    """Decorates a function that writes to the market, returns nothing, and depends only on its arguments.

    It runs again only if the tables that it changed start otherwise. Every write changes the market's stamp, so that
    covers whatever the test did before. The rows are put in the test's own transaction, so the test may change them.
    """
    recorded = {}

    @wraps(build)
    def restore(*arguments):
        for changes in recorded.setdefault(arguments, []):
            if all(_rows_of(change.table) == change.before for change in changes):
                for change in changes:
                    _repeat(change)
                return
        recorded[arguments].append(_changes_by(build, arguments))

    return restore
