"""Statements for a day or a month, as sections of rows that all have the same columns.

As issued, a statement holds what was booked in its period, and never changes. Otherwise it holds what is now
known of its days, however late that was booked.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import cast

from django.db.models import DateField, Q, QuerySet
from django.db.models.functions import Cast

from contracts.models import SettlementPrice
from contracts.queries.market import current_market
from contracts.rules.market import Contract
from foundation import db
from foundation.days import DAY
from foundation.deferred import converted
from foundation.exact import Volume, in_cents, volume_decimal
from foundation.messages import message as _
from settlement.models import Accrual, LedgerLine, Marks
from settlement.queries import issued
from settlement.queries.carrying import Carrying, PricedPosition, undelivered
from settlement.queries.ledger import correction_runs, visible_lines
from settlement.queries.payments import PaymentRow, issued_payments, payment_row, unpaid_after
from settlement.queries.positions import PositionRow, books, cascades_on, position_rows, require_settled
from settlement.queries.state import Accounts, ids_by_code, latest_run, settled_through
from settlement.queries.statement_identity import date_of_issue, number_of, restated_number
from settlement.queries.statement_lines import IndexDay, deliveries_in_doubt, doubtful_values, line_rows, line_sections
from settlement.queries.statement_rows import (
    COLUMNS,
    NO_EUROS,
    BalanceRow,
    DoubtfulValue,
    Row,
    Statement,
    earned_sections,
)
from settlement.queries.statement_values import delivered_rows, market_values
from settlement.queries.trades import TradeSideRow, trade_rows, trade_sides
from settlement.queries.unmarked import unmarked_for
from settlement.rules.trades import OPENING

__all__ = ["COLUMNS", "DoubtfulValue", "Row", "Statement", "deferred_statement", "later_corrections", "statement"]

# By name, in the order in which a statement shows them.
_Sections = dict[str, Sequence[Row]]


def statement(accounts: Accounts, first: date, last: date, *, as_issued: bool = False) -> Statement:
    """Returns the accounts' statement for a period, as far as it is settled. Refuses if its first day is not."""
    with db.reading():
        found = deferred_statement(accounts, first, last, as_issued=as_issued)
        return replace(found, sections={name: list(rows) for name, rows in found.sections.items()})


def deferred_statement(accounts: Accounts, first: date, last: date, *, as_issued: bool = False) -> Statement:
    """Returns the same statement, for a caller that shows only part of it. Long sections are made as they are read.

    Their rows are fixed by the marks of this moment, so a later write does not change them.
    """
    with db.reading():
        require_settled(first)
        asked_for = _Builder(accounts, first, last, as_issued=as_issued).statement()
        if as_issued or not _may_be_restated(accounts, first, asked_for.last):
            return asked_for
        original = _Builder(accounts, first, last, as_issued=True).statement()
        if _figures(asked_for) == _figures(original):
            return replace(asked_for, number=original.number)
        restated = replace(asked_for, is_restated=True, number=original.number, issued_on=None)
        return replace(restated, number=restated_number(restated))


def later_corrections(accounts: Accounts, first: date, last: date) -> list[date]:
    """Returns the days after a period on whose statements its corrections were issued."""
    if not correction_runs(last):
        return []
    later = Accrual.objects.filter(account__in=list(accounts), day__range=(first, last), run__day__gt=last)
    return sorted(later.values_list("run__day", flat=True).distinct())


def _may_be_restated(accounts: Accounts, first: date, last: date) -> bool:
    if correction_runs(first):
        return True
    close = issued.close_of(last)
    # A price that came later corrects no swap, but it may change what the swap was worth.
    return issued.changed_since(accounts, close).exists() or _has_later_prices(close)


def _has_later_prices(close: issued.Close) -> bool:
    """The cast keeps the planner off a scan of all prices by day, where only a few lie above the mark."""
    later = SettlementPrice.objects.filter(pk__gt=close.marks.price_mark)
    return later.annotate(priced_day=Cast("day", DateField())).filter(priced_day__lte=close.day).exists()


def _figures(statement: Statement) -> Counter[tuple[object, ...]]:
    """Its rows in any order, less the balances of nothing."""
    figures: Counter[tuple[object, ...]] = Counter()
    for row in statement.rows():
        if row["amount_eur"] != 0:
            figures[tuple(row[column] for column in COLUMNS if column != "statement")] += 1
    return figures


class _Builder:
    """Reads one statement's sections and balances."""

    def __init__(self, accounts: Accounts, first: date, last: date, *, as_issued: bool) -> None:
        self._accounts = accounts
        self._as_issued = as_issued
        self._first = first
        self._last = min(last, settled_through() or last)
        self._asked_last = last
        self._opening = issued.close_of(first - DAY)
        self._closing = issued.close_of(self._last)
        self._run = latest_run()
        # The inputs that the statement knows.
        self._marks = self._closing.marks if as_issued else (self._run or self._closing).marks
        self._carrying = Carrying(accounts, self._opening.day)

    def statement(self) -> Statement:
        """Returns the statement, without telling whether it is restated."""
        lines = self._lines_of_the_period()
        booked = line_sections(self._accounts, lines)
        earlier_corrections = self._earlier_corrections()
        payments = self._payments()
        opening_marks = self._opening.marks if self._as_issued else self._marks
        closing_positions = self._positions(self._closing)
        sections: _Sections = {
            "opening-position": self._with_prices(self._positions(self._opening), opening_marks),
            **self._trade_sections(),
            "cascade": self._cascades(),
            **booked.rows,
            "earlier-correction": earlier_corrections,
            "delivered": delivered_rows(self._accounts, self._first, self._last, self._marks),
            "payment": payments,
            "rounding": [{**row, "amount_eur": row["rounding_eur"]} for row in payments if row["rounding_eur"]],
            "closing-position": self._with_prices(closing_positions, self._marks),
        }
        index_days = deliveries_in_doubt(lines, self._first, self._last) | _deliveries(earlier_corrections)
        unnumbered = Statement(
            first=self._first,
            last=self._last,
            is_partial=self._last < self._asked_last,
            sections=sections,
            balances=list(self._balances({**sections, **booked.subtotals})),
            as_issued=self._as_issued,
            doubtful=doubtful_values(index_days, self._marks.publication_mark),
            unmarked=unmarked_for(self._accounts, self._first, self._last, self._marks),
            issued_on=date_of_issue(self._last),
            market_values=market_values(cast(list[Row], closing_positions), self._last, self._marks),
            subtotals=booked.subtotals,
        )
        return replace(unnumbered, number=number_of(unnumbered, self._accounts, self._asked_last))

    def _lines_of_the_period(self) -> QuerySet[LedgerLine]:
        # A run that comes after this one may correct the period before its lines are read.
        newest_run = self._run.pk if self._run else 0
        lines = visible_lines(self._accounts, self._first, self._last).filter(run__lte=newest_run)
        return lines.filter(run__day__lte=self._last) if self._as_issued else lines

    def _earlier_corrections(self) -> list[Row]:
        """The lines that were booked in the period, for days before it."""
        runs = correction_runs(self._first, self._last)
        if not runs:
            return []
        return line_rows(self._accounts, visible_lines(self._accounts, last=self._first - DAY).filter(run__in=runs))

    def _positions(self, close: issued.Close) -> list[PositionRow]:
        if self._as_issued:
            positions = issued.positions_at(self._accounts, close)
        else:
            positions = position_rows(books(self._accounts, close.day), with_closed=True)
        return [{**position, "date": close.day} for position in positions]

    def _with_prices(self, positions: list[PositionRow], marks: Marks) -> Sequence[Row]:
        return converted(positions, lambda some: cast(list[Row], self._carrying.with_prices(some, marks)))

    def _trade_sections(self) -> _Sections:
        if not self._as_issued:
            newest_first = list(trade_rows(trade_sides(self._accounts, self._first, self._last)))
            return {"trade": _trade_section(reversed(newest_first))}
        # The changes to earlier trades lead from the opening positions to the closing ones.
        before, after = self._opening.marks, self._closing.marks
        earlier_days = issued.Close(self._opening.day, after)
        is_late = Q(pk__gt=before.trade_mark)
        is_cancelled = ~is_late & Q(cancellation__pk__range=(before.cancellation_mark + 1, after.cancellation_mark))
        trades = {
            "trade": issued.trades_at(self._accounts, self._first, self._closing),
            "earlier-trade": [],
            "earlier-cancellation": [],
        }
        if after.trade_mark > before.trade_mark:
            trades["earlier-trade"] = issued.trades_at(self._accounts, date.min, earlier_days, is_late)
        if after.cancellation_mark > before.cancellation_mark:
            trades["earlier-cancellation"] = issued.trades_at(self._accounts, date.min, earlier_days, is_cancelled)
        return {name: _trade_section(rows) for name, rows in trades.items()}

    def _cascades(self) -> list[Row]:
        days = set()
        for contract in current_market().listed(self._first, self._last):
            if contract.last_trading_day <= self._last and contract.period.children():
                days.add(contract.last_trading_day)
        if self._as_issued:
            cascades = issued.cascades_at(self._accounts, days, self._closing)
        else:
            cascades = cascades_on(self._accounts, days)
        return [_row(row, {"note": row["into"]}) for row in self._carrying.with_prices(cascades, self._marks)]

    def _payments(self) -> list[Row]:
        payments = map(payment_row, issued_payments(self._accounts, self._first, self._last))
        return [_row(row, {"date": row["value_date"], "reference": row["payment"]}) for row in payments]

    def _balances(self, sections: _Sections) -> Iterator[BalanceRow]:
        accounts = self._accounts
        # An account that is asked for alone has a balance even before its first trade.
        if self._as_issued and len(accounts) > 1:
            accounts = issued.accounts_known_at(accounts, self._closing)
        opening = unpaid_after(accounts, self._first - DAY, as_issued=self._as_issued)
        closing = unpaid_after(accounts, self._last, as_issued=self._as_issued)
        earned: list[Row] = []
        for name in earned_sections(as_issued=self._as_issued):
            earned += sections[name]
        for account in ids_by_code(accounts):
            code = accounts[account]
            payments = [row for row in sections["payment"] if row["account"] == code]
            yield {
                "account": code,
                "opening-unpaid": opening[account],
                "result": sum((row["amount_eur"] for row in earned if row["account"] == code), NO_EUROS),
                "paid": sum((row["exact_eur"] for row in payments), NO_EUROS),
                "payments": in_cents(sum((row["amount_eur"] for row in payments), NO_EUROS)),
                "rounding": sum((row["rounding_eur"] for row in payments), NO_EUROS),
                "closing-unpaid": closing[account],
            }


def _row(source: PricedPosition | TradeSideRow | PaymentRow, cells: Row) -> Row:
    """A section's row: all that its source has, and these cells."""
    return cast(Row, {**source, **cells})


def _trade_section(trades: Iterable[TradeSideRow]) -> list[Row]:
    market = current_market()
    return [_trade_row(trade, market.named(trade["contract"])) for trade in trades]


def _trade_row(trade: TradeSideRow, contract: Contract) -> Row:
    quantity = trade["quantity"] if trade["side"] == "buy" else -trade["quantity"]
    note = trade["booked_as"]
    if trade["cancelled"]:
        note = _("Cancelled: {reason}").format(reason=trade["cancelled"])
    elif trade["mode"] == OPENING:
        note = _("Opening position")
    cells: Row = {"date": trade["trade_date"], "reference": trade["trade_id"], "quantity": quantity, "note": note}
    # An opening position may be taken over after part of it was delivered.
    cells["mwh"] = volume_decimal(Volume(quantity * undelivered(contract, trade["trade_date"])))
    return _row(trade, cells)


def _deliveries(lines: Iterable[Row]) -> set[IndexDay]:
    products = current_market().products
    return {IndexDay(line["date"], products[line["product"]].index) for line in lines if line["kind"] == "delivery"}
