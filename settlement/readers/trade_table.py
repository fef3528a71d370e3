"""The portal's own table of trades."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date

from django.utils.translation import gettext_lazy as _

from contracts.readers.records import CONTRACT_COLUMN, DATE_COLUMN, PRICE
from contracts.rules.products import Mode
from foundation.errors import Problems
from foundation.exact import LARGEST_QUANTITY
from tabular.documents import Document
from tabular.numbers import Number
from tabular.reading import Column, find_table
from tabular.sheets import Row

QUANTITY = Number(scale=0, largest=LARGEST_QUANTITY, decimals=0, unit=_("contracts"), wrong_units="[kmgt]w")
_TRADE_WORDS = ("trade", "negócio", "operação", "operación")
_ID_STARTS = ("", "id ", "nº ", "nº de ", "nº do ", "nº da ", "número de ", "número do ", "número da ")
COLUMNS = (
    Column("trade_id", str, ("id", *(f"{start}{word}" for start in _ID_STARTS for word in _TRADE_WORDS))),
    Column("trade_date", date, ("date", *DATE_COLUMN.aliases, "data de negociação", "fecha de negociación")),
    CONTRACT_COLUMN,
    Column("buyer", str, ("comprador",), may_be_blank=True),
    Column("seller", str, ("vendedor",), may_be_blank=True),
    Column("quantity", QUANTITY, ("qty", "quantidade", "cantidad")),
    Column("price", PRICE, ("preço", "precio", "valor")),
    Column("mode", str, ("modo", "modalidade", "modalidad"), optional=True, may_be_blank=True),
)
MODE_WORDS = {
    "": Mode.BILATERAL,
    "continuo": Mode.CONTINUOUS,
    "leilao": Mode.AUCTION,
    "subasta": Mode.AUCTION,
    **{mode.value: mode for mode in Mode},
}


@dataclass
class TradeReading:
    """`rows` is read as it is stored, so that a million trades are never in memory at once."""

    rows: Iterable[Row]
    problems: Problems = field(default_factory=Problems)
    notes: list[str] = field(default_factory=list)
    last_line: int = 0


def read(document: Document) -> TradeReading | None:
    table = find_table(document, COLUMNS)
    return TradeReading(table.records(), table.problems, table.notes, table.sheet.length) if table else None
