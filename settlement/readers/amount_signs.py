"""Gives each reported amount its sign: positive where the account receives it."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from foundation.errors import Refusal
from foundation.exact import Amount, amount_decimal
from foundation.messages import message as _
from foundation.wording import some_of
from settlement.readers.amount_columns import CREDIT, DEBIT, SIDE, is_mapped
from tabular.doubts import unclear
from tabular.layouts import Doubt, Layout
from tabular.numbers import readings
from tabular.sheets import Cell
from tabular.text import words_of

# In a firm's own accounts, a debit of the bank's account is money received.
_OF_OWN_BOOKS = frozenset(("asiento", "subcuenta", "subconta", "contrapartida", "journal"))


class WrittenRow(NamedTuple):
    """A row's line and its cells. One that the table lacks is empty, or None."""

    line: int
    day: date
    account: str
    amount_eur: Amount | None
    amount_paid: Amount | None
    debit: Amount | None
    credit: Amount | None
    side_word: str
    balance: Cell
    status: str
    description: str
    product: str
    contract: str
    kind: str
    # What `side_word` means: `DEBIT` or `CREDIT`.
    debit_credit: str = ""


def signed_amounts(rows: Sequence[WrittenRow], layout: Layout, notes: list[str]) -> list[int]:
    """Returns each row's amount, and adds a note on how it was signed. Raises `Refusal` where a sign is in doubt."""
    if layout.has("amount_paid"):
        if layout.has("amount_eur", DEBIT, CREDIT, SIDE):
            raise _two_amounts(layout, "amount_paid")
        return [-(row.amount_paid or 0) for row in rows]
    if layout.has("amount_eur") and not layout.has(SIDE):
        amounts: list[int] = [row.amount_eur or 0 for row in rows]
        if layout.has(DEBIT, CREDIT) and amounts != _from_sides(rows):
            raise _two_amounts(layout, "amount_eur")
        _check_against_balance(rows, amounts, layout)
        return amounts
    in_two_columns = [_in_its_column(row) for row in rows] if layout.has("amount_eur") else rows
    amounts = _from_sides(in_two_columns)
    if not _follows_balance(rows, amounts):
        _check_whose_view(rows, amounts, layout)
        _check_against_balance(rows, amounts, layout)
    notes.append(_("Credits were read as money received, and debits as money paid out."))
    return amounts


def _in_its_column(row: WrittenRow) -> WrittenRow:
    if row.debit_credit == DEBIT:
        return row._replace(debit=row.amount_eur, credit=None)
    return row._replace(debit=None, credit=row.amount_eur)


def _from_sides(rows: Sequence[WrittenRow]) -> list[int]:
    """Some banks write every debit with a minus. Any other minus may be a reversal, or a sign that is said twice."""
    less_debits = [(row.credit or 0) - (row.debit or 0) for row in rows]
    negative = [row for row in rows if (row.credit or 0) < 0 or (row.debit or 0) < 0]
    if not negative or _follows_balance(rows, less_debits):
        return less_debits
    with_debits = [(row.credit or 0) + (row.debit or 0) for row in rows]
    has_minus_on_every_debit = all((row.debit or 0) <= 0 <= (row.credit or 0) for row in rows)
    if has_minus_on_every_debit or _follows_balance(rows, with_debits):
        return with_debits
    reason = _(
        "Some debits or credits have a minus and others have none, so their direction is not clear. "
        "Write each as a positive amount on its own side. See these lines: {lines}."
    )
    raise Refusal(reason.format(lines=some_of([str(row.line) for row in negative])))


def _two_amounts(layout: Layout, role: str) -> Refusal:
    name = layout.names[layout.places(role)[0]]
    reason = _("Both “{title}” and other columns give the amounts. Ignore those that do not count with {choice.map}.")
    return unclear([Doubt("roles", reason.format(title=name))], layout)


def _check_whose_view(rows: Sequence[WrittenRow], amounts: Sequence[int], layout: Layout) -> None:
    meanings = set(layout.choices.words.values())
    if is_mapped(layout, DEBIT, CREDIT) or meanings & {DEBIT, CREDIT}:
        return
    is_own_book = any(_OF_OWN_BOOKS.intersection(words_of(title)) for title in layout.titles)
    if not is_own_book and not _follows_balance(rows, [-amount for amount in amounts]):
        return
    question = _("These may be a firm's own accounts, in which a debit is money received.")
    opposites = {DEBIT: CREDIT, CREDIT: DEBIT}
    doubts = []
    if layout.has("amount_eur"):
        question += " " + _("With {choice.word}, say which word means credit (received) and which debit (paid out).")
        for word, side in {row.side_word: row.debit_credit for row in rows if row.debit_credit}.items():
            doubts.append(Doubt("words", question, word, (DEBIT, CREDIT), opposites[side]))
    else:
        question += " " + _(
            "With {choice.map}, give money received the role credit, and money paid out the role debit."
        )
        for place in layout.places(DEBIT, CREDIT):
            doubts.append(Doubt("roles", question, layout.names[place], likely=opposites[layout.roles[place]]))
    if doubts:
        raise unclear(doubts, layout)


def _check_against_balance(rows: Sequence[WrittenRow], amounts: Sequence[int], layout: Layout) -> None:
    """Asks where the balance moves by each amount, but not always in its direction."""
    if not _follows_balance(rows, amounts, in_size_only=True) or _follows_balance(rows, amounts):
        return
    name = layout.names[layout.places("balance")[0]]
    reason = _(
        "The balance under “{title}” moves in the opposite direction to some amounts, so their signs are in doubt. "
        "If positive amounts are paid out, give their column the role amount_paid with {choice.map}. If the signs "
        "are right, ignore the balance."
    )
    raise unclear([Doubt("roles", reason.format(title=name))], layout)


def _follows_balance(rows: Sequence[WrittenRow], amounts: Sequence[int], *, in_size_only: bool = False) -> bool:
    """Whether each balance is the one before it plus the amount, with the oldest row first or last."""
    places = [place for place, row in enumerate(rows) if row.balance != ""]
    steps = []
    for above, below in pairwise(places):
        if below == above + 1 and rows[above].account == rows[below].account:
            steps.append((above, below))
    if not steps:
        return False

    def moves_by_its_amount(earlier: int, later: int) -> bool:
        amount = amount_decimal(Amount(amounts[later]))
        moves = _moves(rows[earlier].balance, rows[later].balance)
        return amount in moves or (in_size_only and -amount in moves)

    first_day, last_day = rows[0].day, rows[-1].day
    if first_day <= last_day and all(moves_by_its_amount(above, below) for above, below in steps):
        return True
    return first_day >= last_day and all(moves_by_its_amount(below, above) for above, below in steps)


def _moves(before: Cell, after: Cell) -> list[Decimal]:
    """The balance's change under each decimal mark that both cells allow."""
    old, new = readings(before), readings(after)
    return [new[mark] - old[mark] for mark in old if mark in new]
