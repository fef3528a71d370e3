"""The rows of the curve's tables, in €/MWh. Commands load this module, so it does not import NumPy."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple


class CurveHour(NamedTuple):
    # A text, since a spreadsheet's times have no offset, and one hour in October would stand twice.
    start: str
    price: Decimal


class CurveMonth(NamedTuple):
    """The means of the days `first` to `last`. A weekend alone has no peak hours."""

    month: str
    first: date
    last: date
    base: Decimal
    solar: Decimal
    peak: Decimal | None


class SeasonsHour(NamedTuple):
    """A clock hour's mean in each season that has it."""

    hour: int
    winter: Decimal | None
    spring: Decimal | None
    summer: Decimal | None
    autumn: Decimal | None


class MonthsHour(NamedTuple):
    """A clock hour's mean in a month."""

    month: str
    hour: int
    price: Decimal


class QuoteOutcome(NamedTuple):
    contract: str
    price: Decimal
    curve_price: Decimal | None
    met: bool
    reason: str
