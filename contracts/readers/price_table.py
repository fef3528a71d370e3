"""The portal's own table of settlement prices: `date,contract,price`."""

from django.utils.translation import gettext as _

from contracts.readers.records import CONTRACT_COLUMN, DATE_COLUMN, PRICE, PRICE_WORDS, PriceReading
from foundation.errors import Refusal
from tabular.documents import Document
from tabular.reading import Column, find_table
from tabular.text import fold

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


def read(document: Document) -> PriceReading | None:
    table = find_table(document, COLUMNS)
    if table is None or table.has(_FOREIGN):
        return None
    if places := _OF_A_TRADE.places_in([fold(title) for title in table.header]):
        reason = _(
            "The column “{title}” belongs to trades, so these are not taken as settlement prices. "
            "If they are settlement prices, remove that column."
        )
        raise Refusal(reason.format(title=table.header[places[0]][:200]))
    return PriceReading(list(table.records()), table.problems, table.notes)
