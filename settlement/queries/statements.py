"""Statements for a day or a month, as sections of rows that all have the same columns.

As issued, a statement holds what was booked in its period, and never changes. Otherwise it holds what is now
known of its days, however late that was booked.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet

from contracts.queries.market import current_market
from foundation import db
from foundation.days import DAY
from foundation.exact import amount_decimal, in_cents
from foundation.messages import message as _
from indexes.labels import METHODS
from indexes.queries.publications import methods_on
from indexes.rules.catalogue import DOUBTFUL
from settlement.models import Accrual, LedgerLine, Run
from settlement.queries import issued
from settlement.queries.carrying import Carrying
from settlement.queries.ledger import LineRows, line_values, visible_lines
from settlement.queries.payments import issued_payments, payment_row, unpaid_after
from settlement.queries.positions import books, cascades_on, position_rows, require_settled
from settlement.queries.state import Accounts, latest_run, settled_through
from settlement.queries.trades import trade_rows, trade_sides
from settlement.queries.unmarked import Unmarked, unmarked_for
from settlement.rules.trades import OPENING

COLUMNS = (
    "section",
    "date",
    "account",
    "contract",
    "reference",
    "quantity",
    "price",
    "amount_eur",
    "note",
    "carried_at",
    "locked_in_eur",
)
_EARNED = ("mark-to-market", "delivery", "correction")
Row = dict[str, Any]


class DoubtfulValue(NamedTuple):
    day: date
    index_code: str
    method: str


@dataclass(frozen=True)
class Statement:
    first: date
    # The last day asked for, or the last settled one if that is earlier.
    last: date
    is_partial: bool
    sections: dict[str, list[Row]]
    # By account: what was unpaid at the start, plus the result, less what was paid, is what is unpaid at the end.
    balances: list[Row]
    as_issued: bool = False
    # Whether it differs from the statement as issued.
    is_restated: bool = False
    # The approximate and backup index values that its deliveries rest on.
    doubtful: tuple[DoubtfulValue, ...] = ()
    unmarked: Unmarked = field(default_factory=Unmarked)

    @property
    def earned(self) -> tuple[str, ...]:
        """The sections that make up the result."""
        return _earned(as_issued=self.as_issued)

    def total(self, *sections: str) -> Decimal:
        return sum((row["amount_eur"] for name in sections for row in self.sections[name]), amount_decimal(0))

    @property
    def result(self) -> Decimal:
        return self.total(*self.earned)

    def by_contract(self) -> list[Row]:
        sums: dict[tuple[str, str], Row] = defaultdict(lambda: dict.fromkeys((*_EARNED, "result"), amount_decimal(0)))
        for name in self.earned:
            for row in self.sections[name]:
                for key in (name.removeprefix("earlier-"), "result"):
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
            yield from (dict.fromkeys(COLUMNS) | _flat(row) | {"section": name} for row in rows)
        for day, product in self.unmarked.days:
            yield dict.fromkeys(COLUMNS) | {"section": "unmarked", "date": day, "reference": product}

    def doubts(self) -> list[str]:
        """Returns a sentence for each index and method among the doubtful values, and those on unmarked days."""
        days = defaultdict(list)
        for day, index, method in self.doubtful:
            days[index, method].append(str(day))
        text = _("This statement rests on {index} values marked “{method}”: {days}.")
        sentences = [
            text.format(index=index, method=METHODS[method], days=", ".join(some))
            for (index, method), some in sorted(days.items())
        ]
        return sentences + self.unmarked.sentences()


def _flat(row: Row) -> Row:
    """The flat file has no cost, so programs take a position's from its quantity times its `price`."""
    return row | {"price": row["cost_price"], "carried_at": row["price"]} if "cost_price" in row else row


def statement(accounts: Accounts, first: date, last: date, *, as_issued: bool = False) -> Statement:
    with db.reading():
        require_settled(first)
        found = _statement(accounts, first, last, as_issued=as_issued)
        if as_issued or not _may_be_restated(accounts, first, found.last):
            return found
        original = _statement(accounts, first, last, as_issued=True)
        return replace(found, is_restated=_figures(found) != _figures(original))


def later_corrections(accounts: Accounts, first: date, last: date) -> list[date]:
    """The days after a period on whose statements its corrections were issued."""
    later = Accrual.objects.filter(account__in=list(accounts), day__range=(first, last), run__day__gt=last)
    return sorted(later.values_list("run__day", flat=True).distinct())


def _statement(accounts: Accounts, first: date, last: date, *, as_issued: bool) -> Statement:
    end = min(last, settled_through() or last)
    opening, closing = issued.close_of(first - DAY), issued.close_of(end)
    as_rows, own = LineRows(accounts), visible_lines(accounts, first, end)
    lines = list(as_rows(_listed(own.filter(run__day__lte=end) if as_issued else own)))
    booked_here = Run.objects.filter(is_correction=True, day__range=(first, end))
    earlier = visible_lines(accounts, last=first - DAY).filter(run__in=booked_here) if booked_here else None
    listed = current_market().listed(first, end)
    cascade_days = {c.last_trading_day for c in listed if c.period.children() and c.last_trading_day <= end}
    if as_issued:
        trades = _trades_as_issued(accounts, opening, closing)
        cascades = issued.cascades_at(accounts, cascade_days, closing)
    else:
        trades = {"trade": list(trade_rows(trade_sides(accounts, first, end)))[::-1]}
        cascades = cascades_on(accounts, cascade_days)
    payments = [
        row | {"date": row["value_date"], "reference": row["payment"]}
        for row in map(payment_row, issued_payments(accounts, first, end))
    ]
    marks = closing.marks if as_issued else (latest_run() or closing).marks
    carrying = Carrying(accounts, opening.day)
    opened = _positions(accounts, opening, as_issued=as_issued)
    closed = _positions(accounts, closing, as_issued=as_issued)
    sections = {
        "opening-position": carrying.with_prices(opened, opening.marks if as_issued else marks),
        **{name: list(map(_trade, rows)) for name, rows in trades.items()},
        "cascade": [row | {"note": row["into"]} for row in carrying.with_prices(cascades, marks)],
        "mark-to-market": [row for row in lines if row["kind"] == "mark-to-market" and not row["cause"]],
        "delivery": [row for row in lines if row["kind"] == "delivery" and not row["cause"]],
        "correction": [row for row in lines if row["cause"]],
        "earlier-correction": list(as_rows(_listed(earlier))),
        "payment": payments,
        "rounding": [row | {"amount_eur": row["rounding_eur"]} for row in payments if row["rounding_eur"]],
        "closing-position": carrying.with_prices(closed, marks),
    }
    for row in (row for rows in sections.values() for row in rows if "line" in row):
        remarks = [row["cause"], str(METHODS[row["index_method"]]) if row["index_method"] in DOUBTFUL else ""]
        row.update(reference=row["line"], note="; ".join(filter(None, remarks)))
    # An account that is asked for alone has a balance even before its first trade.
    balanced = issued.accounts_known_at(accounts, closing) if as_issued and len(accounts) > 1 else accounts
    balances = list(_balances(balanced, first, end, sections, as_issued=as_issued))
    doubtful = _doubtful([*lines, *sections["earlier-correction"]], marks.publication_mark)
    unmarked = unmarked_for(accounts, first, end, marks)
    return Statement(first, end, end < last, sections, balances, as_issued, doubtful=doubtful, unmarked=unmarked)


def _earned(*, as_issued: bool) -> tuple[str, ...]:
    """In a restated statement, the opening balance already holds the corrections of earlier days."""
    return (*_EARNED, "earlier-correction") if as_issued else _EARNED


def _may_be_restated(accounts: Accounts, first: date, last: date) -> bool:
    corrected = Run.objects.filter(is_correction=True, day__gte=first)
    return corrected.exists() or issued.changed_since(accounts, issued.close_of(last)).exists()


def _figures(found: Statement) -> Counter[tuple[Any, ...]]:
    """Its rows in any order, less the balances of nothing."""
    rows = (row for row in found.rows() if row["amount_eur"] != 0)
    return Counter(tuple(row[column] for column in COLUMNS) for row in rows)


def _trades_as_issued(accounts: Accounts, opening: issued.Close, closing: issued.Close) -> dict[str, list[Row]]:
    """The period's trades, and the changes to earlier ones that lead from its opening positions to its closing ones."""
    before, earlier = opening.marks, issued.Close(opening.day, closing.marks)
    late = Q(pk__gt=before.trade_mark)
    cancelled = ~late & Q(cancellation__pk__range=(before.cancellation_mark + 1, closing.marks.cancellation_mark))
    return {
        "trade": issued.trades_at(accounts, opening.day + DAY, closing),
        "earlier-trade": issued.trades_at(accounts, date.min, earlier, late),
        "earlier-cancellation": issued.trades_at(accounts, date.min, earlier, cancelled),
    }


def _balances(
    accounts: Accounts, first: date, last: date, sections: dict[str, list[Row]], *, as_issued: bool
) -> Iterator[Row]:
    opening, closing = (unpaid_after(accounts, day, as_issued=as_issued) for day in (first - DAY, last))

    def total(code: str, key: str, *names: str) -> Decimal:
        return sum((row[key] for name in names for row in sections[name] if row["account"] == code), amount_decimal(0))

    for account, code in sorted(accounts.items(), key=lambda pair: pair[1]):
        yield {
            "account": code,
            "opening-unpaid": opening[account],
            "result": total(code, "amount_eur", *_earned(as_issued=as_issued)),
            "paid": total(code, "exact_eur", "payment"),
            "payments": in_cents(total(code, "amount_eur", "payment")),
            "rounding": total(code, "amount_eur", "rounding"),
            "closing-unpaid": closing[account],
        }


def _doubtful(lines: list[Row], publication_mark: int) -> tuple[DoubtfulValue, ...]:
    """A value that was replaced by then no longer counts, though its line stays."""
    products = current_market().products
    used = {(row["date"], products[row["product"]].index) for row in lines if row["kind"] == "delivery"}
    methods = methods_on({day for day, _index in used})
    values = (
        DoubtfulValue(
            day, index, next((how for pk, how in methods.get((index, day), ()) if pk <= publication_mark), "")
        )
        for day, index in sorted(used)
    )
    return tuple(value for value in values if value.method in DOUBTFUL)


def _listed(lines: QuerySet[LedgerLine] | None) -> list[Any]:
    return [] if lines is None else list(line_values(lines.order_by("day", "account", "pk")))


def _positions(accounts: Accounts, close: issued.Close, *, as_issued: bool) -> list[Row]:
    if as_issued:
        rows = issued.positions_at(accounts, close)
    else:
        rows = position_rows(books(accounts, close.day), with_closed=True)
    return [row | {"date": close.day} for row in rows]


def _trade(row: Row) -> Row:
    quantity = row["quantity"] if row["side"] == "buy" else -row["quantity"]
    note = row["cancelled"] and _("Cancelled: {reason}").format(reason=row["cancelled"])
    note = note or (_("Opening position") if row["mode"] == OPENING else row["booked_as"])
    return row | {"date": row["trade_date"], "reference": row["trade_id"], "quantity": quantity, "note": note}
