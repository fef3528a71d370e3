"""MIBGAS's CSV export. Its "MIBGAS Daily Price" is the last price, not the reference price."""

from contracts.readers.records import PRICE
from indexes.readers.mibgas import KEY_COLUMNS, read_trading_data
from indexes.readers.records import GasReading
from indexes.rules.gas import LAST
from tabular.documents import Document
from tabular.reading import Column, find_table

_COLUMNS = (*KEY_COLUMNS, Column("MIBGAS Daily Price", PRICE, may_be_blank=True))


def read(document: Document) -> GasReading | None:
    """Returns the export's last prices, or None for another format."""
    table = find_table(document, _COLUMNS)
    return read_trading_data(table, (LAST,), has_every_product=False) if table else None
