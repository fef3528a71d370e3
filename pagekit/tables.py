"""A table that pages on screen and downloads whole."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from html import escape
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.safestring import SafeString, mark_safe

from foundation import db
from pagekit.blocks import Block, Text
from pagekit.formatting import Style, current_style, show

Row = Mapping[str, Any]
LAST_PAGE = 100_000


@dataclass(frozen=True)
class Column:
    """`key` heads the column in downloads, which hold the raw values in every language."""

    key: str
    label: Text
    unit: str = ""
    numeric: bool = False
    words: Mapping[Any, Text] | None = None
    link: Callable[[Row], str | None] | None = None
    # A warning to stand beside the value, such as "Backup value".
    badge: Callable[[Row], Text] | None = None
    # Draws the cell in place of a value. Such a column is not downloaded.
    draw: Callable[[Row], SafeString] | None = None
    on_screen: bool = True
    wraps: bool = False
    # A phone leaves it out, to keep the row's main figure in view.
    minor: bool = False
    text: Callable[[Any, Style], str] = show

    def named(self, key: str, label: Text = None) -> "Column":
        return replace(self, key=key, label=label or self.label)

    def as_minor(self) -> "Column":
        return replace(self, minor=True)

    @cached_property
    def classes(self) -> str:
        kinds = {"number": self.numeric, "wraps": self.wraps, "words": self.words is not None, "minor": self.minor}
        return " ".join(name for name, applies in kinds.items() if applies)

    def cell(self, row: Row, style: Style) -> str:
        if self.draw:
            return f"<td>{self.draw(row)}</td>"
        value = row[self.key]
        html = escape(str(self.words.get(value, value or "")) if self.words is not None else self.text(value, style))
        if self.link and html and (url := self.link(row)):
            html = f'<a href="{escape(url)}">{html}</a>'
        if self.badge and (badge := self.badge(row)):
            html = f'<span class="badge">{escape(str(badge))}</span> {html}'
        classes = self.classes + (" negative" if self.numeric and value and value < 0 else "")
        return f'<td class="{classes}">{html}</td>' if classes else f"<td>{html}</td>"


def number(key: str, label: Text, unit: str = "", **more: Any) -> Column:
    return Column(key, label, unit, numeric=True, **more)


@dataclass
class Table(Block):
    """`source` is a list or a queryset; `convert` turns a slice of it into rows."""

    template = "blocks/table.html"
    name: str
    columns: Sequence[Column]
    source: Any
    empty: Text
    convert: Callable[[Sequence[Any]], Iterable[Row]] = iter
    page_size: int = 50
    downloads: bool = True
    # Set by `turn_to`.
    page: int = field(default=1, init=False)
    body: str = field(default="", init=False)
    links: dict[str, str] = field(default_factory=dict, init=False)

    @property
    def headers(self) -> list[Column]:
        return [column for column in self.columns if column.on_screen]

    @property
    def keys(self) -> list[str]:
        return [column.key for column in self.columns if not column.draw]

    def all_rows(self) -> Iterator[Row]:
        for chunk in db.chunks(self.source.iterator() if isinstance(self.source, QuerySet) else self.source):
            yield from self.convert(chunk)

    def turn_to(self, request: HttpRequest) -> None:
        """Render the page that the address asks for. One row too many tells whether another follows."""
        parameter = f"{self.name}_page"
        asked = request.GET.get(parameter, "")[:9]
        self.page = min(max(int(asked), 1), LAST_PAGE) if asked.isdecimal() else 1
        start = (self.page - 1) * self.page_size
        chosen = list(self.source[start : start + self.page_size + 1])
        style, headers = current_style(), self.headers
        rows = self.convert(chosen[: self.page_size]) if chosen else ()
        cells = ("".join(column.cell(row, style) for column in headers) for row in rows)
        self.body = mark_safe("".join(f"<tr>{row}</tr>" for row in cells))  # noqa: S308 - `cell` escapes
        if self.page > 1:
            self.links["previous"] = f"{_with(request, parameter, self.page - 1)}#{self.name}"
        if len(chosen) > self.page_size:
            self.links["next"] = f"{_with(request, parameter, self.page + 1)}#{self.name}"
        if chosen and self.downloads:
            self.links["download"] = _with(request, "download", self.name)


def _with(request: HttpRequest, parameter: str, value: object) -> str:
    """The page's query with one parameter set, and set last."""
    query = request.GET.copy()
    query.pop(parameter, None)
    query[parameter] = str(value)
    return f"?{query.urlencode()}"
