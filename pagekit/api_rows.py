"""Describes a typed row to the API's schema."""

from datetime import date
from decimal import Decimal
from types import NoneType
from typing import Any, get_args, get_type_hints

from rest_framework import serializers

from pagekit.api_lists import Day, Fields, decimal

_FIELDS: dict[Any, Any] = {
    str: serializers.CharField,
    int: serializers.IntegerField,
    bool: serializers.BooleanField,
    date: Day,
    Decimal: decimal,
}


def fields_of(row: type) -> type[Fields]:
    """The serializer of a `NamedTuple`."""
    fields = {}
    for name, hint in get_type_hints(row).items():
        kind, *others = get_args(hint) or (hint,)
        fields[name] = _FIELDS[kind](allow_null=NoneType in others)
    return type(row.__name__, (serializers.Serializer,), fields)
