"""The tables of the cash ahead."""

from pagekit.registry import Access, Asked, DataTable, Route
from settlement.declared.common import AT_A_CLOSE, WARNINGS, unmarked_days_of
from settlement.queries.cash import MOVE, CallRow, CashAhead, CashRow
from settlement.queries.positions import require_settled


def _cash_ahead(asked: Asked) -> CashAhead:
    require_settled(asked.last)
    asked.remarks.extend(unmarked_days_of(asked))
    return CashAhead(asked.accounts, asked.last)


def _cash(asked: Asked) -> list[CashRow]:
    cash = _cash_ahead(asked)
    asked.remarks.extend(cash.lacking_prices() + cash.left_out())
    return cash.rows


def _calls(asked: Asked) -> list[CallRow]:
    cash = _cash_ahead(asked)
    asked.remarks.extend(cash.pending_trades())
    return cash.calls


CASH = DataTable(
    name="cash",
    about="the cash ahead by value date: issued, accrued, and estimated at the day's prices",
    access=Access.MEMBERS,
    row=CashRow,
    rows=_cash,
    when=AT_A_CLOSE,
    column_notes={
        "amount_eur": "Positive if paid to the account. It is not rounded, and is empty where a price is lacking.",
        "state": "issued, accrued or estimated",
    },
    warnings=WARNINGS,
    route=Route(about="The cash ahead by value date. It adds up to what is unpaid plus the variation margin."),
)

CASH_CALL = DataTable(
    name="cash-call",
    about=f"the cash that a move of {MOVE} EUR/MWh on the next trading day would call or bring",
    access=Access.MEMBERS,
    row=CallRow,
    rows=_calls,
    when=AT_A_CLOSE,
    column_notes={
        "marked_mwh": "The net volume of the futures that are marked on the next trading day. Long is positive.",
        "delivered_mwh": "The net volume that is still to be delivered, and is paid on the same value date.",
        "up_eur": "What a rise of all prices adds to that date's payment. Positive if paid to the account.",
        "down_eur": "The same for a fall.",
        "not_yet_marked_eur": (
            "The result so far of futures that have just cascaded or were just taken over. Empty if one lacks a price."
        ),
    },
    warnings=WARNINGS,
)
