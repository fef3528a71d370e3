"""The questions that a sheet's rows raise, each with the row beside the trade that is held."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from contracts.queries.market import stored_contracts
from contracts.rules.market import Contract, Market
from foundation.errors import MOST_PROBLEMS_SHOWN, Refusal
from foundation.messages import joined
from foundation.messages import lazy_message as gettext_lazy
from foundation.messages import message as _
from foundation.wording import with_aside
from settlement import labels
from settlement.operations.trade_ids import id_is_taken
from settlement.operations.trade_matching import Finding, SheetRow
from settlement.queries.state import all_accounts
from settlement.rules.answers import Answer
from settlement.rules.resemblance import is_made_from_row
from settlement.rules.sizes import in_mw
from settlement.rules.trade_rows import TradeRow

# The answers that make sense for each finding.
ANSWERS = {
    Finding.EQUAL: (Answer.ADD, Answer.SKIP),
    Finding.RESEMBLES: (Answer.UPDATE, Answer.ADD, Answer.SKIP),
    Finding.CHANGED: (Answer.UPDATE, Answer.ADD, Answer.SKIP),
    Finding.UNTRADED: (Answer.UPDATE, Answer.SKIP),
    Finding.BEHIND_POSITION: (Answer.ADD, Answer.SKIP),
    Finding.OVER_BOOK: (Answer.ADD, Answer.SKIP),
}
_TERM_NAMES = {
    "day": gettext_lazy("Trade date"),
    "time": gettext_lazy("Time of day"),
    "account": gettext_lazy("Account"),
    "side": gettext_lazy("Side"),
    "contract": gettext_lazy("Contract"),
    "quantity": gettext_lazy("Quantity"),
    "price": gettext_lazy("Price"),
    "mode": gettext_lazy("Mode"),
}


class Terms(NamedTuple):
    """A row or a trade as its account sees it."""

    # Empty for a row that has none.
    trade_id: str
    day: date
    time: str
    account: str
    side: str
    contract: str
    quantity: int
    # None for gas.
    mw: Decimal | None
    price: Decimal
    mode: str


class Question(NamedTuple):
    line: int
    finding: Finding
    # None for a row that is marked as not traded.
    given: Terms | None
    held: Terms
    # The file that brought the held trade; empty if it was typed, or is not the reader's to know.
    held_from: str
    text: str
    answer: Answer | None


class Unanswered(Refusal):
    """Rows of the file may be trades that are already held, and nobody has said whether they are."""

    def __init__(self, questions: Sequence[Question], count: int) -> None:
        first_questions = questions[:MOST_PROBLEMS_SHOWN]
        details = [_("line {line}: {reason}").format(line=each.line, reason=each.text) for each in first_questions]
        if count > len(first_questions):
            details.append(_("and {count} more").format(count=count - len(first_questions)))
        reason = _(
            "Nothing was saved. Rows that may already be in the book: {count}. "
            "Use {choice.update} to change the held trades, "
            "{choice.add} to book the rows as well, or {choice.skip} to leave them out. "
            "To answer for one row, use {choice.row}."
        )
        super().__init__(reason.format(count=count), details)


class Asker:
    """Puts findings into words. It never names the other side of a trade to a one-sided sheet."""

    def __init__(self, market: Market, house: int) -> None:
        self._market = market
        self._house = house

    def question(self, sheet_row: SheetRow, answer: Answer | None) -> Question:
        """Returns what the row raises."""
        trade = sheet_row.held
        assert trade
        account = sheet_row.row.seller if sheet_row.row.buyer == self._house else sheet_row.row.buyer
        viewer = account if sheet_row.is_one_sided else None
        held = self._terms(trade.row, trade.time, viewer)
        given = None
        if sheet_row.finding != Finding.UNTRADED:
            given = self._terms(sheet_row.row, sheet_row.time, viewer)
            if is_made_from_row(given.trade_id):
                given = given._replace(trade_id="")
            if sheet_row.is_one_sided and not trade.is_one_sided and sheet_row.finding in _ABOUT_THE_TRADE:
                given = given._replace(mode=held.mode)
        held_from = trade.file_name if trade.sha256 and trade.is_one_sided else ""
        text = _text(sheet_row, given, held)
        return Question(sheet_row.line, sheet_row.finding, given, held, held_from, text, answer)

    @cached_property
    def _codes(self) -> dict[int, str]:
        return all_accounts()

    @cached_property
    def _contracts(self) -> dict[int, Contract]:
        return stored_contracts(self._market)

    def _terms(self, row: TradeRow, time: str, viewer: int | None) -> Terms:
        legs = [self._contracts[leg] for leg in row.legs]
        sides = [side for side in (row.buyer, row.seller) if side != self._house and viewer in (None, side)]
        return Terms(
            trade_id=row.trade_id,
            day=date.fromisoformat(row.day),
            time=time,
            account=" \u2190 ".join(self._codes[side] for side in sides),
            side=str(labels.SIDES["buy" if row.buyer in sides else "sell"]),
            contract=legs[0].name if len(legs) == 1 else f"{legs[0].name} \u2013 {legs[-1].name}",
            quantity=row.quantity,
            mw=in_mw(row.quantity, legs[0].product),
            price=legs[0].price(row.price),
            mode=str(dict(labels.MODES).get(row.mode, row.mode)),
        )


_ABOUT_THE_TRADE = (Finding.CHANGED, Finding.RESEMBLES, Finding.EQUAL)


def differing(given: Terms, held: Terms) -> list[str]:
    """Returns the fields in which a row and a trade differ. A time counts only where both have one."""
    fields = [field for field in _TERM_NAMES if getattr(given, field) != getattr(held, field)]
    return [field for field in fields if field != "time" or (given.time and held.time)]


def _text(sheet_row: SheetRow, given: Terms | None, held: Terms) -> str:
    deal = joined(" ", [held.side, held.quantity, held.contract])
    trade = with_aside(held.trade_id, joined(", ", [held.day, deal, held.price]))
    if given is None:
        reason = _(
            "the row is cancelled, not traded or zero, but the trade {trade} is live; {choice.update} cancels it"
        )
        return reason.format(trade=trade)
    if sheet_row.finding == Finding.BEHIND_POSITION:
        reason = _(
            "the opening position {trade} already holds what was traded up to its day; "
            "use {choice.skip} or {choice.add}"
        )
        return reason.format(trade=trade)
    if sheet_row.finding == Finding.OVER_BOOK:
        reason = _(
            "the account already holds this contract through trades such as {trade}; "
            "if the position includes them, cancel them first or use {choice.skip}; "
            "if it comes on top of them, use {choice.add}"
        )
        return reason.format(trade=trade)
    changes = []
    for field in differing(given, held):
        change = _("{field}: {given} where {held} is held")
        changes.append(change.format(field=_TERM_NAMES[field], given=getattr(given, field), held=getattr(held, field)))
    if not changes:
        return _("the row has the same terms as the trade {trade}").format(trade=trade)
    assert sheet_row.held
    if sheet_row.finding == Finding.CHANGED and given.trade_id:
        finding = id_is_taken(sheet_row.row, sheet_row.held)
    else:
        finding = _("the row resembles the trade {trade}").format(trade=held.trade_id)
    return with_aside(finding, joined("; ", changes))
