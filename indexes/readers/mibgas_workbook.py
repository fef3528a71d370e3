"""MIBGAS's yearly workbook. Its price headers changed in 2023."""

from contracts.readers.records import PRICE
from indexes.readers.mibgas import KEY_COLUMNS, read_trading_data
from indexes.readers.records import GasReading
from indexes.rules.gas import LAST, REFERENCE
from tabular.documents import Document
from tabular.reading import Column, find_table

_COLUMNS = (
    *KEY_COLUMNS,
    Column("Reference Price", PRICE, ("Daily Reference Price",), may_be_blank=True),
    Column("Last Price", PRICE, ("Last Daily Price",), optional=True, may_be_blank=True),
)


def read(document: Document) -> GasReading | None:
    """Returns the workbook's reference and last prices, or None for another format."""
    # Other sheets have the same headers; "Trading Data PVB-TTF" is not OMIP's index.
    table = find_table(document, _COLUMNS, sheet_name="Trading Data PVB&VTP")
    return read_trading_data(table, (REFERENCE, LAST), has_every_product=True) if table else None
