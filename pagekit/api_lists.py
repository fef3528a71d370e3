"""The base of every API route that lists rows."""

import json
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any, ClassVar

from django.db.models import QuerySet
from django.http import HttpResponse, HttpResponseBase
from django.utils.translation import override
from rest_framework import generics, pagination, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from foundation import db
from foundation.days import FIRST_DAY, LAST_DAY
from pagekit.caching import cached
from pagekit.forms import why_bad_range
from tabular.writing import plain

Filters = Mapping[str, Any]


# Describes a query or a row; nothing is saved through it.
Fields = serializers.Serializer[Any]


class Day(serializers.DateField):
    def to_internal_value(self, value: Any) -> date:
        day = super().to_internal_value(value)
        if not FIRST_DAY <= day <= LAST_DAY:
            raise serializers.ValidationError(f"Give a day from {FIRST_DAY} to {LAST_DAY}.")
        return day


def decimal(**options: Any) -> serializers.DecimalField:
    return serializers.DecimalField(max_digits=None, decimal_places=None, **options)


class RangeQuery(Fields):
    def get_fields(self) -> dict[str, Any]:
        # `from` is a keyword, so it cannot be declared as an attribute.
        return super().get_fields() | {"from": Day(required=False), "to": Day(required=False)}

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        attrs = {"from": FIRST_DAY, "to": LAST_DAY} | attrs
        if reason := why_bad_range(attrs["from"], attrs["to"], None):
            raise serializers.ValidationError({"to": [reason]})
        return attrs


class Paging(pagination.PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 5000


class PlainRows:
    """A long `values_list` to page through."""

    def __init__(self, values: QuerySet[Any, Any]) -> None:
        self._values, self.count = values, values.count

    def __len__(self) -> int:
        return self.count()

    def __getitem__(self, part: slice) -> list[Any]:
        return db.plain_rows(self._values[part])


class RowList(generics.ListAPIView[Any]):
    """`serializer_class` names the row's fields and `query_class` the filters."""

    pagination_class = Paging
    query_class: ClassVar[type[Fields]] = Fields

    def dispatch(self, *args: Any, **kwargs: Any) -> HttpResponseBase:
        with override("en"):
            return super().dispatch(*args, **kwargs)

    def reader(self) -> Any:
        """What sets this client's answer apart from another's; None if it is public."""
        return None

    def source(self, filters: Filters) -> Any:
        raise NotImplementedError

    def rows(self, chosen: Sequence[Any]) -> Iterable[Mapping[str, Any]]:
        return chosen

    def list(self, request: Request, *args: Any, **kwargs: Any) -> Any:
        return cached(request, self.reader(), self._list)

    def _list(self) -> HttpResponse:
        query = self.query_class(data=self.request.query_params)
        query.is_valid(raise_exception=True)
        chosen = self.paginate_queryset(self.source(query.validated_data)) or []
        names = list(self.get_serializer_class()._declared_fields)  # type: ignore[attr-defined]
        rows = list(self.rows(chosen))
        if rows and not (isinstance(rows[0], dict) and list(rows[0]) == names):
            rows = [{name: row[name] for name in names} for row in rows]
        return HttpResponse(json.dumps(self.get_paginated_response(rows).data, default=plain), "application/json")


class _PagingWithRemarks(Paging):
    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        paged = super().get_paginated_response_schema(schema)
        paged["properties"]["remarks"] = {"type": "array", "items": {"type": "string"}}
        return paged


class WithRemarks(RowList):
    """Adds `remarks` to the answer: what its figures leave out. `source` sets them."""

    pagination_class = _PagingWithRemarks
    remarks: Sequence[str] = ()

    def get_paginated_response(self, data: Any) -> Response:
        response = super().get_paginated_response(data)
        response.data["remarks"] = self.remarks
        return response
