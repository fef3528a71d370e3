"""What MIBGAS's workbook and its CSV export share: the trading data's rows."""

from collections.abc import Sequence
from datetime import date

from foundation.days import DAY, each_day
from foundation.errors import Refusal
from foundation.messages import message as _
from indexes.readers.records import GasReading, gather_quotes
from indexes.rules.gas import PVB, Quote
from tabular.reading import Column, Table
from tabular.sheets import Cell
from tabular.text import clean

KEY_COLUMNS = (
    Column("Trading day", date, ("Día de negociación",)),
    Column("Product", str, ("Producto",)),
    Column("First Day Delivery", date, ("Primer día de entrega",)),
    Column("Last Day Delivery", date, ("Último día de entrega",)),
)
_SPANISH_DAYS_AND_WEEKENDS = ("GDAES", "GWEES")


def read_trading_data(table: Table, bases: Sequence[str], *, has_every_product: bool) -> GasReading:
    """The table's columns are `KEY_COLUMNS`, then a price for each basis."""
    place = table.places["Product"]

    def is_wanted(cells: list[Cell]) -> bool:
        return clean(cells[place]).upper().startswith(_SPANISH_DAYS_AND_WEEKENDS)

    records = list(table.records(is_wanted))
    quotes = [
        (line, Quote(PVB, basis, traded, first, last, price))
        for line, (traded, _product, first, last, *prices) in records
        for basis, price in zip(bases, prices, strict=True)
        if price is not None
    ]
    kept = gather_quotes(((line, quote) for line, quote in quotes if quote.counts), table.problems)
    if not kept:
        raise Refusal(_("The file holds no prices."))
    traded_days = [traded for _line, (traded, *_rest) in records]
    # The last trading day may still be running, and a partial export proves no absence.
    span = list(each_day(min(traded_days), max(traded_days) - DAY)) if has_every_product else []
    closed = [(day, basis) for day in span for basis in {quote.basis for quote in kept}]
    return GasReading(kept, first_hand=True, closed=closed, skipped=table.left_out, notes=table.notes)
