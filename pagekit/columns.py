"""A table's column: how its cells are written, and what its rows sort by."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from html import escape
from typing import Any, TypedDict, TypeVar, Unpack

from django.utils.functional import Promise
from django.utils.safestring import SafeString

from foundation.messages import Text
from pagekit.formatting import Style, figures_for_page, for_page, show

# One column serves many kinds of row, and finds its value by a key that is known only when the page is made. So the
# checker cannot know the type of a row or of a value here. The functions that a column is given can name both.
Row = Mapping[str, Any]
_Result = TypeVar("_Result")
_FromRow = Callable[[Any], _Result]
_CellText = Callable[[Any, Style], str]
_Words = Mapping[Any, Text]

_DIGITS = re.compile(r"(\d{1,18})")
# The characters that `escape` replaces.
_MARKUP = re.compile("[&<>\"']")


def value_in(row: object, key: str) -> Any:
    """Returns a mapping's item, or any other row's attribute."""
    return row[key] if _is_mapping(type(row)) else getattr(row, key)  # type: ignore[index, arg-type]


def values_in(rows: Sequence[Any], key: str) -> list[Any]:
    """Returns `value_in` for each row."""
    if all(map(_is_mapping, set(map(type, rows)))):
        return [row[key] for row in rows]
    return [value_in(row, key) for row in rows]


@lru_cache(maxsize=256)
def _is_mapping(kind: type) -> bool:
    # Asked of each cell's row, `isinstance` would take longer than all the rest.
    return issubclass(kind, Mapping)


@dataclass(frozen=True)
class Column:
    """`key` heads the column in downloads, which hold the raw values in every language."""

    key: str
    label: Text
    unit: str = ""
    numeric: bool = False
    words: _Words | None = None
    link: _FromRow[str | None] | None = None
    # A warning to stand beside the value, such as "Backup value".
    badge: _FromRow[Text | None] | None = None
    # Draws the cell in place of a value. Such a column is not downloaded.
    draw: _FromRow[SafeString] | None = None
    on_screen: bool = True
    wraps: bool = False
    # A phone leaves it out, to keep the row's main figure in view.
    minor: bool = False
    text: _CellText = show
    # The field or fields that sort a queryset by this column. A list needs none.
    order: str | tuple[str, ...] = ()
    # Given a row of a list, what it sorts by in place of its value.
    sort_key: _FromRow[object] | None = None
    total: bool = False
    # Euros keep all their decimals on the page.
    exact: bool = False
    # Drops idle zeros. Unless told, MWh and MW do.
    trim: bool | None = None
    # Comes last in downloads, so that the older columns keep their places.
    appended: bool = False
    # Stays on the page even if it is zero or empty in every row.
    keep: bool = False
    # A figure that need not apply to a row. In any other column, a missing figure is lacking, and the page shows that.
    optional: bool = False
    # A row with a value here no longer counts. It is struck through, since a phone may have this column out of view.
    voids: bool = False
    # Its text may take several lines on a phone, as that of a column with `words` may.
    wraps_on_a_phone: bool = False

    def named(self, key: str, label: Text | None = None) -> "Column":
        """Returns a copy with another key, and with another label if one is given."""
        return replace(self, key=key, label=label or self.label)

    def as_minor(self) -> "Column":
        """Returns a copy that a phone leaves out."""
        return replace(self, minor=True)

    @cached_property
    def classes(self) -> str:
        """Returns the CSS classes of its cells."""
        kinds = {
            "number": self.numeric,
            "wraps": self.wraps,
            "words": self.words is not None or self.wraps_on_a_phone,
            "minor": self.minor,
            "voids": self.voids,
        }
        return " ".join(name for name, applies in kinds.items() if applies)

    @property
    def is_price(self) -> bool:
        """Returns whether its figures are for each unit of something, as €/MWh are."""
        return "/" in self.unit

    def rank(self, row: object) -> Any:
        """Returns what a row sorts by, or None for a blank."""
        if not self.draw and value_in(row, self.key) in (None, ""):
            return None
        if self.sort_key:
            return self.sort_key(row)
        value = value_in(row, self.key)
        if self.words is not None:
            value = str(self.words.get(value, value))
        if isinstance(value, str | Promise):
            return _in_natural_order(str(value))
        return value

    def is_idle_in(self, row: object) -> bool:
        """Returns whether a row's cell says nothing."""
        if self.draw:
            return not self.draw(row)
        if self.badge and self.badge(row):
            return False
        return self.is_idle_value(value_in(row, self.key))

    def is_idle_value(self, value: object) -> bool:
        """Returns whether a value says nothing in this column: it is empty, or it is a zero amount."""
        if self.words is not None:
            return not self.words.get(value, value)
        if value is None:
            return self.optional or not self.numeric
        # A price of zero is a price like any other.
        if self.numeric and not self.is_price:
            return not value
        return value == ""

    def cell(self, row: object, style: Style) -> str:
        """Returns the HTML of a row's cell."""
        (html,) = self.cells([row], style)
        return html

    def cells(self, rows: Sequence[object], style: Style) -> list[str]:
        """Returns the HTML of each row's cell. Each step takes the whole column, and so is chosen only once."""
        if self.draw:
            return self._tds([None] * len(rows), [self.draw(row) for row in rows])
        values = figures_for_page(values_in(rows, self.key), self.unit, exact=self.exact, trim=self.trim)
        contents = _escaped(self._texts(values, style))
        if self.link:
            contents = [_linked(html, html and self.link(row)) for html, row in zip(contents, rows, strict=True)]
        if self.badge:
            contents = [_with_badge(html, self.badge(row)) for html, row in zip(contents, rows, strict=True)]
        return self._tds(values, contents)

    def _texts(self, values: Sequence[object], style: Style) -> list[str]:
        if self.words is None:
            return [str(self.text(value, style)) for value in values]
        # A word is translated once, however many rows have it.
        word_of = {code: str(self.words.get(code, code or "")) for code in set(values)}
        return [word_of[code] for code in values]

    def total_cell(self, total: object, style: Style) -> str:
        """Returns the HTML of the column's total."""
        value = for_page(total, self.unit, exact=self.exact, trim=self.trim)
        (html,) = self._tds([value], [escape(self.text(value, style))])
        return html

    def label_cell(self, label: str) -> str:
        """Returns the HTML of a cell that holds these words in place of a value."""
        (html,) = self._tds([None], [escape(label)])
        return html

    def _tds(self, values: Sequence[Any], contents: Sequence[str]) -> list[str]:
        start = f'<td class="{self.classes}">' if self.classes else "<td>"
        if not self.numeric:
            return [f"{start}{html}</td>" for html in contents]
        negative_start = f'<td class="{self.classes} negative">'
        starts = [negative_start if value and value < 0 else start for value in values]
        return [f"{start}{html}</td>" for start, html in zip(starts, contents, strict=True)]


def _escaped(texts: list[str]) -> list[str]:
    # Most columns have nothing to escape, and one search of them all is much quicker than one of each.
    return list(map(escape, texts)) if _MARKUP.search("".join(texts)) else texts


def _linked(html: str, url: str | None) -> str:
    return f'<a href="{escape(url)}">{html}</a>' if url else html


def _with_badge(html: str, badge: Text | None) -> str:
    return f'<span class="badge">{escape(str(badge))}</span> {html}' if badge else html


class ColumnOptions(TypedDict, total=False):
    """The fields of `Column` that `number` passes on."""

    words: _Words | None
    link: _FromRow[str | None] | None
    badge: _FromRow[Text | None] | None
    draw: _FromRow[SafeString] | None
    on_screen: bool
    wraps: bool
    minor: bool
    text: _CellText
    order: str | tuple[str, ...]
    sort_key: _FromRow[object] | None
    total: bool
    exact: bool
    trim: bool | None
    appended: bool
    keep: bool
    optional: bool


def number(key: str, label: Text, unit: str = "", **more: Unpack[ColumnOptions]) -> Column:
    """Returns a column of figures."""
    return Column(key, label, unit, numeric=True, **more)


def _in_natural_order(text: str) -> list[str | int]:
    """Returns a key by which T9 comes before T10."""
    # The split leaves the runs of digits in the odd places.
    parts = _DIGITS.split(text.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]
