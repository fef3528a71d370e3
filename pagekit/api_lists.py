"""The base of every API route that lists rows."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import chain
from typing import Any, ClassVar, cast

from django.core.paginator import Page, Paginator
from django.http import HttpResponse, HttpResponseBase, QueryDict
from django.utils.translation import override
from rest_framework import generics, pagination, serializers
from rest_framework.request import Request

from foundation.days import FIRST_DAY, LAST_DAY
from pagekit.caching import cached
from pagekit.forms import why_bad_range
from pagekit.registry import PlainRows as PlainRows  # Kept for the promise to programs written against version 1.1.
from pagekit.registry import Source
from tabular.writing import json_objects

# A query's parameters, as Django REST framework has validated them.
Filters = Mapping[str, Any]
# Describes a query or a row; nothing is saved through it.
Fields = serializers.Serializer[Any]
AnyField = serializers.Field[Any, Any, Any, Any]


class Day(serializers.DateField):
    def to_internal_value(self, value: date | str) -> date:
        day = super().to_internal_value(value)
        if not FIRST_DAY <= day <= LAST_DAY:
            raise serializers.ValidationError(f"Give a day from {FIRST_DAY} to {LAST_DAY}.")
        return day


def decimal(**options: Any) -> serializers.DecimalField:
    """Returns a field for a decimal of any length."""
    return serializers.DecimalField(max_digits=None, decimal_places=None, **options)


class RangeQuery(Fields):
    def get_fields(self) -> dict[str, AnyField]:
        # `from` is a keyword, so it cannot be declared as an attribute.
        return super().get_fields() | {"from": Day(required=False), "to": Day(required=False)}

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        attrs = {"from": FIRST_DAY, "to": LAST_DAY} | attrs
        if reason := why_bad_range(attrs["from"], attrs["to"], None):
            raise serializers.ValidationError({"to": [reason]})
        return attrs


class _Page(Page):  # type: ignore[type-arg]
    def __iter__(self) -> Iterator[object]:
        # Django's own page is read by index, with a call for each of thousands of rows.
        return iter(self.object_list)


class _Paginator(Paginator):  # type: ignore[type-arg]
    def _get_page(self, *args: Any, **kwargs: Any) -> _Page:
        return _Page(*args, **kwargs)


class Paging(pagination.PageNumberPagination):
    django_paginator_class = _Paginator
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 5000


class RowList(generics.ListAPIView[Any]):
    """`serializer_class` names the row's fields and `query_class` the filters."""

    pagination_class = Paging
    query_class: ClassVar[type[Fields]] = Fields

    def dispatch(self, *args: Any, **kwargs: Any) -> HttpResponseBase:
        with override("en"):
            return super().dispatch(*args, **kwargs)

    def reader(self) -> object:
        """Returns what sets this client's answer apart from another's, or None if it is public."""
        return None

    def parameters(self) -> QueryDict:
        """Returns the request's parameters, not yet validated."""
        return self.request.query_params

    def source(self, filters: Filters) -> Source:
        """Returns all that the filters ask for, to be paged through."""
        raise NotImplementedError

    def rows(self, chosen: Sequence[Any]) -> Iterable[Mapping[str, object]]:
        """Returns the rows of one page of the source."""
        return chosen

    def list(self, request: Request, *args: Any, **kwargs: Any) -> Any:
        return cached(request, self.reader(), self._list)

    def _list(self) -> HttpResponse:
        query = self.query_class(data=self.parameters())
        query.is_valid(raise_exception=True)
        # The paginator only counts and slices, which `PlainRows` can do too.
        source = cast(Sequence[object], self.source(query.validated_data))
        chosen = self.paginate_queryset(source) or []
        names = list(self.get_serializer_class()._declared_fields)  # type: ignore[attr-defined]
        objects = chain.from_iterable(json_objects(names, self.rows(chosen)))
        results = f"[{', '.join(objects)}]"
        answer = self.get_paginated_response([]).data
        return HttpResponse(_with_results(answer, results), "application/json")


def _with_results(answer: Mapping[str, object], results: str) -> str:
    """Returns an answer as JSON, given the JSON of its `results`."""
    members = []
    for name, value in answer.items():
        text = results if name == "results" else json.dumps(value)
        members.append(f'"{name}": {text}')
    return "{" + ", ".join(members) + "}"


class PagingWithRemarks(Paging):
    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        paged = super().get_paginated_response_schema(schema)
        paged["properties"]["remarks"] = {"type": "array", "items": {"type": "string"}}
        return paged
