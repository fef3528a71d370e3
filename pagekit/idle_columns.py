"""Finds the columns that say nothing in any row of a table, which a page leaves out."""

from collections.abc import Iterable, Sequence

from django.db.models import Model, QuerySet

from pagekit.columns import Column


def idle_in_rows(columns: Sequence[Column], rows: Iterable[object]) -> list[Column]:
    """Returns those of the columns that say nothing in any of the rows. It reads no more rows than it needs."""
    if not columns:
        return []
    idle = list(columns)
    for row in rows:
        idle = [column for column in idle if column.is_idle_in(row)]
        if not idle:
            break
    return idle


def idle_in_database(columns: Sequence[Column], rows: QuerySet[Model, object]) -> list[Column]:
    """Returns those of the columns whose field says nothing in any of the rows. One without a field is not idle."""
    if rows.query.is_sliced:
        return []
    idle = []
    for column in columns:
        fields = [column.order] if isinstance(column.order, str) else column.order
        if len(fields) != 1 or not fields[0] or column.badge or column.draw:
            continue
        # Null and the empty text are two values, so a third proves that there is more.
        values = rows.order_by().values_list(*fields, flat=True).distinct()[:3]
        if all(column.is_idle_value(value) for value in values):
            idle.append(column)
    return idle


def without_idle(columns: Sequence[Column], idle: Sequence[Column]) -> list[Column]:
    """Returns the columns that are not idle. If all the main figures are zero they stay, since zero is the answer."""
    idle_keys = {column.key for column in idle}
    figures = [column for column in columns if column.numeric]
    # A count of days is no answer without its amounts, and a phone hides the minor figures.
    amounts = [column for column in figures if column.unit and not column.is_price] or figures
    main_figures = [column for column in amounts if not column.minor] or amounts
    main_keys = {column.key for column in main_figures}
    if main_keys <= idle_keys:
        idle_keys -= main_keys
    return [column for column in columns if column.key not in idle_keys]
