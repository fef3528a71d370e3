"""Makes the route of a declared table: its parameters, its paging and its schema."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from typing import ClassVar, TypeVar

from django.http import QueryDict
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import permissions, serializers
from rest_framework.response import Response

from foundation import clock
from foundation.days import DAY, FIRST_DAY, LAST_DAY
from foundation.messages import worded
from pagekit.api_lists import AnyField, Day, Fields, Filters, PagingWithRemarks, RangeQuery, RowList
from pagekit.api_rows import fields_of
from pagekit.audiences import ROUTE
from pagekit.registry import (
    Access,
    Asked,
    Between,
    DataTable,
    Days,
    OnADay,
    Option,
    Paged,
    SeenOnADay,
    Source,
    Switch,
    UpToADay,
    When,
    as_mappings,
    days_of_month,
    days_of_year,
)
from tabular.text import BadCell


class TableList(RowList):
    """The route of a public table. `serves` gives it the table."""

    access: ClassVar[Access] = Access.PUBLIC
    # The parameters that every table of this access takes.
    common_query: ClassVar[type[Fields]] = Fields
    table: ClassVar[DataTable]
    remarks: Sequence[str] = ()
    _paged = Paged((), list)

    def accounts(self, filters: Filters) -> Mapping[int, str]:
        """Returns the accounts whose rows are asked for."""
        return {}

    def parameters(self) -> QueryDict:
        """Returns the request's parameters. One such as `as_issued` may also be spelt as its flag is."""
        given = super().parameters().copy()
        for option in self.table.options:
            as_flag = option.name.replace("_", "-")
            if as_flag in given:
                given.setlistdefault(option.name, given.getlist(as_flag))
        return given

    def source(self, filters: Filters) -> Source:
        accounts = self.accounts(filters)
        days = _days_asked(self.table.when, filters)
        if days is None:
            return []
        seen_on = None
        if isinstance(self.table.when, SeenOnADay):
            seen_on = filters.get("on") or self.table.when.default()
            if seen_on is None:
                return []
        asked = Asked(accounts, days.first, days.last, self.table.with_defaults(filters), seen_on=seen_on)
        self.remarks = asked.remarks
        if self.table.widest_row is not self.table.row:
            # The class's own serializer is the schema's, which also has the columns that were not asked for.
            self.serializer_class = fields_of(self.table.row_for(asked.options))
        if self.table.route.paged:
            self._paged = self.table.route.paged(asked)
        else:
            self._paged = Paged(list(self.table.rows(asked)), list)
        return self._paged.source

    def rows(self, chosen: Sequence[object]) -> Iterable[Mapping[str, object]]:
        return as_mappings(self._paged.as_rows(chosen))

    def get_paginated_response(self, data: object) -> Response:
        response = super().get_paginated_response(data)
        if self.table.route.has_remarks:
            response.data["remarks"] = [worded(remark, ROUTE) for remark in self.remarks]
        return response


class OperatorTableList(TableList):
    access = Access.OPERATORS
    permission_classes = (permissions.IsAdminUser,)

    def reader(self) -> object:
        return "operator"


_View = TypeVar("_View", bound=TableList)


def serves(table: DataTable) -> Callable[[type[_View]], type[_View]]:
    """Returns a decorator that gives a view the table's rows, parameters and schema."""

    def decorate(view: type[_View]) -> type[_View]:
        if view.access is not table.access:
            raise ValueError(f"{view.__name__} is not for the readers of the table {table.name}.")
        view.table = table
        view.query_class = _query_class(table, view.common_query)
        view.serializer_class = _schema_fields(table)
        if table.route.has_remarks:
            view.pagination_class = PagingWithRemarks
        about = table.route.about or f"{table.about[0].upper()}{table.about[1:]}."
        extend_schema_view(get=extend_schema(parameters=[view.query_class], description=about))(view)
        return view

    return decorate


def _schema_fields(table: DataTable) -> type[Fields]:
    """Returns the serializer of every column. Those that a switch adds are not required."""

    class AddedColumnsOptional(Fields):
        def get_fields(self) -> dict[str, AnyField]:
            fields = super().get_fields()
            for column in fields.keys() - table.columns:
                fields[column].required = False
            return fields

    every_column = fields_of(table.widest_row, notes=table.column_notes)
    return type(table.route.row_name or table.row.__name__, (AddedColumnsOptional, every_column), {})


def view_of(table: DataTable, base: type[TableList] = TableList) -> type[TableList]:
    """Returns a view that lists the table. `base` says who may read it."""
    return serves(table)(type(_class_name(table), (base,), {}))


def _class_name(table: DataTable) -> str:
    return table.route_name.title().replace("-", "")


def _days_asked(when: When, filters: Filters) -> Days | None:
    """Returns None if no day is given, and the table has none to take in its place."""
    if isinstance(when, UpToADay):
        return Days(FIRST_DAY, filters.get("to") or clock.today() - DAY)
    if not isinstance(when, OnADay):
        return Days(filters.get("from", FIRST_DAY), filters.get("to", LAST_DAY))
    if when.or_whole == "year" and "year" in filters:
        return days_of_year(filters["year"])
    if when.or_whole == "month" and "month" in filters:
        return days_of_month(filters["month"])
    day = filters.get("on") or when.default()
    return Days(day, day) if day else None


class _CleanedText(serializers.CharField):
    """A text that an option's `clean` has checked."""

    def __init__(self, clean: Callable[[str], str], *, max_length: int, help_text: str | None, required: bool) -> None:
        super().__init__(max_length=max_length, help_text=help_text, required=required)
        self._clean = clean

    def to_internal_value(self, data: str) -> str:
        try:
            return self._clean(super().to_internal_value(data))
        except BadCell as error:
            raise serializers.ValidationError(str(error)) from None


class _UpToQuery(Fields):
    to = Day(required=False, help_text="Default: yesterday.")

    def validate_to(self, day: date) -> date:
        if day > clock.today():
            raise serializers.ValidationError("Give today or an earlier day.")
        return day


class _YearQuery(Fields):
    year = serializers.IntegerField(required=False, min_value=FIRST_DAY.year, max_value=LAST_DAY.year)


class _MonthQuery(Fields):
    month = serializers.CharField(required=False, max_length=7, help_text="A whole month, such as 2026-01.")

    def validate_month(self, month: str) -> str:
        if self.initial_data.get("on"):
            raise serializers.ValidationError("Give either a day or a month.")
        try:
            days_of_month(month)
        except BadCell:
            raise serializers.ValidationError("Write the month like 2026-01.") from None
        return month


_WHOLE_PERIOD_QUERIES: dict[str, type[Fields]] = {"year": _YearQuery, "month": _MonthQuery}


def _query_class(table: DataTable, common: type[Fields]) -> type[Fields]:
    bases: list[type[Fields]] = []
    fields: dict[str, AnyField] = {}
    match table.when:
        case Between():
            bases.append(RangeQuery)
        case SeenOnADay(about=about):
            bases.append(RangeQuery)
            fields["on"] = Day(required=False, help_text=about)
        case UpToADay():
            bases.append(_UpToQuery)
        case OnADay(about=about, or_whole=period):
            fields["on"] = Day(required=False, help_text=about)
            if period:
                bases.append(_WHOLE_PERIOD_QUERIES[period])
    for option in table.options:
        fields[option.name] = _parameter(option)
    return type(f"{_class_name(table)}Query", (*bases, common), fields)


def _parameter(option: Option | Switch) -> AnyField:
    about = option.about or None
    if isinstance(option, Switch):
        return serializers.BooleanField(default=False, help_text=about)
    if option.clean:
        return _CleanedText(option.clean, max_length=option.longest, help_text=about, required=option.required)
    default = option.default or serializers.empty
    if option.choices:
        return serializers.ChoiceField(option.choices, help_text=about, required=option.required, default=default)
    return serializers.CharField(max_length=option.longest, help_text=about, required=option.required, default=default)
