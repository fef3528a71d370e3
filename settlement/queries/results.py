"""The result of settled days, split into price move, new trades, delivery and corrections.

A correction counts on the day that it corrects, so a day's parts add up to that day's ledger.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from contracts.queries.market import current_market
from contracts.queries.prices import prices_on
from contracts.rules.market import Contract
from contracts.rules.products import Kind
from foundation import db
from foundation.days import DAY
from foundation.deferred import Deferred
from foundation.exact import Amount, Price, Volume, amount_decimal
from settlement.queries.carrying import Carrying, Holder
from settlement.queries.issued import close_of
from settlement.queries.markings import products_unmarked_on
from settlement.queries.positions import contracts_of
from settlement.queries.state import Accounts, settled_through
from settlement.rules.day import DELIVERY, NO_POSITION
from settlement.rules.results import Formula, Part, Piece, at_mean_price, formula_of, split_mark
from settlement.rules.trades import OPENING

_LINES = """
    SELECT day, account_id, contract_id, id, kind, quantity, cost, price, amount, cause FROM settlement_ledgerline
    WHERE {} AND day BETWEEN %s AND %s
"""
_KEYS = "SELECT day, account_id, contract_id FROM settlement_ledgerline WHERE {} AND day BETWEEN %s AND %s"
# The trades that each day's own run knew; any others came as corrections.
_TRADES = """
    SELECT t.trade_date, t.{side}_id, t.contract_id, t.price, SUM(t.quantity), MAX(r.price_mark), MAX(r.marking_mark)
    FROM settlement_trade t
    JOIN settlement_run r ON r.day = t.trade_date AND NOT r.is_correction
    LEFT JOIN settlement_cancellation c ON c.trade_id = t.id AND c.id <= r.cancellation_mark
    WHERE {test} AND t.trade_date BETWEEN %s AND %s AND t.id <= r.trade_mark AND c.id IS NULL AND t.mode <> %s
    GROUP BY 1, 2, 3, 4
"""
# The day, the account and the contract.
_Key = tuple[date, int, int]
_NO_TRADES: Mapping[Price, int] = {}


class _Line(NamedTuple):
    """One row of `_LINES`."""

    day: date
    account: int
    contract: int
    pk: int
    kind: int
    quantity: int
    cost: Price
    price: Price | None
    amount: Amount
    cause: str | None


class _NewTrades(NamedTuple):
    """What `_TRADES` gives."""

    # The net quantity that was bought at each price.
    bought: dict[_Key, Counter[Price]]
    # By day, the marks of its run.
    price_marks: dict[date, int]
    marking_marks: dict[date, int]


class Entry(NamedTuple):
    day: date
    account: str
    contract: Contract
    part: Part
    amount: Amount
    formula: Formula | None
    # None where a day's move and its new trades cancel out, so that no line was booked.
    line: int | None
    cause: str = ""


class RowKey(NamedTuple):
    day: date
    account: str
    contract: Contract

    def sort_key(self) -> tuple[date, str, tuple[str, int, date]]:
        """Returns what puts rows in order: by day, account and contract."""
        return self.day, self.account, self.contract.sort_key()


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
    """Returns the first and last day of the latest result: the last trading day, and the closed days since.

    On a Monday, that is Friday's move and the weekend's delivery.
    """
    return current_market().calendar.on_or_before(through), through


def entries(accounts: Accounts, first: date, last: date) -> list[Entry]:
    """Returns the pieces of the accounts' result on the settled days from `first` to `last`, none of which is zero."""
    last = min(last, settled_through() or date.min)
    all_entries: list[Entry] = []
    for ids in db.chunks(accounts):
        all_entries.extend(entry for entry in _entries(accounts, ids, first, last) if entry.amount)
    return all_entries


def _entries(accounts: Accounts, ids: list[int], first: date, last: date) -> Iterator[Entry]:
    lines = _lines(ids, first, last)
    new_trades = _new_trades(ids, first, last)
    contract_ids = {line.contract for line in lines}
    contract_ids.update(contract_id for _day, _account, contract_id in new_trades.bought)
    contracts = contracts_of(contract_ids)
    nominals = {pk: contracts[pk].nominal for pk in contract_ids}
    for line in lines:
        contract = contracts[line.contract]
        for part, amount, formula in _take_pieces(line, contract, nominals[line.contract], new_trades):
            yield Entry(line.day, accounts[line.account], contract, part, amount, formula, line.pk, line.cause or "")
    yield from _entries_without_a_line(accounts, contracts, new_trades)


def _lines(ids: list[int], first: date, last: date) -> list[_Line]:
    test, parameters = db.one_of("account_id", ids)
    rows = db.select(_LINES.format(test), [*parameters, first.isoformat(), last.isoformat()])
    return list(map(_Line._make, rows))


def _new_trades(ids: list[int], first: date, last: date) -> _NewTrades:
    trades = _NewTrades(bought=defaultdict(Counter), price_marks={}, marking_marks={})
    for side, sign in (("buyer", 1), ("seller", -1)):
        test, parameters = db.one_of(f"t.{side}_id", ids)
        sql = _TRADES.format(side=side, test=test)
        sums = db.select(sql, [*parameters, first.isoformat(), last.isoformat(), OPENING])
        for day, account, contract_id, price, quantity, price_mark, marking_mark in sums:
            trades.bought[day, account, contract_id][price] += sign * int(quantity)
            trades.price_marks[day] = price_mark
            trades.marking_marks[day] = marking_mark
    return trades


def _take_pieces(line: _Line, contract: Contract, nominal: Volume, new_trades: _NewTrades) -> Iterable[Piece]:
    """Splits a line. The trades that have a part in it are taken out of `new_trades`."""
    if line.cause:
        return [Piece(Part.CORRECTIONS, line.amount, None)]
    tick = contract.product.bilateral.tick
    if line.kind == DELIVERY:
        formula = formula_of(line.quantity, line.cost, contract.product.day_volume(line.day), line.price, tick)
        return [Piece(Part.DELIVERY, line.amount, formula)]
    key = line.day, line.account, line.contract
    bought = new_trades.bought.pop(key, _NO_TRADES)
    return split_mark(line.amount, (line.quantity, line.cost), nominal, line.price, bought, tick)


def _entries_without_a_line(
    accounts: Accounts, contracts: Mapping[int, Contract], new_trades: _NewTrades
) -> Iterator[Entry]:
    """A future that was marked books no line on a day when its move and its new trades cancel out."""
    market = current_market()
    prices = cache(lambda day: prices_on(day, up_to_id=new_trades.price_marks[day]))
    unmarked = cache(lambda day: products_unmarked_on(day, new_trades.marking_marks[day]))
    for (day, account, contract_id), bought in new_trades.bought.items():
        contract = contracts[contract_id]
        if contract.product.kind != Kind.FUTURE or contract.product.priced_as in unmarked(day):
            continue
        price = prices(day).get(market.price_source(contract).name)
        for piece in split_mark(Amount(0), NO_POSITION, contract.nominal, price, bought, tick=Price(1)):
            # Without a line the position is unknown, and so is the formula of its move.
            formula = piece.formula if piece.part == Part.NEW_TRADES else None
            yield Entry(day, accounts[account], contract, piece.part, piece.amount, formula, None)


class ShownFormulas:
    """Gives entries their formulas as people read them: from the mean price, with what is locked in apart."""

    def __init__(self, accounts: Accounts, first: date) -> None:
        self._carrying = Carrying(accounts, first - DAY)
        self._close_of = cache(close_of)

    def __call__(self, entry: Entry) -> Formula | None:
        """Returns the entry's formula, or None if no single price gives its amount."""
        formula = entry.formula
        contract = entry.contract
        if formula is None or entry.part == Part.NEW_TRADES:
            return formula
        holder = Holder(entry.account, self._close_of(entry.day).marks)
        position = formula.quantity, Price(formula.quantity * formula.carried)
        split = self._carrying.at_close(holder, contract, position, entry.day - DAY)
        return at_mean_price(formula.quantity, formula.volume, formula.price, split, contract.product.bilateral.tick)


def by_contract(found: Iterable[Entry]) -> dict[Contract, Counter[Part]]:
    """Returns the sum of each part for each contract, the largest result first, whichever its sign."""
    parts: dict[Contract, Counter[Part]] = defaultdict(Counter)
    for entry in found:
        parts[entry.contract][entry.part] += entry.amount
    largest_first = sorted(parts, key=lambda contract: (-abs(parts[contract].total()), contract.name))
    return {contract: parts[contract] for contract in largest_first}


def parts_by_row(accounts: Accounts, first: date, last: date) -> dict[RowKey, dict[Part, int]]:
    """Returns the sum of each part for each day, account and contract. Any other key gives a zero for each part."""
    parts: dict[RowKey, dict[Part, int]] = defaultdict(dict.fromkeys(Part, 0).copy)
    for entry in entries(accounts, first, last):
        parts[RowKey(entry.day, entry.account, entry.contract)][entry.part] += entry.amount
    return parts


def result_row(key: RowKey, sums: Mapping[Part, int]) -> ResultRow:
    """Returns the row of one day, account and contract, with its parts in euros."""
    return ResultRow(
        date=key.day,
        account=key.account,
        product=key.contract.product.code,
        contract=key.contract.name,
        price_move_eur=amount_decimal(Amount(sums[Part.PRICE_MOVE])),
        new_trades_eur=amount_decimal(Amount(sums[Part.NEW_TRADES])),
        delivery_eur=amount_decimal(Amount(sums[Part.DELIVERY])),
        corrections_eur=amount_decimal(Amount(sums[Part.CORRECTIONS])),
    )


def result_rows(accounts: Accounts, first: date, last: date) -> list[ResultRow]:
    """Returns the parts of the result for each day, account and contract, in that order."""
    parts = parts_by_row(accounts, first, last)
    return [result_row(key, parts[key]) for key in sorted(parts, key=RowKey.sort_key)]


def deferred_result_rows(accounts: Accounts, first: date, last: date) -> Sequence[ResultRow]:
    """Returns `result_rows`, for a caller that reads one page of them. Only the lines of that page's days are split."""
    last = min(last, settled_through() or date.min)
    day_of_each_row: list[date] = []
    for ids in db.chunks(accounts):
        day_of_each_row += _day_of_each_row(accounts, ids, first, last)
    day_of_each_row.sort()

    def rows(wanted: slice) -> list[ResultRow]:
        days = day_of_each_row[wanted]
        of_earlier_days = bisect_left(day_of_each_row, days[0])
        of_whole_days = result_rows(accounts, days[0], days[-1])
        return of_whole_days[wanted.start - of_earlier_days : wanted.stop - of_earlier_days]

    return Deferred(len(day_of_each_row), rows)


def _day_of_each_row(accounts: Accounts, ids: list[int], first: date, last: date) -> list[date]:
    """No line has an amount of zero, so each line is in a row. Trades without a line may make further rows."""
    test, parameters = db.one_of("account_id", ids)
    booked: set[_Key] = set(db.select(_KEYS.format(test), [*parameters, first.isoformat(), last.isoformat()]))
    new_trades = _new_trades(ids, first, last)
    for key in booked.intersection(new_trades.bought):
        del new_trades.bought[key]
    contracts = contracts_of({contract_id for _day, _account, contract_id in new_trades.bought})
    without_a_line = _entries_without_a_line(accounts, contracts, new_trades)
    further = {RowKey(entry.day, entry.account, entry.contract) for entry in without_a_line if entry.amount}
    return [day for day, _account, _contract in (*booked, *further)]
