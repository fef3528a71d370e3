"""The registry of tables. A table is declared once, and its export, its route and its files follow from that.

An app lists its tables as `TABLES` in its `data_tables.py`. Commands load those modules, so neither they nor this one
may import Django REST framework.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from enum import Enum, auto
from importlib import import_module
from typing import Any, Literal, NamedTuple, Protocol, get_type_hints

from django import forms
from django.apps import apps
from django.db import connection
from django.db.models import QuerySet
from django.db.models.sql.constants import MULTI
from django.http import HttpRequest
from django.utils.module_loading import module_has_submodule

from foundation import db
from foundation.days import month_end
from foundation.messages import Text
from tabular.dates import parse_date
from tabular.text import BadCell
from tabular.writing import ROWS_A_BLOCK, ByColumn, Rows


class _NamedRow(Protocol):
    def _asdict(self) -> Mapping[str, object]: ...


# A `NamedTuple`, or a mapping that has at least the table's columns.
Row = _NamedRow | Mapping[str, object]


class Days(NamedTuple):
    first: date
    last: date


def days_of_year(year: int) -> Days:
    """Returns the first and the last day of a year."""
    return Days(date(year, 1, 1), date(year, 12, 31))


def days_of_month(text: str) -> Days:
    """Returns the first and the last day of a month that is written like 2026-01, or raises `BadCell`."""
    try:
        first = parse_date(f"{text}-01")
    except BadCell:
        raise BadCell("write the month like 2026-01") from None
    return Days(first, month_end(first))


@dataclass(frozen=True)
class OnADay:
    """The table is for one day, `on`. A command must be given it."""

    # The day that a route takes if it is given none. Where this returns None, the route has no rows.
    default: Callable[[], date | None]
    about: str
    # The period that may be asked for in place of the day.
    or_whole: Literal["month", "year"] | None = None


@dataclass(frozen=True)
class Between:
    """The table is for the days `from` and `to`. An end that is not given is open."""


@dataclass(frozen=True)
class SeenOnADay:
    """The table is for the days `from` and `to`, as they looked on the day `on`. A command must be given that day.

    An end that is not given is open, as for `Between`.
    """

    # The day that a route takes if it is given none. Where this returns None, the route has no rows.
    default: Callable[[], date | None]
    about: str


@dataclass(frozen=True)
class UpToADay:
    """The table is for all days up to `to`, which is yesterday unless given, and never a day to come."""


@dataclass(frozen=True)
class Undated:
    """The table takes no day."""


When = OnADay | Between | SeenOnADay | UpToADay | Undated


class Access(Enum):
    PUBLIC = auto()
    # The rows are those of `Asked.accounts`, which a route limits to the reader's own.
    MEMBERS = auto()
    OPERATORS = auto()


@dataclass(frozen=True)
class Option:
    """A text that a command takes as a flag, and a route as a parameter."""

    name: str
    about: str = ""
    default: str = ""
    required: bool = False
    choices: Sequence[str] = ()
    longest: int = 500
    # Returns the text as the table wants it, or raises `BadCell`.
    clean: Callable[[str], str] | None = None


@dataclass(frozen=True)
class Switch:
    """An option that is off unless it is given."""

    name: str
    about: str
    # The table's row while this is on: its usual columns, and then more. At most one of a table's switches has it.
    row: type | None = None


@dataclass(frozen=True)
class Asked:
    """What a command, a route or a file asks of a table."""

    # Codes by id. Empty unless the table is for members.
    accounts: Mapping[int, str]
    first: date
    last: date
    options: Mapping[str, object] = field(default_factory=dict)
    # What the answer has to add in words. The table appends to it.
    remarks: list[str] = field(default_factory=list)
    # Only a table that is `SeenOnADay` has it.
    seen_on: date | None = None

    @property
    def on(self) -> date:
        """Returns the day `on` of a table that is `SeenOnADay` or `OnADay`."""
        return self.seen_on or self.first

    def text(self, name: str) -> str:
        """Returns an option's text, which is empty if it was not given."""
        return str(self.options.get(name) or "")

    def texts(self, name: str) -> list[str]:
        """Returns the texts of an option that a file's form lets one give several times."""
        given = self.options.get(name)
        if isinstance(given, list):
            return given
        return [str(given)] if given else []

    def is_on(self, name: str) -> bool:
        """Returns whether a switch was given."""
        return bool(self.options.get(name))


class PlainRows:
    """A long `values_list` to page through. `counted` has the same rows, without the joins that slow a count."""

    def __init__(self, values: QuerySet[Any, Any], counted: QuerySet[Any, Any] | None = None) -> None:
        self._values = values
        self.count = values.count if counted is None else counted.count

    def __len__(self) -> int:
        return self.count()

    def iterator(self) -> Iterable[object]:
        """Returns all the rows, without holding them in memory."""
        # As in `db.plain_rows`, this leaves out Django's conversions, which cost more than the query.
        compiler = self._values.query.get_compiler(self._values.db)
        has_cursors = not connection.settings_dict.get("DISABLE_SERVER_SIDE_CURSORS")
        for chunk in compiler.execute_sql(MULTI, chunked_fetch=has_cursors, chunk_size=ROWS_A_BLOCK):
            yield from chunk

    def __getitem__(self, part: slice) -> list[Any]:
        return db.plain_rows(self._values[part])


# What a route pages through. Django does not know the type of a `values_list`'s rows.
Source = QuerySet[Any, Any] | PlainRows | Sequence[object]


@dataclass(frozen=True)
class Paged:
    """A long table, of which only the page that is asked for is read and made into rows."""

    source: Source
    as_rows: Callable[[Any], Iterable[Row]]

    def all_rows(self) -> Iterable[Row]:
        """Returns the rows of every page, without holding a queryset's in memory. `as_rows` must take an iterator."""
        return self.as_rows(self.source.iterator() if isinstance(self.source, QuerySet | PlainRows) else self.source)


@dataclass(frozen=True)
class Route:
    """How a table's route differs from the usual one."""

    # By default, the table's name.
    name: str = ""
    # For the schema. By default, the table's `about` and the name of its `row`.
    about: str = ""
    row_name: str = ""
    paged: Callable[[Asked], Paged] | None = None
    has_remarks: bool = True
    # The dotted path of a view that does more than list the table.
    view: str = ""


@dataclass(frozen=True)
class Documents:
    """The files for reading that `export` can write in place of the flat table."""

    # The file name's ending, by format.
    endings: Mapping[str, str]
    # Returns the file in a format.
    write: Callable[[Asked, str], bytes]
    options: tuple[Option | Switch, ...] = ()


class FileForm(Protocol):
    """A filter form whose fields are named as the table's days and options are."""

    fields: dict[str, forms.Field]

    def days(self) -> tuple[date, date]: ...

    def values(self) -> Mapping[str, object]: ...


class DownloadBox(NamedTuple):
    """A box on the Downloads page, and the fields of the file's form that it offers."""

    title: Text
    fields: tuple[str, ...]


@dataclass(frozen=True)
class PublicFile:
    """A public table as one whole file, under `/files/`."""

    # Anyone may ask for the file, so its form must bound the days.
    form: Callable[[HttpRequest], FileForm]
    boxes: tuple[DownloadBox, ...]
    # Returns the file's name without its ending. By default, it is the table's name.
    stem: Callable[[Asked], str] | None = None
    url_name: str | None = None


@dataclass(frozen=True, kw_only=True)
class DataTable:
    name: str
    # A phrase for the command's help.
    about: str
    access: Access
    # A `NamedTuple` or a `TypedDict`, whose fields are the columns. Add one only at the end, and never rename one.
    row: type
    # It must refuse when it is called, not when its rows are read: by then the output file is open.
    rows: Callable[[Asked], Iterable[Row]]
    when: When
    options: tuple[Option | Switch, ...] = ()
    # What the schema says of a column.
    column_notes: Mapping[str, str] = field(default_factory=dict)
    # Each returns what `export` has to say after the remarks.
    warnings: tuple[Callable[[Asked], Iterable[str]], ...] = ()
    # Whether `export` must be given an account or a member.
    needs_owner: bool = False
    route: Route = Route()
    documents: Documents | None = None
    file: PublicFile | None = None

    def __post_init__(self) -> None:
        if self.file and self.access is not Access.PUBLIC:
            raise ValueError(f"The table {self.name} is not public, so it cannot have a public file.")

    @property
    def columns(self) -> tuple[str, ...]:
        """Returns the names of the columns, in order."""
        return tuple(get_type_hints(self.row))

    @property
    def widest_row(self) -> type:
        """Returns the type of the rows with every switch on."""
        return self.row_for({option.name: True for option in self.options})

    def row_for(self, options: Mapping[str, object]) -> type:
        """Returns the type of the rows under these options, since a switch may add columns."""
        for option in self.options:
            if isinstance(option, Switch) and option.row and options.get(option.name):
                return option.row
        return self.row

    def columns_for(self, asked: Asked) -> tuple[str, ...]:
        """Returns the names of the columns that are asked for, in order."""
        return tuple(get_type_hints(self.row_for(asked.options)))

    @property
    def route_name(self) -> str:
        """Returns the route's place under `/api/v1/`."""
        return self.route.name or self.name

    def with_defaults(self, given: Mapping[str, object]) -> dict[str, object]:
        """Returns the given options, and the default of each that is left out."""
        defaults = {option.name: option.default for option in self.options if isinstance(option, Option)}
        return {**defaults, **given}

    def read(self, asked: Asked) -> Rows:
        """Returns the rows as mappings, for writing."""
        return as_mappings(self.rows(asked))


def as_mapping(row: Row) -> Mapping[str, object]:
    """Returns a row's values by column."""
    # A test for `dict` is much the quicker, and an export may have millions of rows.
    return row if isinstance(row, (dict, Mapping)) else row._asdict()


def as_mappings(rows: Iterable[Row]) -> Rows:
    """Returns rows as the writers take them."""
    return rows if isinstance(rows, ByColumn) else map(as_mapping, rows)


def all_tables() -> dict[str, DataTable]:
    """Returns every app's tables by name, starting with the app that is installed last."""
    tables: dict[str, DataTable] = {}
    for app in reversed(list(apps.get_app_configs())):
        if not module_has_submodule(app.module, "data_tables"):
            continue
        for table in import_module(f"{app.name}.data_tables").TABLES:
            if table.name in tables:
                raise ValueError(f"Two tables are named {table.name}.")
            tables[table.name] = table
    return tables
