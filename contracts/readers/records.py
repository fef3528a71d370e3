"""What the readers of settlement prices give."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from foundation.errors import Problems
from foundation.exact import LARGEST_PRICE, PRICE_PLACES
from tabular.numbers import Number
from tabular.reading import Column

PRICE = Number(
    scale=PRICE_PLACES, largest=LARGEST_PRICE, decimals=3, unit="€/MWh", wrong_units=r"usd|gbp|[$£]|therm|btu|cent"
)
DATE_COLUMN = Column("date", date, ("data", "fecha", "day", "dia"))
CONTRACT_COLUMN = Column("contract", str, ("contrato", "contract name"))
PRICE_WORDS = ("preço", "precio", "valor", "value")


@dataclass
class PriceReading:
    """Each row is a line number, then the day, the contract's name and the price or None."""

    rows: Iterable[tuple[int, list[Any]]]
    problems: Problems = field(default_factory=Problems)
    notes: list[str] = field(default_factory=list)
    # OMIP's own files also have tenors that the portal does not list.
    lists_other_contracts: bool = False
