"""Describes a typed row to the API's schema."""

from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from types import NoneType
from typing import get_args, get_type_hints

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from pagekit.api_lists import AnyField, Day, Fields, decimal

_FIELDS: dict[object, Callable[..., AnyField]] = {
    str: serializers.CharField,
    int: serializers.IntegerField,
    bool: serializers.BooleanField,
    date: Day,
    Decimal: decimal,
}


@extend_schema_field({"oneOf": [{"type": "string"}, {"type": "integer"}]})
class _TextOrNumber(serializers.CharField):
    pass


def _field(hint: object, note: str | None) -> AnyField:
    allowed = get_args(hint) or (hint,)
    kinds = [kind for kind in allowed if kind is not NoneType]
    make_field = _TextOrNumber if set(kinds) == {str, int} else _FIELDS[kinds[0]]
    return make_field(allow_null=NoneType in allowed, help_text=note)


def fields_of(row: type, name: str = "", notes: Mapping[str, str] | None = None) -> type[Fields]:
    """Returns the serializer of a `NamedTuple` or a `TypedDict`. `notes` say what its columns hold."""
    notes = notes or {}
    fields = {column: _field(hint, notes.get(column)) for column, hint in get_type_hints(row).items()}
    return type(name or row.__name__, (serializers.Serializer,), fields)
