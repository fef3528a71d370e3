"""What MIBGAS's workbook and its CSV export share: the trading data's rows."""

from collections.abc import Sequence
from datetime import date
from itertools import product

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
    """Returns the quotes for Spanish days and weekends. The columns are `KEY_COLUMNS`, then a price for each basis."""
    place = table.places["Product"]

    def is_wanted(cells: list[Cell]) -> bool:
        return clean(cells[place]).upper().startswith(_SPANISH_DAYS_AND_WEEKENDS)

    rows = []
    trading_days = []
    for line, (traded, _product, first, last, *prices) in table.records(is_wanted):
        trading_days.append(traded)
        for basis, price in zip(bases, prices, strict=True):
            if price is None:
                continue
            quote = Quote(PVB, basis, traded, first, last, price)
            if quote.counts:
                rows.append((line, quote))
    quotes = gather_quotes(rows, table.problems)
    if not quotes:
        raise Refusal(_("The file holds no prices."))
    closed: list[tuple[date, str]] = []
    # The last trading day may still be running, and a partial export proves no absence.
    if has_every_product:
        finished_days = each_day(min(trading_days), max(trading_days) - DAY)
        closed += product(finished_days, {quote.basis for quote in quotes})
    return GasReading(quotes, first_hand=True, closed=closed, skipped=table.left_out, notes=table.notes)
