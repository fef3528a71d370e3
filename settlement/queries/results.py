"""The result of settled days, split into price move, new trades, delivery and corrections.

A correction counts on the day that it corrects, so a day's parts add up to that day's ledger.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from contracts.queries.market import contracts_by_id, current_market
from contracts.queries.prices import prices_on
from contracts.rules.market import Contract
from contracts.rules.products import Kind
from foundation import db
from foundation.days import DAY
from foundation.exact import amount_decimal
from settlement.queries.carrying import Carrying, Holder
from settlement.queries.issued import close_of
from settlement.queries.markings import products_unmarked_on
from settlement.queries.state import Accounts, settled_through
from settlement.rules.day import DELIVERY
from settlement.rules.results import Formula, Part, Piece, at_mean_price, formula_of, split_mark
from settlement.rules.trades import OPENING

_LINES = """
    SELECT day, account_id, contract_id, id, kind, quantity, cost, price, amount, cause FROM settlement_ledgerline
    WHERE {} AND day BETWEEN %s AND %s
"""
# The trades that each day's own run knew; any others came as corrections.
_TRADES = """
    SELECT t.trade_date, t.{side}_id, t.contract_id, t.price, SUM(t.quantity), MAX(r.price_mark), MAX(r.marking_mark)
    FROM settlement_trade t
    JOIN settlement_run r ON r.day = t.trade_date AND NOT r.is_correction
    LEFT JOIN settlement_cancellation c ON c.trade_id = t.id AND c.id <= r.cancellation_mark
    WHERE {test} AND t.trade_date BETWEEN %s AND %s AND t.id <= r.trade_mark AND c.id IS NULL AND t.mode <> %s
    GROUP BY 1, 2, 3, 4
"""
_Key = tuple[date, int, int]


class Entry(NamedTuple):
    day: date
    account: str
    contract: Contract
    part: Part
    amount: int
    formula: Formula | None
    # None where a day's move and its new trades cancel out, so that no line was booked.
    line: int | None
    cause: str = ""


class ResultRow(NamedTuple):
    date: date
    account: str
    product: str
    contract: str
    price_move_eur: Decimal
    new_trades_eur: Decimal
    delivery_eur: Decimal
    corrections_eur: Decimal


def latest_days(through: date) -> tuple[date, date]:
    """The last trading day, and the closed days since: on a Monday, Friday's move and the weekend's delivery."""
    return current_market().calendar.on_or_before(through), through


def entries(accounts: Accounts, first: date, last: date) -> list[Entry]:
    last = min(last, settled_through() or date.min)
    return [entry for some in db.chunks(accounts) for entry in _entries(accounts, some, first, last) if entry.amount]


def _entries(accounts: Accounts, ids: list[int], first: date, last: date) -> Iterator[Entry]:
    market, days = current_market(), [first.isoformat(), last.isoformat()]
    test, parameters = db.one_of("account_id", ids)
    lines = db.select(_LINES.format(test), [*parameters, *days])
    traded: dict[_Key, Counter[int]] = defaultdict(Counter)
    price_marks, marking_marks = {}, {}
    for side, sign in (("buyer", 1), ("seller", -1)):
        test, parameters = db.one_of(f"t.{side}_id", ids)
        sql = _TRADES.format(side=side, test=test)
        sums = db.select(sql, [*parameters, *days, OPENING])
        for day, account, contract_id, price, quantity, price_mark, marking_mark in sums:
            traded[day, account, contract_id][price] += sign * int(quantity)
            price_marks[day], marking_marks[day] = price_mark, marking_mark
    contracts = contracts_by_id(market, {line[2] for line in lines} | {key[2] for key in traded})
    for day, account, contract_id, pk, kind, quantity, cost, price, amount, cause in lines:
        contract = contracts[contract_id]
        tick, pieces = contract.product.bilateral.tick, list[Piece]()
        if cause:
            pieces.append(Piece(Part.CORRECTIONS, amount, None))
        elif kind == DELIVERY:
            formula = formula_of(quantity, cost, contract.product.day_volume(day), price, tick)
            pieces.append(Piece(Part.DELIVERY, amount, formula))
        else:
            new = traded.pop((day, account, contract_id), Counter())
            pieces += split_mark(amount, (quantity, cost), contract.nominal, price, new, tick)
        for piece in pieces:
            yield Entry(day, accounts[account], contract, *piece, pk, cause or "")
    prices = cache(lambda day: prices_on(day, up_to_id=price_marks[day]))
    unmarked = cache(lambda day: products_unmarked_on(day, marking_marks[day]))
    for (day, account, contract_id), new in traded.items():
        contract = contracts[contract_id]
        if contract.product.kind == Kind.FUTURE and contract.product.priced_as not in unmarked(day):
            price = prices(day).get(market.price_source(contract).name)
            for part, amount, formula in split_mark(0, (0, 0), contract.nominal, price, new, 1):
                own = formula if part == Part.NEW_TRADES else None
                yield Entry(day, accounts[account], contract, part, amount, own, None)


class ShownFormulas:
    """Gives entries their formulas as people read them: from the mean price, with what is locked in apart."""

    def __init__(self, accounts: Accounts, first: date) -> None:
        self._carrying = Carrying(accounts, first - DAY)
        self._close_of = cache(close_of)

    def __call__(self, entry: Entry) -> Formula | None:
        formula, contract = entry.formula, entry.contract
        if formula is None or entry.part == Part.NEW_TRADES:
            return formula
        holder = Holder(entry.account, self._close_of(entry.day).marks)
        position = formula.quantity, formula.quantity * formula.carried
        split = self._carrying.at_close(holder, contract, position, entry.day - DAY)
        return at_mean_price(formula.quantity, formula.volume, formula.price, split, contract.product.bilateral.tick)


def by_contract(found: Iterable[Entry]) -> dict[Contract, Counter[Part]]:
    """The largest result first, whichever its sign."""
    parts: dict[Contract, Counter[Part]] = defaultdict(Counter)
    for entry in found:
        parts[entry.contract][entry.part] += entry.amount
    return dict(sorted(parts.items(), key=lambda item: (-abs(item[1].total()), item[0].name)))


def result_rows(accounts: Accounts, first: date, last: date) -> list[ResultRow]:
    parts: dict[tuple[date, str, Contract], Counter[Part]] = defaultdict(Counter)
    for entry in entries(accounts, first, last):
        parts[entry.day, entry.account, entry.contract][entry.part] += entry.amount
    return [
        ResultRow(day, account, contract.product.code, contract.name, *(amount_decimal(sums[part]) for part in Part))
        for (day, account, contract), sums in sorted(
            parts.items(), key=lambda item: (*item[0][:2], item[0][2].sort_key())
        )
    ]
