"""The one field type for prices and amounts, and text that every database can hold."""

import json
import re
from decimal import Decimal
from typing import TYPE_CHECKING, Any, overload

from django import forms
from django.db import models

from foundation.exact import to_decimal, to_units
from foundation.messages import from_json, to_json

if TYPE_CHECKING:
    DecimalValued = models.Field[Any, Any]
else:
    DecimalValued = models.Field


class ScaledField(DecimalValued):
    """A `Decimal` stored as a whole number of units, since SQLite sums decimals as floats."""

    empty_strings_allowed = False

    def __init__(self, *args: Any, places: int, **kwargs: Any) -> None:
        self.places = places
        super().__init__(*args, **kwargs)

    def deconstruct(self) -> Any:
        name, path, args, kwargs = super().deconstruct()
        return name, path, args, {**kwargs, "places": self.places}

    def get_internal_type(self) -> str:
        return "BigIntegerField"

    def from_db_value(self, value: int | None, *_: object) -> Decimal | None:
        return None if value is None else to_decimal(value, self.places)

    def to_python(self, value: Any) -> Decimal | None:
        if isinstance(value, float):
            raise TypeError("a float is not exact; pass a Decimal")
        return None if value is None else Decimal(value)

    def get_prep_value(self, value: Any) -> int | None:
        number = self.to_python(value)
        return None if number is None else to_units(number, self.places)

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        shape = {"decimal_places": self.places, "max_digits": self.places + 9, "localize": True}
        return super().formfield(**{"form_class": forms.DecimalField, **shape, **kwargs})


def units(name: str) -> "models.ExpressionWrapper[models.F]":
    """Returns an expression that selects a scaled column as the whole number that the rules work with."""
    return models.ExpressionWrapper(models.F(name), models.BigIntegerField())


@overload
def storable(value: str) -> str: ...
@overload
def storable(value: object) -> object: ...
def storable(value: object) -> object:
    """Returns text, or JSON with text in it, less what PostgreSQL refuses: NUL and halves of characters."""
    if isinstance(value, str):
        return re.sub("[\0\ud800-\udfff]", "\ufffd", value)
    if isinstance(value, dict):
        return {storable(key): storable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [storable(item) for item in value]
    return value


class StorableEncoder(json.JSONEncoder):
    def encode(self, o: object) -> str:
        return super().encode(storable(o))


class MessageEncoder(StorableEncoder):
    """Keeps the messages in a value as data, so that each reader gets them in their own language and terms."""

    def encode(self, o: object) -> str:
        return super().encode(_with_messages_as_data(o))


class MessageDecoder(json.JSONDecoder):
    def __init__(self) -> None:
        super().__init__(object_hook=from_json)


def _with_messages_as_data(value: object) -> object:
    if isinstance(value, str):
        return to_json(value)
    if isinstance(value, dict):
        return {key: _with_messages_as_data(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_with_messages_as_data(item) for item in value]
    return value
