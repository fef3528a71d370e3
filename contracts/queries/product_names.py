"""Product names by code, for table cells."""

from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from typing import Any

from django.core.signals import request_finished, request_started
from django.dispatch import receiver

from contracts.labels import product_name
from contracts.queries.market import current_market
from contracts.rules.products import Terms

# Kept for the length of a request: asking for the market costs a query, and a table asks in every row.
_kept: ContextVar[dict[str, Terms] | None] = ContextVar("products", default=None)


@receiver([request_started, request_finished])
def _forget(signal: Any, **_details: Any) -> None:
    _kept.set({} if signal is request_started else None)


def _products() -> dict[str, Terms]:
    kept = _kept.get()
    if kept is None:
        return current_market().products
    if not kept:
        kept.update(current_market().products)
    return kept


class ProductNames(Mapping[str, str]):
    def __getitem__(self, code: str) -> str:
        return product_name(_products()[code])

    def __iter__(self) -> Iterator[str]:
        return iter(_products())

    def __len__(self) -> int:
        return len(_products())
