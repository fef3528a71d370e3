"""Transactions and bulk writes, alike on SQLite and PostgreSQL."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from functools import lru_cache, reduce
from itertools import islice
from operator import iconcat
from typing import Any, TypeVar
from uuid import uuid4

from django.core.exceptions import EmptyResultSet
from django.db import connection, models, transaction

T = TypeVar("T")


@contextmanager
def writing(*, dry_run: bool = False, private: bool = False, unseen: bool = False) -> Iterator[None]:
    """Opens a transaction that holds the market's write lock.

    Writers take turns, so row ids rise in the order of their commits. Settlement relies on that.
    A `private` write changes nothing that a public page shows, so those stay cached. An `unseen` one shows nowhere.
    """
    with transaction.atomic():
        if unseen:
            with connection.cursor() as cursor:
                cursor.execute("UPDATE foundation_stamp SET token = token WHERE name = 'market'")
        else:
            restamp("market")
        if not (private or unseen):
            restamp("public")
        yield
        if dry_run:
            transaction.set_rollback(True)


@contextmanager
def reading() -> Iterator[None]:
    """Opens a transaction that sees one state of the market throughout, and blocks no writer."""
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "postgresql":
        with transaction.atomic():
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
            yield
    else:
        connection.ensure_connection()
        sqlite: Any = connection
        usual = sqlite.transaction_mode
        sqlite.transaction_mode = "DEFERRED"
        try:
            with transaction.atomic():
                yield
        finally:
            sqlite.transaction_mode = usual


@contextmanager
def syncing_once() -> Iterator[None]:
    """Lets the commits in here go on without waiting for the disk; one at the end waits for them all.

    A power cut loses only whole transactions, and none from before another writer's commit. So this
    is safe for work that can be done again from its inputs.
    """
    if connection.in_atomic_block:
        yield
        return
    with _postgres_unsynced() if connection.vendor == "postgresql" else _sqlite_unsynced():
        yield
    restamp("market")


@contextmanager
def _postgres_unsynced() -> Iterator[None]:
    """Set in each transaction: behind a pooler, a setting of the session would pass to other clients."""
    with_setting: list[object] = []

    def set_locally(execute: Callable[..., T], sql: str, parameters: object, many: bool, context: object) -> T:
        if connection.atomic_blocks and connection.atomic_blocks[0] not in with_setting:
            with_setting[:] = connection.atomic_blocks[:1]
            with connection.cursor() as cursor:
                cursor.execute("SET LOCAL synchronous_commit = off")
        return execute(sql, parameters, many, context)

    with connection.execute_wrapper(set_locally):
        yield


@contextmanager
def _sqlite_unsynced() -> Iterator[None]:
    with connection.cursor() as cursor:
        cursor.execute("PRAGMA synchronous = NORMAL")
    try:
        yield
    finally:
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA synchronous = FULL")


def stamp(name: str) -> str:
    """Returns a token that changes with every write ("market"), or with each one of a kind.

    The kinds are "public", "rules", "prices" and "profiles", which includes their agreements.
    """
    for (token,) in select("SELECT token FROM foundation_stamp WHERE name = %s", [name]):
        return str(token)
    return ""


def restamp(name: str) -> None:
    """Gives a stamp a new token, so that nothing cached under the old one is used again."""
    with connection.cursor() as cursor:
        cursor.execute(
            "INSERT INTO foundation_stamp (name, token) VALUES (%s, %s)"
            " ON CONFLICT (name) DO UPDATE SET token = excluded.token",
            [name, uuid4().hex],
        )


def select(sql: str, parameters: Sequence[object] = ()) -> list[Any]:
    """Returns a query's rows as the driver gives them. Their types follow from the SQL, so the caller names them."""
    with connection.cursor() as cursor:
        cursor.execute(sql, parameters)  # type: ignore[arg-type]
        return list(cursor.fetchall())


def plain_rows(values: models.QuerySet[Any, Any]) -> list[Any]:
    """Returns a `values_list` of numbers, texts and dates, without the conversions that cost more than the query."""
    try:
        return select(*values.query.sql_with_params())
    except EmptyResultSet:
        return []


def one_of(column: str, values: Sequence[T]) -> tuple[str, list[object]]:
    """Returns SQL that tests a column against many values, and its parameters."""
    if connection.vendor == "postgresql":
        return f"{column} = ANY(%s)", [list(values)]
    return f"{column} IN ({', '.join(['%s'] * len(values))})", list(values)


def insert(model: type[models.Model], columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Writes rows by the driver's fastest route. Numbers are in whole units and dates are ISO text.

    Call it inside a transaction.
    """
    target = _target(model, columns)
    with connection.cursor() as wrapper, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with wrapper.cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            # Many rows a statement take two thirds of the time that `executemany` does.
            marks = f"({','.join('?' * len(columns))})"
            for some in chunks(rows, 100):
                # `OR FAIL` spares SQLite a journal for each statement, as in `_group_statement`.
                statement = f"INSERT OR FAIL INTO {target} VALUES {','.join([marks] * len(some))}"
                connection.connection.execute(statement, reduce(iconcat, some, []))


def insert_groups(
    model: type[models.Model],
    columns: Sequence[str],
    groups: Iterable[tuple[tuple[object, ...], Sequence[tuple[object, ...]]]],
) -> None:
    """Writes rows faster than `insert`. A group has the values that its rows all start with, and the rest of each.

    A date must be among those first values, and is a `date`. Call it inside a transaction.
    """
    target = _target(model, columns)
    with connection.cursor() as wrapper, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            types = {field.column: field.db_type(connection) for field in model._meta.fields}
            with wrapper.cursor.copy(f"COPY {target} FROM STDIN BINARY") as copy:
                copy.set_types([types[column] for column in columns])
                for start, rows in groups:
                    for row in rows:
                        copy.write_row(start + row)
        else:
            # SQLite runs in this process, and both it and the caller are quicker if they do not take turns.
            for start, rows in list(groups):
                shared = [value.isoformat() if isinstance(value, date) else value for value in start]
                # Each count of rows is a statement of its own, and the driver keeps only 128 prepared.
                for first in range(0, len(rows), 50):
                    some = rows[first : first + 50]
                    statement = _group_statement(target, len(shared), len(some[0]), len(some))
                    wrapper.cursor.connection.execute(statement, reduce(iconcat, some, shared.copy()))


@lru_cache(maxsize=256)
def _group_statement(target: str, shared: int, own: int, rows: int) -> str:
    marks = f"({','.join('?' * own)})"
    # `OR FAIL` spares SQLite a journal for each statement: on an error the caller's transaction is undone anyway.
    return f"INSERT OR FAIL INTO {target} SELECT {'?,' * shared} * FROM (VALUES {','.join([marks] * rows)})"


def _target(model: type[models.Model], columns: Sequence[str]) -> str:
    return f"{model._meta.db_table} ({', '.join(map(connection.ops.quote_name, columns))})"


def last_id(model: type[models.Model]) -> int:
    """Returns the id of the table's newest row, or 0 if it has none."""
    [(newest,)] = select(f"SELECT MAX(id) FROM {model._meta.db_table}")
    return int(newest or 0)


def chunks(items: Iterable[T], size: int = 500) -> Iterator[list[T]]:
    """Yields the items in lists of `size`, the last of which may be shorter."""
    iterator = iter(items)
    while chunk := list(islice(iterator, size)):
        yield chunk
