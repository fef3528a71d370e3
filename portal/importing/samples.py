"""What a reading covers, and its first rows as they were understood. Trades tell both as they are stored."""

from datetime import date
from typing import Any

from contracts.readers.records import PriceReading
from indexes.readers.records import GasReading, IndexReading, SpotReading
from portal.importing.recognition import Reading


def span_of(reading: Reading) -> tuple[date, date] | None:
    days: list[date] = []
    if isinstance(reading, SpotReading):
        days = [curve.day for curve in reading.curves]
    elif isinstance(reading, GasReading):
        days = [day for quote in reading.quotes for day in (quote.first, quote.last)]
    elif isinstance(reading, IndexReading):
        days = [day for _code, day in reading.values]
    elif isinstance(reading, PriceReading):
        days = [values[0] for _line, values in reading.rows]
    return (min(days), max(days)) if days else None


def sample_of(reading: Reading) -> list[Any]:
    return list(reading.rows)[:12] if isinstance(reading, PriceReading) else []
