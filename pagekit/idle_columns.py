"""Finds the columns that say nothing in any row of a table, which a page leaves out."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from django.db.models import F, Model, QuerySet

from pagekit.columns import Column, value_in

_Query = QuerySet[Model, object]
_Convert = Callable[[list[Any]], Iterable[object]]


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


def idle_in_database(columns: Sequence[Column], source: _Query, convert: _Convert) -> list[Column]:
    """Returns those of the columns whose field says nothing in any of the rows. One without a field is not idle."""
    if source.query.is_sliced:
        return []
    idle = []
    for column in columns:
        fields = [column.order] if isinstance(column.order, str) else column.order
        has_one_field = len(fields) == 1 and bool(fields[0])
        if has_one_field and not column.badge and not column.draw:
            extremes = _extremes(column, fields[0], source, convert)
            if all(column.is_idle_value(value) for value in extremes):
                idle.append(column)
    return idle


def _extremes(column: Column, field: str, source: _Query, convert: _Convert) -> Iterator[object]:
    """Yields a column's greatest value, and of figures also the least, or one that is lacking."""
    orders = [F(field).desc(nulls_last=True)]
    if column.numeric:
        orders.append(F(field).asc(nulls_last=True) if column.optional else F(field).asc(nulls_first=True))
    for order in orders:
        if source.query.combinator:
            # A union gives only whole rows.
            for row in convert(list(source.order_by(order)[:1])):
                yield value_in(row, column.key)
        else:
            yield from source.order_by(order).values_list(field, flat=True)[:1]


def without_idle(columns: Sequence[Column], idle: Sequence[Column]) -> list[Column]:
    """Returns the columns that are not idle. If all the main figures are zero they stay, since zero is the answer."""
    idle_keys = {column.key for column in idle}
    figures = [column for column in columns if column.numeric]
    # A phone hides the minor figures, and a count of days is no answer without its amounts.
    major_figures = [column for column in figures if not column.minor] or figures
    main_figures = [column for column in major_figures if column.unit and not column.is_price] or major_figures
    main_keys = {column.key for column in main_figures}
    if main_keys <= idle_keys:
        idle_keys -= main_keys
    return [column for column in columns if column.key not in idle_keys]
