"""What the readers of settlement prices give."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from foundation.errors import Problems
from foundation.exact import LARGEST_PRICE, PRICE_PLACES, Price
from tabular.layouts import Layout
from tabular.numbers import Number
from tabular.reading import Column
from tabular.sheets import Cell, Row
from tabular.text import fold

PRICE = Number(
    scale=PRICE_PLACES, largest=LARGEST_PRICE, decimals=3, unit="€/MWh", wrong_units=r"usd|gbp|[$£]|therm|btu|cent"
)
DATE_COLUMN = Column("date", date, ("data", "fecha", "day", "dia"))
CONTRACT_COLUMN = Column("contract", str, ("contrato", "contract name"))
PRICE_WORDS = ("preço", "precio", "valor", "value")


@dataclass
class PriceReading:
    """Each row is a line number, then the day, the contract's name and the price or None."""

    # The values are as `tabular` reads them, in a list that has no one type.
    rows: Iterable[tuple[int, list[Any]]]
    problems: Problems = field(default_factory=Problems)
    notes: list[str] = field(default_factory=list)
    # OMIP's own files also have tenors that the portal does not list.
    lists_other_contracts: bool = False
    # By line, the product that stands apart from the contract's name.
    products: Mapping[int, str] = field(default_factory=dict)
    # People's tables run on over weekends and past a contract's last day; a price typed there is a mistake.
    skips_closed: bool = False
    # A wide table's names, which may share a prefix.
    headers: Sequence[str] = ()
    # The product that a person gave for the whole file, and what they said that its words mean.
    given_product: str = ""
    words: Mapping[str, str] = field(default_factory=dict)
    # What each title and each sheet's name says of a product, such as "Portugal".
    titled_products: Sequence[str] = ()


def omip_price(cell: Cell) -> Price:
    """Returns the price in a cell of OMIP's own files, which have a decimal point. Raises `BadCell`."""
    return Price(PRICE.parse(cell, "."))


def has_prices(rows: Iterable[Row]) -> bool:
    """Returns whether any of a reading's rows has a price."""
    return any(price is not None for _line, (_day, _name, price) in rows)


def with_everyday_roles(layout: Layout, headers: Mapping[str, Sequence[str]]) -> Layout:
    """Gives each role that no column has yet to the columns with one of its looser headers."""
    for role, words in headers.items():
        if not layout.has(role):
            known = set(map(fold, words))
            places = [place for place in layout.places("") if fold(layout.titles[place]) in known]
            layout = layout.with_role(places, role)
    return layout
