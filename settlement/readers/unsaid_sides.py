"""Books in which nothing tells purchases from sales."""

from collections.abc import Sequence

from foundation.messages import message as _
from settlement.readers.book_columns import has_usual_header, is_two_sided
from settlement.readers.side_columns import gives_sides
from settlement.readers.term_roles import split_size
from settlement.rules.sizes import Unit
from tabular.documents import Document
from tabular.layouts import IGNORE, Doubt, Layout
from tabular.numbers import readings
from tabular.sheets import Cell

_PLAIN_TERMS = ("trade_date", "contract", "price", *Unit)
_PLAIN_OTHERS = ("", IGNORE, "account", "product", "unit", "trade_id", "mode", "status", "cancelled", "counterparty")
# These say nothing that a plain sheet could not.
_ONLY_CHECKED = ("time", "currency", "exchange")


def side_in_doubt(document: Document, layout: Layout, others: Sequence[Doubt]) -> list[Doubt]:
    """Returns the question of the side, for trades with no side and no negative size in any row; else nothing."""
    if layout.kind != "trades" or is_two_sided(layout) or gives_sides(layout):
        return []
    may_be_in_a_column = any(doubt.likely in ("bought", "sold") for doubt in others)
    if may_be_in_a_column or not _has_only_positive_sizes(document, layout):
        return []
    reason = _("No column gives a side and no size is negative. Say whether you bought or sold with {choice.side}.")
    return [Doubt("side", reason)]


def _has_only_positive_sizes(document: Document, layout: Layout) -> bool:
    places = layout.places(*Unit)
    seen: set[Cell] = set()
    for line, cells in layout.sheet_in(document).rows():
        if line <= layout.header_line:
            continue
        for place in places:
            if place < len(cells) and cells[place] not in seen:
                seen.add(cells[place])
                figure, _unit = split_size(cells[place])
                if min(readings(figure).values(), default=0) < 0:
                    return False
    return bool(seen)


def is_plain(layout: Layout) -> bool:
    """Returns whether the sheet has the portal's plain form, in which scripts rely on a positive size being bought."""
    if not set(layout.roles) <= {*_PLAIN_TERMS, *_PLAIN_OTHERS, *_ONLY_CHECKED}:
        return False
    return all(has_usual_header(layout, place) for place in layout.places(*_PLAIN_TERMS))
