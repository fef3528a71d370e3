"""The portal's own table of trades."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date

from django.utils.translation import gettext_lazy as _

from contracts.readers.records import CONTRACT_COLUMN, DATE_COLUMN, PRICE
from contracts.rules.products import Mode
from foundation.errors import Problems
from foundation.exact import LARGEST_QUANTITY
from foundation.wording import Remarks
from tabular.documents import Document
from tabular.inference import read_as
from tabular.layouts import Layout, TableKind, lacking
from tabular.numbers import Number
from tabular.reading import NO_VALUE, Column, Table
from tabular.sheets import Row
from tabular.text import fold, not_one_of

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
# Columns that are not stored, but can contradict those that are.
_CHECKS = (
    Column("side", str, ("b/s", "buy/sell", "c/v", "compra/venta", "compra/venda", "sentido", "lado"), True, True),
    Column("status", str, ("state", "estado", "situação", "situación"), True, True),
    Column("cancelled", str, ("canceled", "cancelada", "cancelado", "anulada", "anulado"), True, True),
)
_SIDES = dict.fromkeys(("buy", "b", "bought", "compra", "c"), "buy")
_SIDES |= dict.fromkeys(("sell", "s", "sold", "venta", "venda", "v"), "sell")
_VOID = ("cancel", "anul", "void", "delet", "elimin", "reject", "rechaz", "rejeit")
_NO = ("", "no", "n", "nao", "false", "falso", "0")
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
    # The id of a row with a blank side is then unique within its account, not within the market.
    one_sided: bool = False


def _read(document: Document, layout: Layout) -> TradeReading:
    table = layout.table(document, (*COLUMNS, *_CHECKS))
    return TradeReading(_rows(table), table.problems, table.notes, table.sheet.length)


def _rows(table: Table) -> Iterator[Row]:
    remarks = Remarks()
    for line, (*values, side, status, cancelled) in table.records():
        buyer, seller = values[3:5] = ["" if code.lower() in NO_VALUE else code for code in values[3:5]]
        if (status and fold(status).startswith(_VOID)) or (cancelled and fold(cancelled) not in _NO):
            remarks.add(_("Rows marked cancelled were not booked: {cases}."), values[0])
        elif side and fold(side) not in _SIDES:
            table.problems.add(line, not_one_of(side, ("buy", "sell")))
        elif side and not (buyer if _SIDES[fold(side)] == "buy" else seller):
            table.problems.add(line, _("the side “{side}” contradicts the buyer and the seller").format(side=side))
        else:
            yield line, values
    table.notes += remarks


KIND = TableKind("trades", (*COLUMNS, *_CHECKS), lacking(COLUMNS), _read)


def read(document: Document) -> TradeReading | None:
    return read_as(document, KIND)
