"""The portal's own table of settlement prices: `date,contract,price`."""

from contracts.readers.records import CONTRACT_COLUMN, DATE_COLUMN, PRICE, PRICE_WORDS, PriceReading
from tabular.documents import Document
from tabular.reading import Column, find_table

COLUMNS = (
    DATE_COLUMN,
    CONTRACT_COLUMN,
    Column("price", PRICE, (*PRICE_WORDS, "settlement price", "preço de referência", "precio de liquidación")),
)
# Trades or amounts that lack a column of their own must not pass for prices.
_FOREIGN = Column(
    "trade_id",
    aliases=(
        *("buyer", "seller", "quantity", "account"),
        *("comprador", "vendedor", "quantidade", "cantidad", "conta", "cuenta"),
    ),
)


def read(document: Document) -> PriceReading | None:
    table = find_table(document, COLUMNS)
    if table is None or table.has(_FOREIGN):
        return None
    return PriceReading(list(table.records()), table.problems, table.notes)
