"""Product names by code, for table cells."""

from collections.abc import Iterator, Mapping
from contextvars import ContextVar

from django.core.signals import request_finished, request_started
from django.dispatch import receiver

from contracts.labels import product_name
from contracts.queries.market import current_market
from contracts.rules.products import Terms

# Kept for the length of a request: asking for the market costs a query, and a table asks in every row.
_products_of_request: ContextVar[dict[str, Terms] | None] = ContextVar("products", default=None)


@receiver([request_started, request_finished])
def _forget(signal: object, **_details: object) -> None:
    _products_of_request.set({} if signal is request_started else None)


def _products() -> dict[str, Terms]:
    products = _products_of_request.get()
    if products is None:
        return current_market().products
    if not products:
        products.update(current_market().products)
    return products


class ProductNames(Mapping[str, str]):
    def __getitem__(self, code: str) -> str:
        return product_name(_products()[code])

    def __iter__(self) -> Iterator[str]:
        return iter(_products())

    def __len__(self) -> int:
        return len(_products())
