"""Who buys and who sells in a row of a book."""

from functools import lru_cache

from foundation.errors import Refusal
from foundation.messages import message as _
from settlement.readers.book_cells import Size
from settlement.readers.book_tables import book_table as book_table
from settlement.readers.cell_words import SIDES, Glossary
from settlement.readers.side_columns import gives_sides
from settlement.rules.codes import is_clearing_house
from tabular.layouts import Layout
from tabular.reading import NO_VALUE
from tabular.text import not_one_of


@lru_cache(maxsize=4096)
def code_in(text: str) -> str:
    """Returns a cell's text, or nothing for a dash and the like."""
    return "" if text.lower() in NO_VALUE else text


class Sides:
    """Serves one file. A side that a person gives for every row never overrides a row's own."""

    def __init__(self, layout: Layout, glossary: Glossary) -> None:
        self._glossary = glossary
        self._usual_account = layout.choices.account.strip()
        self._usual_sign = SIDES.get(layout.choices.side)
        self._has_side = gives_sides(layout)
        # Of the rows that take the given side, whether their sizes are negative.
        self._signs_seen: set[bool] = set()
        self.sign = lru_cache(maxsize=256)(self._sign)

    def _sign(self, side: str) -> int:
        if not code_in(side) and not self._glossary.meaning(side):
            if not self._usual_sign:
                raise Refusal(not_one_of(side, ("buy", "sell")))
            return self._usual_sign
        sign = self._glossary.sign(side)
        if self._usual_sign and sign != self._usual_sign:
            raise Refusal(_("the side “{side}” contradicts {choice.side}").format(side=side[:40]))
        return sign

    def of_both(self, buyer: str, seller: str, side: str) -> tuple[str, str]:
        """Returns the buyer and the seller of a row that names both."""
        buyer, seller = code_in(buyer), code_in(seller)
        if side:
            on_that_side = buyer if self.sign(side) > 0 else seller
            if not on_that_side or is_clearing_house(on_that_side):
                raise Refusal(_("the side “{side}” contradicts the buyer and the seller").format(side=side))
        return buyer, seller

    def of_one(self, account: str, side: str, size: Size) -> tuple[str, str]:
        """Returns the buyer and the seller, one of which is the row's account."""
        account = code_in(account) or self._usual_account
        if not account:
            raise Refusal(_("the account is blank; fill it in, or give one with {choice.account}"))
        if self._has_side:
            buys = self.sign(side) > 0
            if not side:
                self._signs_seen.add(size.quantity < 0)
            if buys and size.quantity < 0:
                raise Refusal(_("the side “{side}” contradicts the negative size").format(side=side or "buy"))
        elif size.signs_differ:
            raise Refusal(_("one size is negative and another is not"))
        else:
            buys = size.quantity >= 0
        return (account, "") if buys else ("", account)

    def check_signs(self) -> None:
        """Raises `Refusal` if the rows that were read show their sides by their signs, though one was given."""
        if len(self._signs_seen) > 1:
            raise Refusal(_("Only some sizes are negative, so the rows give their own sides. Leave out {choice.side}."))
