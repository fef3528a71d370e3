"""The portal's own table of settlement prices: `date,contract,price`."""

from contracts.readers.records import CONTRACT_COLUMN, DATE_COLUMN, PRICE, PRICE_WORDS, PriceReading
from tabular.documents import Document
from tabular.inference import read_as
from tabular.layouts import Layout, TableKind, lacking
from tabular.reading import Column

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
# A side, a size or a counterparty: only a trade has one.
_OF_A_TRADE = Column(
    "side",
    aliases=(
        *("buy/sell", "b/s", "direction", "lado", "sentido", "compra/venda", "compra/venta", "c/v"),
        *("lots", "lot", "qty", "size", "volume", "contracts", "MW", "MWh"),
        *("lotes", "lote", "qtd", "volumen", "contratos", "potência"),
        *("counterparty", "cpty", "broker", "contraparte", "contrapartida", "corretor"),
    ),
)


def _read(document: Document, layout: Layout) -> PriceReading:
    table = layout.table(document, COLUMNS)
    return PriceReading(list(table.records()), table.problems, table.notes)


KIND = TableKind("prices", COLUMNS, lacking(COLUMNS), _read, foreign=(_FOREIGN, _OF_A_TRADE))


def read(document: Document) -> PriceReading | None:
    return read_as(document, KIND)
