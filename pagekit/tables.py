"""A table that pages on screen and downloads whole."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from html import escape
from operator import attrgetter, itemgetter
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.db.models import F, Model, QuerySet
from django.http import HttpRequest
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _

from foundation import db
from foundation.messages import Text
from pagekit.blocks import Block, Layout
from pagekit.columns import Column as Column
from pagekit.columns import Row as Row
from pagekit.columns import number as number
from pagekit.columns import values_in
from pagekit.formatting import current_style, show
from pagekit.idle_columns import idle_in_database, idle_in_rows, without_idle

LAST_PAGE = 100_000
# A queryset up to this long also sorts by the columns that the database cannot order.
_SORTED_IN_MEMORY = 5000
# A list up to this long is converted whole, to learn whether a column says nothing on its other pages too.
_CONVERTED_WHOLE = 500

_Query = QuerySet[Model, object]


class TableLayout(Layout, total=False):
    """The fields of `Table` that a function which makes one can leave to its caller."""

    page_size: int
    downloads: bool
    sortable: bool


class _Head(NamedTuple):
    column: Column
    # Empty if the table does not sort by this column.
    url: str = ""
    # As `aria-sort` has it, or empty.
    direction: str = ""


@dataclass
class Table(Block):
    """`source` is a list or a queryset; `convert` turns a slice of it into rows."""

    template = "blocks/table.html"
    name: str
    columns: Sequence[Column]
    source: Sequence[object] | _Query
    empty: Text
    convert: Callable[[list[Any]], Iterable[object]] = iter
    page_size: int = 50
    downloads: bool = True
    # The totals by column key, for a source too long to add up row by row.
    totals: Callable[[], Mapping[str, object]] | None = None
    sortable: bool = True
    # Set by `turn_to`.
    page: int = field(default=1, init=False)
    body: str = field(default="", init=False)
    foot: str = field(default="", init=False)
    extent: str = field(default="", init=False)
    heads: list[_Head] = field(default_factory=list, init=False)
    # The labels of the columns that the page leaves out, since they are zero or empty in every row.
    left_out: list[Text] = field(default_factory=list, init=False)
    links: dict[str, str] = field(default_factory=dict, init=False)

    @property
    def headers(self) -> list[Column]:
        """Returns the columns that a page may show. It leaves out those that say nothing in any row."""
        return [column for column in self.columns if column.on_screen]

    @property
    def head(self) -> SafeString:
        """Returns the HTML of the headings. A template takes as long over them as `body` does over fifty rows."""
        return mark_safe("".join(map(_head_cell, self.heads)))  # noqa: S308 - each heading is escaped

    @property
    def keys(self) -> list[str]:
        """Returns the heads of a download's columns."""
        appended_last = sorted(self.columns, key=attrgetter("appended"))
        return [column.key for column in appended_last if not column.draw]

    def all_rows(self) -> Iterator[Row]:
        """Yields the rows of a download."""
        keys = self.keys
        for row in self._rows():
            if isinstance(row, Mapping):
                yield row
            else:
                yield {key: getattr(row, key) for key in keys}

    def sort(self, request: HttpRequest) -> None:
        """Puts the rows in the order that the address asks for. Blanks come last, and ties keep their order."""
        asked = request.GET.get(self._sort_parameter, "")
        column = self._sorting_column(asked.removeprefix("-"))
        if column is None:
            return
        is_falling = asked.startswith("-")
        if isinstance(self.source, QuerySet) and self._database_sorts_by(column):
            self.source = _sorted_in_database(self.source, column, is_falling=is_falling)
        else:
            self.source = _sorted_in_memory(self._rows(), column, is_falling=is_falling)
            # The source now holds rows that are already converted.
            self.convert = iter

    def turn_to(self, request: HttpRequest) -> None:
        """Renders the page that the address asks for."""
        self.page = _page_number(request.GET.get(self._page_parameter, ""))
        start = (self.page - 1) * self.page_size
        # One row too many tells whether another page follows.
        fetched = list(self.source[start : start + self.page_size + 1])
        if self.page > 1:
            self.links["previous"] = self._page_url(request, self.page - 1)
        if len(fetched) > self.page_size:
            self.links["next"] = self._page_url(request, self.page + 1)
        if not fetched:
            return

        rows = list(self.convert(fetched[: self.page_size]))
        has_one_page = not self.links
        if not has_one_page:
            self.extent = self._extent(start)
        totals: Mapping[str, object] = {}
        if self._count > 1 and any(column.total for column in self.headers):
            every_row = rows if has_one_page else self._rows()
            totals = self.totals() if self.totals else self._sums(every_row)
        idle = self._idle_columns(request, rows, totals, has_one_page=has_one_page)
        columns = without_idle(self.headers, idle)
        self.left_out = [column.label for column in idle if column not in columns and not column.draw]
        self.body = _body(columns, rows)
        self.heads = self._heads(columns, request)
        if self._count > 1 and any(column.total for column in columns):
            self.foot = _foot(columns, totals)
        if self.downloads:
            self.links["download"] = _query_with(request, "download", self.name)

    @property
    def _sort_parameter(self) -> str:
        return f"{self.name}_sort"

    @property
    def _page_parameter(self) -> str:
        return f"{self.name}_page"

    @cached_property
    def _count(self) -> int:
        return self.source.count() if isinstance(self.source, QuerySet) else len(self.source)

    def _rows(self) -> Iterator[object]:
        items = self.source.iterator() if isinstance(self.source, QuerySet) else self.source
        for chunk in db.chunks(items):
            yield from self.convert(chunk)

    def _idle_columns(
        self, request: HttpRequest, rows: Sequence[object], totals: Mapping[str, object], *, has_one_page: bool
    ) -> list[Column]:
        """Judges by the whole table, so that all of its pages have the same columns. In doubt, a column stays."""
        sorted_key = request.GET.get(self._sort_parameter, "").removeprefix("-")
        candidates = []
        # The first column names the rows.
        for column in self.headers[1:]:
            if not column.keep and column.key != sorted_key and not totals.get(column.key):
                candidates.append(column)
        idle_here = idle_in_rows(candidates, rows)
        if has_one_page:
            return idle_here
        if isinstance(self.source, QuerySet):
            return idle_in_database(idle_here, self.source, self.convert)
        if self.convert is iter or self._count <= _CONVERTED_WHOLE:
            return idle_in_rows(idle_here, self._rows())
        return []

    def _sorting_column(self, key: str) -> Column | None:
        for column in self.headers:
            if column.key == key and self._sorts_by(column):
                return column
        return None

    def _database_sorts_by(self, column: Column) -> bool:
        return bool(column.order) and isinstance(self.source, QuerySet) and not self.source.query.is_sliced

    def _sorts_by(self, column: Column) -> bool:
        if not self.sortable or not column.label:
            return False
        if self._database_sorts_by(column):
            return True
        if isinstance(self.source, QuerySet) and self._count > _SORTED_IN_MEMORY:
            return False
        # A drawing has no value of its own to sort by.
        return column.sort_key is not None or column.draw is None

    def _page_url(self, request: HttpRequest, page: int) -> str:
        return f"{_query_with(request, self._page_parameter, page)}#{self.name}"

    def _extent(self, start: int) -> str:
        last = min(start + self.page_size, self._count)
        text = _("{first} to {last} of {count}")
        return text.format(first=show(start + 1), last=show(last), count=show(self._count))

    def _heads(self, columns: Sequence[Column], request: HttpRequest) -> list[_Head]:
        present_order = request.GET.get(self._sort_parameter, "")
        # It ends where the order is written. A new order starts again from the first page.
        query = _query_with(request, self._sort_parameter, "", without=self._page_parameter)
        heads = []
        for column in columns:
            rising, falling = column.key, f"-{column.key}"
            if self._count <= 1 or not self._sorts_by(column):
                heads.append(_Head(column))
            elif present_order == rising:
                heads.append(_Head(column, f"{query}{falling}#{self.name}", "ascending"))
            else:
                direction = "descending" if present_order == falling else ""
                heads.append(_Head(column, f"{query}{rising}#{self.name}", direction))
        return heads

    def _sums(self, rows: Iterable[object]) -> dict[str, Decimal | int]:
        keys = [column.key for column in self.headers if column.total]
        sums: dict[str, Decimal | int] = {}
        for some_rows in db.chunks(rows):
            for key in keys:
                if figures := [value for value in values_in(some_rows, key) if value is not None]:
                    sums[key] = sum(figures, sums.get(key, 0))
        return sums


def _head_cell(head: _Head) -> str:
    column = head.column
    classes = f' class="{column.classes}"' if column.classes else ""
    order = f' aria-sort="{head.direction}"' if head.direction else ""
    label = escape(str(column.label))
    if head.url:
        label = f'<a href="{escape(head.url)}" rel="nofollow">{label}</a>'
    unit = f" <small>{escape(str(column.unit))}</small>" if column.unit else ""
    return f'<th scope="col"{classes}{order}>{label}{unit}</th>'


def _body(columns: Sequence[Column], rows: Sequence[object]) -> SafeString:
    style = current_style()
    cells_by_column = [column.cells(rows, style) for column in columns]
    lines = [f"<tr>{''.join(cells)}</tr>" for cells in zip(*cells_by_column, strict=True)]
    return mark_safe("".join(lines))  # noqa: S308 - each column escapes its cells


def _foot(columns: Sequence[Column], totals: Mapping[str, object]) -> SafeString:
    style = current_style()
    # The word "Total" goes into the first free cell that a phone shows too.
    label = _("Total")
    cells = []
    for column in columns:
        if column.total:
            cells.append(column.total_cell(totals.get(column.key), style))
        elif column.minor:
            cells.append(column.label_cell(""))
        else:
            cells.append(column.label_cell(label))
            label = ""
    return mark_safe("".join(cells))  # noqa: S308 - each column escapes its cells


def _page_number(asked: str) -> int:
    # The cut spares `int` a text of any length.
    digits = asked[:9]
    if not digits.isdecimal():
        return 1
    return min(max(int(digits), 1), LAST_PAGE)


def _sorted_in_database(rows: _Query, column: Column, *, is_falling: bool) -> _Query:
    names = [column.order] if isinstance(column.order, str) else column.order
    if is_falling:
        order = [F(name).desc(nulls_last=True) for name in names]
    else:
        order = [F(name).asc(nulls_last=True) for name in names]
    order_of_ties = rows.query.order_by or ["pk"]
    return rows.order_by(*order, *order_of_ties)


def _sorted_in_memory(rows: Iterable[object], column: Column, *, is_falling: bool) -> list[object]:
    ranked = []
    blanks = []
    for row in rows:
        rank = column.rank(row)
        if rank is None:
            blanks.append(row)
        else:
            ranked.append((rank, row))
    # By the rank alone, since rows cannot be compared.
    ranked.sort(key=itemgetter(0), reverse=is_falling)
    return [row for _rank, row in ranked] + blanks


def _query_with(request: HttpRequest, parameter: str, value: object, *, without: str = "") -> str:
    """Returns the page's query with one parameter set, and set last."""
    pairs: list[tuple[str, object]] = []
    for name, values in request.GET.lists():
        if name not in (parameter, without):
            pairs.extend((name, each) for each in values)
    pairs.append((parameter, value))
    return f"?{urlencode(pairs)}"
