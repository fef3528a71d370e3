"""The rows of a table of amounts as they are written, without the balances that stand among them."""

import re
from dataclasses import replace
from functools import lru_cache

from foundation.errors import Refusal
from foundation.messages import labelled
from foundation.messages import message as _
from settlement.readers.amount_columns import AMOUNT_ROLES, DEBIT, DETAILS, ROLES, SIDE, foreign_currency_in
from settlement.readers.amount_signs import WrittenRow
from tabular.documents import Document
from tabular.layouts import Layout
from tabular.reading import NO_VALUE, Table
from tabular.sheets import Cell
from tabular.text import clean, fold

_BALANCE = re.compile(
    r"(saldo (inicial|final|anterior|actual|atual|contable|contabil[ií]stico|disponible|dispon[ií]vel|transportado)"
    r"|saldo (al?|em|en)(?= \d)"
    r"|(opening|closing|previous|starting|ending|final|available) balance"
    r"|balance (brought forward|carried forward|b/f|c/f))"
    r"( (al?|em|en|on|at|as of|as at))?[\W\d]*(eur\W*)?",
    re.I,
)
_EURO = re.compile(r"€|(?<![a-z])eur(os?)?(?![a-z])|^978$", re.I)
_MOST_CELLS_KEPT = 200


class AmountRows:
    """Reads a table once. Bad rows go to `table.problems`."""

    def __init__(self, document: Document, layout: Layout, date_role: str) -> None:
        self._layout = layout
        self.table = _table(document, layout, date_role)
        self._currency_places = layout.places("currency")
        self._label_places = layout.places("", "ignore", "description", "date", "value_date")
        self._currencies: set[str] = set()
        # Some different cells of each column that has no role.
        self.unread: dict[int, set[Cell]] = {place: set() for place in layout.places("")}
        written = [WrittenRow(line, *values) for line, values in self.table.records(self._is_a_movement)]
        self._check_currency(document)
        self.rows = [row for row in written if self._has_an_amount(row)]
        if self.table.left_out:
            self.table.notes.append(_("Rows of balances were skipped: {count}.").format(count=self.table.left_out))

    def _is_a_movement(self, cells: list[Cell]) -> bool:
        for place in self._label_places:
            if _names_a_balance(cells[place]):
                return False
        for place, seen in self.unread.items():
            if len(seen) < _MOST_CELLS_KEPT:
                seen.add(cells[place])
        for place in self._currency_places:
            self._currencies.add(clean(cells[place]))
        return True

    def _has_an_amount(self, row: WrittenRow) -> bool:
        amounts = (row.amount_eur, row.amount_paid, row.debit, row.credit)
        if amounts == (None, None, None, None):
            # Where only one side is read, the other side's rows are blank.
            if self._layout.has("amount_eur", "amount_paid") or len(self._layout.places(*AMOUNT_ROLES)) > 1:
                self._report_blank(row.line, "amount_eur" if self._layout.has("amount_eur") else DEBIT)
            return False
        if row.amount_eur and self._layout.has(SIDE) and not row.side_word:
            self._report_blank(row.line, SIDE)
        return True

    def _report_blank(self, line: int, role: str) -> None:
        self.table.problems.add(line, labelled(role, _("the cell is empty")))

    def _check_currency(self, document: Document) -> None:
        titles = [self._layout.titles[place] for place in self._layout.places(*AMOUNT_ROLES)]
        named = sorted(text for text in self._currencies if text.lower() not in NO_VALUE)
        others = [text for text in named if not _EURO.search(text)]
        others += [foreign_currency_in(title.upper()) for title in titles]
        captions = self._layout.captions(document)
        if not named and not any(map(_EURO.search, titles)):
            stating = [caption for caption in captions if re.search("currency|divisa|moneda|moeda", fold(caption))]
            others += [foreign_currency_in(text) for text in stating or captions if not _EURO.search(text)]
        if currency := next(filter(None, others), ""):
            reason = _("The file has amounts in “{currency}”. Only euros can be compared, and nothing is converted.")
            raise Refusal(reason.format(currency=currency[:40]))


@lru_cache(maxsize=4096)
def _names_a_balance(cell: Cell) -> bool:
    return bool(_BALANCE.fullmatch(clean(cell)))


def _table(document: Document, layout: Layout, date_role: str) -> Table:
    """Its columns are in the order of `WrittenRow`."""
    by_role = {column.name: column for column in ROLES}
    if not layout.has("account"):
        by_role["account"] = replace(by_role["account"], optional=True, may_be_blank=True)
    if not layout.has("amount_eur"):
        by_role["amount_eur"] = replace(by_role["amount_eur"], optional=True, may_be_blank=True)
    roles = (date_role, "account", *AMOUNT_ROLES, SIDE, "balance", "status", "description", *DETAILS)
    return layout.table(document, [by_role[role] for role in roles])
