"""Tells a file's kind from its content. A new reader is one more line in `_readers`."""

from collections.abc import Callable, Iterator
from functools import partial

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from contracts.readers import omip_page, omip_workbook, price_table
from contracts.readers.records import PriceReading
from foundation.errors import Refusal
from indexes.readers import (
    entsoe_csv,
    entsoe_xml,
    index_table,
    mibgas_csv,
    mibgas_workbook,
    omie_daily,
    omie_report,
    quote_table,
    smard,
    spot_table,
)
from indexes.readers.records import GasReading, IndexReading, SpotReading
from settlement.readers import amount_table, trade_table
from settlement.readers.trade_table import TradeReading
from tabular.documents import Document
from tabular.reading import missing_columns

Reading = SpotReading | GasReading | IndexReading | PriceReading | TradeReading

KINDS = {
    "omie-daily": gettext_lazy("OMIE daily file"),
    "omie-report": gettext_lazy("OMIE report"),
    "entsoe": gettext_lazy("ENTSO-E prices"),
    "smard": gettext_lazy("SMARD prices"),
    "mibgas": gettext_lazy("MIBGAS prices"),
    "omip": gettext_lazy("OMIP settlement prices"),
    "trades": gettext_lazy("trades"),
    "quotes": gettext_lazy("gas quotes"),
    "prices": gettext_lazy("settlement prices"),
    "indexes": gettext_lazy("index values"),
    "spot": gettext_lazy("spot prices"),
}
_OWN_TABLES = {
    "trades": trade_table.COLUMNS,
    "quotes": quote_table.COLUMNS,
    "prices": price_table.COLUMNS,
    "indexes": index_table.COLUMNS,
    "spot": spot_table.COLUMNS,
}


def _readers(zone: str) -> Iterator[tuple[str, Callable[[Document], Reading | None]]]:
    yield "omie-daily", omie_daily.read
    yield "entsoe", entsoe_xml.read
    yield "omip", omip_page.read
    yield "", _refuse_markup
    yield "omip", omip_workbook.read
    yield "mibgas", mibgas_workbook.read
    yield "mibgas", mibgas_csv.read
    yield "omie-report", omie_report.read
    yield "entsoe", partial(entsoe_csv.read, zone=zone)
    yield "smard", smard.read
    yield "trades", trade_table.read
    yield "quotes", quote_table.read
    yield "prices", price_table.read
    yield "indexes", index_table.read
    yield "spot", partial(spot_table.read, zone=zone)


def recognise(document: Document, zone: str = "") -> tuple[str, Reading]:
    """The file's kind, a key of `KINDS`, and its records."""
    if not document.content or document.content.isspace():
        raise Refusal(_("The file is empty."))
    for kind, read in _readers(zone):
        if reading := read(document):
            return kind, reading
    raise Refusal(_why_unknown(document))


def _refuse_markup(document: Document) -> None:
    if document.opening.startswith("<"):
        raise Refusal(_("This is a web page or XML, perhaps an error page, not a file of prices."))


def _why_unknown(document: Document) -> str:
    if not missing_columns(document, amount_table.COLUMNS):
        return _("These are amounts. They are not imported, but can be reconciled with the ledger.")
    missing = {kind: missing_columns(document, columns) for kind, columns in _OWN_TABLES.items()}
    found = {kind: sum(not c.optional for c in columns) - len(missing[kind]) for kind, columns in _OWN_TABLES.items()}
    likeliest = max(found, key=lambda kind: (found[kind], -len(missing[kind])))
    if found[likeliest] < 2:
        return _("This is no kind of file that the portal reads. A table needs a header row.")
    columns = ", ".join(missing[likeliest]) or "ES, PT, DE-LU, DE-AT-LU, FR"
    reason = _("This looks like a table of {kind}, but it lacks: {columns}.")
    if {"buyer", "seller"} & set(missing[likeliest]):
        reason += " " + _("For your own trades, put your account under buyer or seller, and leave the other blank.")
    return reason.format(kind=KINDS[likeliest], columns=columns)
