"""Tells a file's kind from its content: a publisher's format, or else a table with a layout."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from contracts.readers import omip_page, omip_workbook, price_table
from contracts.readers.records import PriceReading
from foundation.errors import Refusal
from foundation.messages import message as _
from indexes.readers import (
    entsoe_csv,
    entsoe_xml,
    esios_json,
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
from portal.importing.kinds import KINDS as KINDS
from risk.readers import agreement_table, formats, profile_table
from risk.readers.agreement_table import AgreementReading
from risk.readers.likeness import looks_like_a_profile
from risk.readers.profile_table import ProfileReading
from settlement.readers import amount_table, position_table, trade_table
from settlement.readers.trade_table import TradeReading
from tabular.documents import Document
from tabular.doubts import unclear
from tabular.inference import work_out
from tabular.layouts import IGNORE, Choices, Doubt, Layout, TableKind, Unclear
from tabular.reading import check_table, missing_columns

Reading = SpotReading | GasReading | IndexReading | PriceReading | TradeReading | ProfileReading | AgreementReading

# In the order in which they are tried.
TABLES: dict[str, TableKind[Reading]] = {
    kind.name: kind
    for kind in (
        trade_table.KIND,
        position_table.KIND,
        quote_table.KIND,
        price_table.KIND,
        index_table.KIND,
        spot_table.KIND,
        profile_table.KIND,
        agreement_table.KIND,
    )
}


@dataclass
class Understanding:
    """As much of a file as was understood. It has a reading or a refusal."""

    kind: str = ""
    # None for a publisher's format.
    layout: Layout | None = None
    reading: Reading | None = None
    refusal: Refusal | None = None


def _publishers(choices: Choices) -> Iterator[tuple[str, Callable[[Document], Reading | None]]]:
    yield "omie-daily", omie_daily.read
    yield "entsoe", entsoe_xml.read
    yield "esios", esios_json.read
    yield "omip", omip_page.read
    yield "profile", partial(formats.read, choices=choices)
    yield "", _refuse_markup
    yield "omip", omip_workbook.read
    yield "mibgas", mibgas_workbook.read
    yield "mibgas", mibgas_csv.read
    yield "omie-report", omie_report.read
    yield "entsoe", partial(entsoe_csv.read, zone=choices.zone)
    yield "smard", smard.read


def understand(document: Document, choices: Choices) -> Understanding:
    """Returns as much of a file as can be understood. It raises no refusal, but holds it."""
    understood = Understanding()
    try:
        if not document.content or document.content.isspace():
            raise Refusal(_("The file is empty."))
        for kind, read in _publishers(choices):
            if reading := read(document):
                return Understanding(kind, reading=reading)
        understood.layout = _layout(document, choices)
        table = TABLES[understood.layout.kind]
        width = len(understood.layout.titles)
        read_columns = width - len(understood.layout.places("", IGNORE))
        check_table(document, understood.layout.sheet_in(document), width, read_columns, table.most_rows)
        understood.reading = table.read(document, understood.layout)
    except Refusal as refusal:
        understood.refusal = refusal
        if isinstance(refusal, Unclear):
            fits_no_kind = understood.layout is None and not choices.kind
            if fits_no_kind and agreement_table.looks_like_agreements(document):
                reason = _("This looks like a table of agreements. If it is one, say so with {choice.kind}.")
                return _suggested_as("agreements", reason, document, choices)
            if fits_no_kind and looks_like_a_profile(document):
                reason = _(
                    "This looks like a plant's output or a customer's load. "
                    "If it is a profile, say so with {choice.kind}."
                )
                return _suggested_as("profile", reason, document, choices)
            understood.layout = refusal.layout or understood.layout
    understood.kind = understood.layout.kind if understood.layout else ""
    if not understood.kind and choices.kind == "profile":
        # Some meters' formats have no layout, and still leave a profile's questions open.
        understood.kind = choices.kind
    return understood


def _suggested_as(kind: str, reason: str, document: Document, choices: Choices) -> Understanding:
    """A kind that is never inferred is asked for, together with all else that it would leave open."""
    as_that_kind = understand(document, replace(choices, kind=kind))
    doubts = [Doubt("kind", reason, likely=kind)]
    if isinstance(as_that_kind.refusal, Unclear):
        doubts += as_that_kind.refusal.doubts
    return Understanding(kind, as_that_kind.layout, refusal=unclear(doubts, as_that_kind.layout))


def recognise(document: Document, zone: str = "") -> tuple[str, Reading]:
    """Returns the file's kind, a key of `KINDS`, and its records."""
    understood = understand(document, Choices(zone=zone))
    if understood.refusal:
        raise understood.refusal
    assert understood.reading
    return understood.kind, understood.reading


def _layout(document: Document, choices: Choices) -> Layout:
    try:
        return work_out(document, list(TABLES.values()), choices, KINDS)
    except Unclear:
        if not choices.kind and not missing_columns(document, amount_table.COLUMNS):
            raise Refusal(
                _("These are amounts. They are not imported, but can be reconciled with the ledger.")
            ) from None
        raise


def _refuse_markup(document: Document) -> None:
    if document.opening.startswith("<"):
        raise Refusal(_("This is a web page or XML, perhaps an error page, not a file of prices."))
