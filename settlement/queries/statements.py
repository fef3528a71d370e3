"""Statements for a day or a month, as sections of rows that all have the same columns."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from contracts.queries.market import current_market
from foundation import db
from foundation.days import DAY
from foundation.exact import amount_decimal
from indexes.labels import METHODS
from indexes.rules.catalogue import DOUBTFUL
from settlement.models import LedgerLine, Run
from settlement.queries.ledger import LineRows, line_values, visible_lines
from settlement.queries.payments import issued_payments, payment_row, unpaid_after
from settlement.queries.positions import books, cascades_on, position_rows, require_settled
from settlement.queries.state import Accounts, settled_through
from settlement.queries.trades import trade_rows, trade_sides

COLUMNS = ("section", "date", "account", "contract", "reference", "quantity", "price", "amount_eur", "note")
_EARNED = ("mark-to-market", "delivery", "correction")
Row = dict[str, Any]


@dataclass(frozen=True)
class Statement:
    first: date
    # The last day asked for, or the last settled one if that is earlier.
    last: date
    is_partial: bool
    sections: dict[str, list[Row]]
    # By account: what was unpaid at the start, plus the result, less what was paid, is what is unpaid at the end.
    balances: list[Row]

    def total(self, *sections: str) -> Decimal:
        return sum((row["amount_eur"] for name in sections for row in self.sections[name]), amount_decimal(0))

    @property
    def result(self) -> Decimal:
        return self.total(*_EARNED)

    def by_contract(self) -> list[Row]:
        sums: dict[tuple[str, str], Row] = defaultdict(lambda: dict.fromkeys((*_EARNED, "result"), amount_decimal(0)))
        for name in _EARNED:
            for row in self.sections[name]:
                for key in (name, "result"):
                    sums[row["account"], row["contract"]][key] += row["amount_eur"]
        return [
            {"account": account, "contract": contract, **sums[account, contract]} for account, contract in sorted(sums)
        ]

    def rows(self) -> Iterator[Row]:
        for name, day in (("opening-unpaid", self.first - DAY), ("result", self.last), ("closing-unpaid", self.last)):
            for row in self.balances:
                figures = {"section": name, "date": day, "account": row["account"], "amount_eur": row[name]}
                yield dict.fromkeys(COLUMNS) | figures
        for name, rows in self.sections.items():
            yield from (dict.fromkeys(COLUMNS) | row | {"section": name} for row in rows)


def statement(accounts: Accounts, first: date, last: date) -> Statement:
    with db.reading():
        require_settled(first)
        end = min(last, settled_through() or last)
        market, as_rows = current_market(), LineRows(accounts)
        lines = list(as_rows(_listed(visible_lines(accounts, first, end))))
        booked_here = Run.objects.filter(is_correction=True, day__range=(first, end))
        earlier = visible_lines(accounts, last=first - DAY).filter(run__in=booked_here) if booked_here else None
        cascade_days = [c.last_trading_day for c in market.listed(first, end) if c.period.children()]
        cascades = cascades_on(accounts, (day for day in cascade_days if day <= end))
        payments = map(payment_row, issued_payments(accounts, first, end))
        sections = {
            "opening-position": _positions(accounts, first - DAY),
            "trade": [_trade(row) for row in trade_rows(trade_sides(accounts, first, end))][::-1],
            "cascade": [row | {"note": row["into"]} for row in cascades],
            "mark-to-market": [row for row in lines if row["kind"] == "mark-to-market" and not row["cause"]],
            "delivery": [row for row in lines if row["kind"] == "delivery" and not row["cause"]],
            "correction": [row for row in lines if row["cause"]],
            "earlier-correction": list(as_rows(_listed(earlier))),
            "payment": [row | {"date": row["value_date"], "reference": row["payment"]} for row in payments],
            "closing-position": _positions(accounts, end),
        }
        balances = list(_balances(accounts, first, end, sections))
    for row in (row for rows in sections.values() for row in rows if "line" in row):
        remarks = [row["cause"], str(METHODS[row["index_method"]]) if row["index_method"] in DOUBTFUL else ""]
        row.update(reference=row["line"], note="; ".join(filter(None, remarks)))
    return Statement(first, end, end < last, sections, balances)


def _balances(accounts: Accounts, first: date, last: date, sections: dict[str, list[Row]]) -> Iterator[Row]:
    opening, closing = unpaid_after(accounts, first - DAY), unpaid_after(accounts, last)

    def total(code: str, key: str, *names: str) -> Decimal:
        return sum((row[key] for name in names for row in sections[name] if row["account"] == code), amount_decimal(0))

    for account, code in sorted(accounts.items(), key=lambda pair: pair[1]):
        yield {
            "account": code,
            "opening-unpaid": opening[account],
            "result": total(code, "amount_eur", *_EARNED),
            "paid": total(code, "exact_eur", "payment"),
            "closing-unpaid": closing[account],
        }


def _listed(lines: QuerySet[LedgerLine] | None) -> list[Any]:
    return [] if lines is None else list(line_values(lines.order_by("day", "account", "pk")))


def _positions(accounts: Accounts, day: date) -> list[Row]:
    return [row | {"date": day} for row in position_rows(books(accounts, day), with_closed=True)]


def _trade(row: Row) -> Row:
    quantity = row["quantity"] if row["side"] == "buy" else -row["quantity"]
    note = row["cancelled"] and _("Cancelled: {reason}").format(reason=row["cancelled"])
    return row | {"date": row["trade_date"], "reference": row["trade_id"], "quantity": quantity, "note": note}
