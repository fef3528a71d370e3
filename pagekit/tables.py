"""A table that pages on screen and downloads whole."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from html import escape
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.db.models import F, QuerySet
from django.http import HttpRequest
from django.utils.functional import Promise
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _

from foundation import db
from pagekit.blocks import Block, Text
from pagekit.formatting import Style, current_style, for_page, show

Row = Mapping[str, Any]
LAST_PAGE = 100_000
# A queryset up to this long also sorts by the columns that the database cannot order.
_SORTED_IN_MEMORY = 5000


def _value(row: Any, key: str) -> Any:
    return row[key] if type(row) is dict or isinstance(row, Mapping) else getattr(row, key)


@dataclass(frozen=True)
class Column:
    """`key` heads the column in downloads, which hold the raw values in every language."""

    key: str
    label: Text
    unit: str = ""
    numeric: bool = False
    words: Mapping[Any, Text] | None = None
    link: Callable[[Any], str | None] | None = None
    # A warning to stand beside the value, such as "Backup value".
    badge: Callable[[Any], Text] | None = None
    # Draws the cell in place of a value. Such a column is not downloaded.
    draw: Callable[[Any], SafeString] | None = None
    on_screen: bool = True
    wraps: bool = False
    # A phone leaves it out, to keep the row's main figure in view.
    minor: bool = False
    text: Callable[[Any, Style], str] = show
    # The field or fields that sort a queryset by this column. A list needs none.
    order: str | tuple[str, ...] = ()
    # Given a row of a list, what it sorts by in place of its value.
    sort_key: Callable[[Any], Any] | None = None
    total: bool = False
    # Euros keep all their decimals on the page.
    exact: bool = False
    # Drops idle zeros. Unless told, MWh and MW do.
    trim: bool | None = None
    # Comes last in downloads, so that the older columns keep their places.
    appended: bool = False

    def named(self, key: str, label: Text = None) -> "Column":
        return replace(self, key=key, label=label or self.label)

    def as_minor(self) -> "Column":
        return replace(self, minor=True)

    @cached_property
    def classes(self) -> str:
        kinds = {"number": self.numeric, "wraps": self.wraps, "words": self.words is not None, "minor": self.minor}
        return " ".join(name for name, applies in kinds.items() if applies)

    def _shown(self, value: Any) -> Any:
        return for_page(value, self.unit, exact=self.exact, trim=self.trim)

    def _rank(self, row: Any) -> Any:
        """What a row sorts by; None for a blank."""
        if not self.draw and _value(row, self.key) in (None, ""):
            return None
        if self.sort_key:
            return self.sort_key(row)
        value = _value(row, self.key)
        if self.words is not None:
            value = str(self.words.get(value, value))
        return _naturally(str(value)) if isinstance(value, str | Promise) else value

    def cell(self, row: Any, style: Style) -> str:
        if self.draw:
            return f"<td>{self.draw(row)}</td>"
        value = self._shown(_value(row, self.key))
        html = escape(str(self.words.get(value, value or "")) if self.words is not None else self.text(value, style))
        if self.link and html and (url := self.link(row)):
            html = f'<a href="{escape(url)}">{html}</a>'
        if self.badge and (badge := self.badge(row)):
            html = f'<span class="badge">{escape(str(badge))}</span> {html}'
        return self._td(value, html)

    def _cells(self, rows: Sequence[Any], style: Style) -> list[str]:
        """A word is translated once, however many rows have it."""
        if self.words is None or self.draw or self.link or self.badge:
            return [self.cell(row, style) for row in rows]
        values = [_value(row, self.key) for row in rows]
        written = {value: self.cell(row, style) for value, row in dict(zip(values, rows, strict=True)).items()}
        return [written[value] for value in values]

    def _td(self, value: Any, html: str) -> str:
        classes = self.classes + (" negative" if self.numeric and value and value < 0 else "")
        return f'<td class="{classes}">{html}</td>' if classes else f"<td>{html}</td>"


def number(key: str, label: Text, unit: str = "", **more: Any) -> Column:
    return Column(key, label, unit, numeric=True, **more)


def _naturally(text: str) -> list[Any]:
    """So that T9 comes before T10."""
    return [int(part) if odd % 2 else part for odd, part in enumerate(re.split(r"(\d{1,18})", text.casefold()))]


class _Head(NamedTuple):
    column: Column
    url: str
    # As `aria-sort` has it, or empty.
    direction: str


@dataclass
class Table(Block):
    """`source` is a list or a queryset; `convert` turns a slice of it into rows."""

    template = "blocks/table.html"
    name: str
    columns: Sequence[Column]
    source: Any
    empty: Text
    convert: Callable[[Sequence[Any]], Iterable[Any]] = iter
    page_size: int = 50
    downloads: bool = True
    # The totals by column key, for a source too long to add up row by row.
    totals: Callable[[], Row] | None = None
    sortable: bool = True
    # Set by `turn_to`.
    page: int = field(default=1, init=False)
    body: str = field(default="", init=False)
    foot: str = field(default="", init=False)
    extent: str = field(default="", init=False)
    heads: list[_Head] = field(default_factory=list, init=False)
    links: dict[str, str] = field(default_factory=dict, init=False)

    @property
    def headers(self) -> list[Column]:
        return [column for column in self.columns if column.on_screen]

    @property
    def keys(self) -> list[str]:
        return [column.key for column in sorted(self.columns, key=lambda c: c.appended) if not column.draw]

    def all_rows(self) -> Iterator[Row]:
        keys = self.keys
        for row in self._rows():
            yield row if isinstance(row, Mapping) else {key: getattr(row, key) for key in keys}

    def _rows(self) -> Iterator[Any]:
        for chunk in db.chunks(self.source.iterator() if isinstance(self.source, QuerySet) else self.source):
            yield from self.convert(chunk)

    @cached_property
    def _count(self) -> int:
        return self.source.count() if isinstance(self.source, QuerySet) else len(self.source)

    def _database_sorts_by(self, column: Column) -> bool:
        return bool(column.order) and isinstance(self.source, QuerySet) and not self.source.query.is_sliced

    def _sorts_by(self, column: Column) -> bool:
        if not self.sortable or not column.label:
            return False
        if self._database_sorts_by(column):
            return True
        fits = not isinstance(self.source, QuerySet) or self._count <= _SORTED_IN_MEMORY
        return fits and bool(column.sort_key or not column.draw)

    def sort(self, request: HttpRequest) -> None:
        """Put the rows in the order that the address asks for. Blanks come last, and ties keep their order."""
        asked = request.GET.get(f"{self.name}_sort", "")
        key, falling = asked.removeprefix("-"), asked.startswith("-")
        column = next((column for column in self.headers if column.key == key and self._sorts_by(column)), None)
        if column is None:
            return
        if self._database_sorts_by(column):
            names = [column.order] if isinstance(column.order, str) else column.order
            order = [F(name).desc(nulls_last=True) if falling else F(name).asc(nulls_last=True) for name in names]
            self.source = self.source.order_by(*order, *(self.source.query.order_by or ["pk"]))
            return
        ranked = [(column._rank(row), row) for row in self._rows()]
        filled = sorted((pair for pair in ranked if pair[0] is not None), key=lambda pair: pair[0], reverse=falling)
        self.source = [row for _rank, row in filled] + [row for rank, row in ranked if rank is None]
        self.convert = iter

    def turn_to(self, request: HttpRequest) -> None:
        """Render the page that the address asks for. One row too many tells whether another follows."""
        parameter = f"{self.name}_page"
        asked = request.GET.get(parameter, "")[:9]
        self.page = min(max(int(asked), 1), LAST_PAGE) if asked.isdecimal() else 1
        start = (self.page - 1) * self.page_size
        chosen = list(self.source[start : start + self.page_size + 1])
        style, headers = current_style(), self.headers
        rows = list(self.convert(chosen[: self.page_size])) if chosen else []
        cells = map("".join, zip(*(column._cells(rows, style) for column in headers), strict=True))
        self.body = mark_safe("".join(f"<tr>{row}</tr>" for row in cells))  # noqa: S308 - `cell` escapes
        if self.page > 1:
            self.links["previous"] = f"{_with(request, parameter, self.page - 1)}#{self.name}"
        if len(chosen) > self.page_size:
            self.links["next"] = f"{_with(request, parameter, self.page + 1)}#{self.name}"
        if not chosen:
            return
        is_whole, count = not self.links, self._count
        if not is_whole:
            last = min(start + self.page_size, count)
            self.extent = _("{first} to {last} of {count}").format(
                first=show(start + 1), last=show(last), count=show(count)
            )
        sorting = _with(request, f"{self.name}_sort", "", parameter)
        self.heads = [
            self._head(request, column, sorting) if count > 1 else _Head(column, "", "") for column in headers
        ]
        if count > 1 and any(column.total for column in headers):
            self.foot = self._foot(self.totals() if self.totals else self._sums(rows if is_whole else self._rows()))
        if self.downloads:
            self.links["download"] = _with(request, "download", self.name)

    def _head(self, request: HttpRequest, column: Column, sorting: str) -> _Head:
        if not self._sorts_by(column):
            return _Head(column, "", "")
        parameter = f"{self.name}_sort"
        direction = {column.key: "ascending", f"-{column.key}": "descending"}.get(request.GET.get(parameter, ""), "")
        wanted = f"-{column.key}" if direction == "ascending" else column.key
        return _Head(column, f"{sorting}{wanted}#{self.name}", direction)

    def _sums(self, rows: Iterable[Any]) -> Row:
        keys, sums = [column.key for column in self.headers if column.total], dict[str, Any]()
        for row in rows:
            for key in keys:
                if (value := _value(row, key)) is not None:
                    sums[key] = sums.get(key, 0) + value
        return sums

    def _foot(self, totals: Row) -> SafeString:
        style, cells = current_style(), []
        labelled = next((column for column in self.headers if not column.total and not column.minor), None)
        for column in self.headers:
            if column.total:
                value = column._shown(totals.get(column.key))
                cells.append(column._td(value, escape(column.text(value, style))))
            else:
                cells.append(column._td(None, escape(_("Total")) if column is labelled else ""))
        return mark_safe("".join(cells))  # noqa: S308 - escaped above


def _with(request: HttpRequest, parameter: str, value: object, without: str = "") -> str:
    """The page's query with one parameter set, and set last."""
    kept = [(key, one) for key, values in request.GET.lists() if key not in (parameter, without) for one in values]
    return f"?{urlencode([*kept, (parameter, value)])}"
