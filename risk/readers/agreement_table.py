"""A table of agreements: `name,first,last,share,price`, where the name is a profile's."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from contracts.readers.price_roles import texts_at
from contracts.readers.price_words import other_money_in
from contracts.readers.records import PRICE
from foundation.errors import Problems, Refusal
from foundation.exact import price_decimal
from foundation.messages import labelled
from foundation.messages import message as _
from risk.readers.agreement_words import ALIASES, could_name_a_share, is_harmless
from risk.rules.agreements import Terms
from tabular.documents import Document
from tabular.doubts import Doubts
from tabular.inference import work_out
from tabular.layouts import Choices, Doubt, Layout, TableKind, Unclear, lacking
from tabular.numbers import readings
from tabular.reading import Column
from tabular.sheets import Cell
from tabular.text import BadCell, clean

COLUMNS = (
    Column("name", str, ALIASES["name"]),
    Column("first", date, ALIASES["first"]),
    Column("last", date, ALIASES["last"]),
    Column("share", object, ALIASES["share"]),
    # The column itself is needed. Else a price under an unknown header would pass for none.
    Column("price", PRICE, ALIASES["price"], may_be_blank=True),
    Column("account", str, ALIASES["account"], optional=True, may_be_blank=True),
)
_MOST_ROWS = 10_000
_PER_CENT = re.compile(r"%|p[eo]r ?c[ei]+nt|pct", re.I)


class AgreementRow(NamedTuple):
    line: int
    name: str
    # Empty if neither the file nor a person names it.
    account: str
    terms: Terms


@dataclass
class AgreementReading:
    rows: list[AgreementRow]
    problems: Problems = field(default_factory=Problems)
    notes: list[str] = field(default_factory=list)


def _read(document: Document, layout: Layout) -> AgreementReading:
    as_written = layout.table(document, COLUMNS)
    cells_by_line = dict(as_written.unparsed())
    _check_currency(layout, [*layout.captions(document), *as_written.footnotes], list(cells_by_line.values()))
    doubts = Doubts()
    doubts.add(*_unread_doubts(layout, list(cells_by_line.values())))
    doubts.ask_if_any()

    table = layout.table(document, COLUMNS)
    is_in_per_cent = bool(_PER_CENT.search(layout.titles[table.places["share"]]))
    rows = []
    for line, (name, first, last, share_cell, price, account) in table.records():
        try:
            share = _share_in(share_cell, is_in_per_cent=is_in_per_cent)
        except BadCell as error:
            table.problems.add(line, labelled("share", error))
            continue
        price_text = clean(cells_by_line[line][table.places["price"]])
        if price_text.startswith("#"):
            # Other tables take #N/A for a blank, but here a blank has a meaning.
            reason = _("“{value}” is a formula that failed or was never calculated").format(value=price_text)
            table.problems.add(line, labelled("price", reason))
            continue
        terms = Terms(first, last, share, None if price is None else price_decimal(price))
        rows.append(AgreementRow(line, name, account or layout.choices.account.strip(), terms))
    return AgreementReading(rows, table.problems, table.notes)


def _share_in(cell: Cell, *, is_in_per_cent: bool) -> Decimal:
    """`is_in_per_cent` is what the header says. A workbook stores 60% as 0.6, whatever its header."""
    text = clean(cell)
    has_sign = text.endswith("%")
    values = readings(text.removesuffix("%") if has_sign else cell).values()
    if not values:
        raise BadCell(_("“{value}” is not a number").format(value=text[:40]))
    # No share has a thousands mark.
    value = min(values, key=abs)
    if has_sign or (is_in_per_cent and value > 1):
        return value / 100
    if value > 1:
        reason = _("“{value}” is more than the whole; write the share from 0 to 1, or with a sign, as in 0.6 or 60%")
        raise BadCell(reason.format(value=text[:40]))
    if is_in_per_cent and value > 0:
        reason = _(
            "“{value}” could be a share from 0 to 1, or in per cent as its header says; "
            "write the per cent sign in the cell as text, or head the column “share”"
        )
        raise BadCell(reason.format(value=text[:40]))
    return value


def _check_currency(layout: Layout, captions: Sequence[str], rows: Sequence[Sequence[Cell]]) -> None:
    texts = [layout.titles[place] for place in layout.places("price")]
    texts += captions
    for place in layout.places(""):
        # A longer text is a remark, which is only asked about.
        texts += [text for text in texts_at(place, rows) if len(text.split()) == 1]
    for text in texts:
        if money := other_money_in(text):
            reason = _("“{text}” says that the prices are in {unit}. They are not converted, so give them in €/MWh.")
            raise Refusal(reason.format(text=text[:80], unit=money))


def _unread_doubts(layout: Layout, rows: Sequence[Sequence[Cell]]) -> Iterator[Doubt]:
    for place in layout.places(""):
        title = layout.titles[place]
        telling = [text for text in texts_at(place, rows) if not is_harmless(title, text)]
        if telling:
            reason = _(
                "The column “{title}” says “{value}”, which could change what was agreed. Only a share of the "
                "profile at one fixed price, or at the spot price, can be held. If the column does not matter, "
                "ignore it with {choice.map}."
            )
            name = layout.names[place]
            yield Doubt("roles", reason.format(title=name[:200], value=telling[0][:40]), subject=name)


def _unread_in_per_cent(layout: Layout, rows: Sequence[Sequence[Cell]]) -> list[int]:
    places = []
    for place in layout.places(""):
        has_signs = any(text.endswith("%") for text in texts_at(place, rows))
        if has_signs or _PER_CENT.search(layout.titles[place]):
            places.append(place)
    return places


def _with_its_share(layout: Layout, rows: Sequence[Sequence[Cell]]) -> Layout:
    shares = [place for place in _unread_in_per_cent(layout, rows) if could_name_a_share(layout.titles[place])]
    if layout.has("share") or len(shares) != 1:
        return layout
    return layout.with_role(shares, "share")


KIND = TableKind(
    "agreements",
    COLUMNS,
    lacking(COLUMNS),
    _read,
    refine=_with_its_share,
    settings=("account",),
    is_inferred=False,
    most_rows=_MOST_ROWS,
)


def looks_like_agreements(document: Document) -> bool:
    """Returns whether a table has a column in per cent and lacks at most one role, or has every role."""
    try:
        work_out(document, [KIND], Choices(kind=KIND.name))
    except Unclear as unclear:
        layout = unclear.layout
        if layout is None or len(KIND.lacks(layout)) > 1:
            return False
        first_rows = [cells for _line, cells in layout.sheet_in(document).head]
        return layout.has("share") or bool(_unread_in_per_cent(layout, first_rows))
    except Refusal:
        return False
    return True
