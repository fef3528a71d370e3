"""Positions, cascades, margins and exposure."""

from collections.abc import Iterable, Iterator, Mapping, Set
from datetime import date
from decimal import Decimal
from functools import cache, lru_cache
from typing import NotRequired, TypedDict

from django.db.models import Q

from contracts.queries.market import contracts_by_id, current_market, stored_contracts
from contracts.queries.prices import price_history, prices_on
from contracts.rules.market import Contract, Market
from foundation import db
from foundation.days import DAY
from foundation.errors import Refusal
from foundation.exact import PRICE_PLACES, Price, amount_decimal, divide, to_decimal, volume_decimal
from foundation.messages import message as _
from settlement.models import Marks
from settlement.queries.markings import products_unmarked_on
from settlement.queries.state import Accounts, DayInputs, holdings, ids_by_code, latest_run, settled_through
from settlement.rules import margins
from settlement.rules.day import Positions
from settlement.rules.packing import unpack

# Each account's code with its positions.
Books = Iterable[tuple[str, margins.Book]]


class PositionRow(TypedDict):
    account: str
    contract: str
    quantity: int
    cost: Decimal
    # The cost over the quantity.
    price: Decimal | None
    # The day of a cascade, or of the close that a statement shows.
    date: NotRequired[date]
    # The contracts that it cascades into.
    into: NotRequired[str]


class MarginRow(TypedDict):
    date: date
    account: str
    variation_margin_eur: Decimal | None
    initial_margin_eur: Decimal | None
    unpriced: str
    oldest_price_date: date | None


class ExposureRow(TypedDict):
    account: str
    month: str
    index: str
    net_mwh: Decimal


def require_settled(day: date) -> None:
    """Raises a `Refusal` unless the day is settled."""
    through = settled_through()
    if through is None or day > through:
        raise Refusal(_("{day} is not settled yet.").format(day=day))


def of_accounts(accounts: Accounts) -> Q:
    """Returns the condition that a trade has one of the accounts on either side."""
    return Q(buyer__in=list(accounts)) | Q(seller__in=list(accounts))


def contracts_of(ids: Set[int]) -> Mapping[int, Contract]:
    """Returns at least the contracts with these ids. Each is looked up once until the next write."""
    market = current_market()
    known = _known_contracts(market, db.stamp("market"))
    known |= contracts_by_id(market, [pk for pk in ids if pk not in known])
    return known


@lru_cache(maxsize=1)
def _known_contracts(market: Market, stamp: str) -> dict[int, Contract]:
    """The stamp is in the key because a write that is undone frees its ids for other contracts."""
    return {}


def as_contracts(positions: Positions, contracts: Mapping[int, Contract]) -> margins.Book:
    """Returns the positions with their contracts in place of the ids."""
    return dict(zip(map(contracts.__getitem__, positions), positions.values(), strict=True))


def books(accounts: Accounts, day: date) -> Iterator[tuple[str, margins.Book]]:
    """Yields each account's code and its positions at the close of a settled day."""
    for some_accounts in db.chunks(ids_by_code(accounts), 100):
        held = holdings(day, some_accounts)
        contracts = contracts_of(set().union(*held.values()))
        for account in some_accounts:
            yield accounts[account], as_contracts(held[account], contracts)


def books_by_day(accounts: Accounts, days: Iterable[date]) -> Iterator[tuple[date, list[tuple[str, margins.Book]]]]:
    """Yields each day with the accounts' books at its close. It reads many days at once."""
    contracts = stored_contracts(current_market())
    ids = ids_by_code(accounts)
    days_at_once = max(1, 500 // (len(ids) or 1))
    for some_days in db.chunks(days, days_at_once):
        packed = _packed_by_day_and_account(some_days, ids)
        for day in some_days:
            days_books = []
            for account in ids:
                positions = unpack(packed.get((day, account), b""))
                days_books.append((accounts[account], as_contracts(positions, contracts)))
            yield day, days_books


def _packed_by_day_and_account(days: list[date], accounts: list[int]) -> dict[tuple[date, int], bytes]:
    on_days, day_parameters = db.one_of("day", [day.isoformat() for day in days])
    packed = {}
    for some_accounts in db.chunks(accounts):
        in_accounts, account_parameters = db.one_of("account_id", some_accounts)
        sql = f"SELECT day, account_id, positions FROM settlement_holding WHERE {on_days} AND {in_accounts}"
        for day, account, positions in db.select(sql, [*day_parameters, *account_parameters]):
            packed[day, account] = positions
    return packed


def _position_row(account: str, contract: Contract, quantity: int, cost: Price) -> PositionRow:
    price = None
    if quantity:
        # `divide` takes only a positive divisor.
        cost_if_long = cost if quantity > 0 else -cost
        price = contract.price(Price(divide(cost_if_long, abs(quantity))))
    return {
        "account": account,
        "contract": contract.name,
        "quantity": quantity,
        "cost": to_decimal(cost, PRICE_PLACES),
        "price": price,
    }


def position_rows(held: Books, *, with_closed: bool = False) -> Iterator[PositionRow]:
    """Yields each account's positions. `price` is the cost over the quantity; `Carrying` gives the one to show.

    `with_closed` adds swaps that were bought and sold again: no quantity, but a cost to settle.
    """
    for account, book in held:
        for contract in sorted(book, key=Contract.sort_key):
            quantity, cost = book[contract]
            if quantity or with_closed:
                yield _position_row(account, contract, quantity, cost)


def cascade_row(market: Market, account: str, contract: Contract, quantity: int, cost: Price) -> PositionRow:
    """Returns a position's row, with the day on which it cascades and the contracts that it becomes."""
    into = ", ".join(child.name for child in market.children(contract))
    return {"date": contract.last_trading_day, **_position_row(account, contract, quantity, cost), "into": into}


def in_cascade_order(rows: Iterable[PositionRow]) -> list[PositionRow]:
    """Returns rows of cascades by date, account and contract."""
    return sorted(rows, key=lambda row: (row["date"], row["account"], row["contract"]))


def shared_inputs(day: date, marks: Marks) -> DayInputs:
    """Returns a day's inputs at the marks. They are the whole market's, so pages share them until the next write."""
    return _inputs_at(current_market(), db.stamp("market"), day, marks)


@lru_cache(maxsize=16)
def _inputs_at(market: Market, stamp: str, day: date, marks: Marks) -> DayInputs:
    return DayInputs(market, day, marks)


def cascades_on(accounts: Accounts, days: Iterable[date], only: Iterable[Contract] | None = None) -> list[PositionRow]:
    """Returns the positions that cascaded on settled days, found by settling those days again."""
    run = latest_run()
    if run is None:
        return []
    market = current_market()
    wanted = None if only is None else set(only)
    rows = []
    for day in sorted(set(days)):
        inputs = shared_inputs(day, run.marks)
        for account, opening in holdings(day - DAY, list(accounts)).items():
            for contract_id, quantity, cost in inputs.settle(account, opening).cascaded:
                contract = inputs.contracts[contract_id]
                if wanted is None or contract in wanted:
                    rows.append(cascade_row(market, accounts[account], contract, quantity, cost))
    return rows


def coming_cascades(held: Books, until: date) -> list[PositionRow]:
    """Returns the positions that will cascade up to a day, the soonest first."""
    market = current_market()
    rows = []
    for account, book in held:
        for contract, (quantity, cost) in book.items():
            if contract.last_trading_day <= until and contract.period.children():
                rows.append(cascade_row(market, account, contract, quantity, cost))
    return in_cascade_order(rows)


def valuation_at(day: date, *, takes_old_prices: bool = False, marks: Marks | None = None) -> margins.Valuation:
    """Returns the prices that value positions at the close of a day. With `marks`, nothing stored after them counts."""
    if marks is None:
        marking_mark = _latest_marking_mark()
        price_mark = None
    else:
        marking_mark = marks.marking_mark
        price_mark = marks.price_mark
    market = current_market()
    unmarked = products_unmarked_on(market.calendar.on_or_before(day), marking_mark)
    return _valuation(market, db.stamp("prices"), day, price_mark, unmarked, takes_old_prices=takes_old_prices)


def _latest_marking_mark() -> int:
    for (mark,) in db.select("SELECT marking_mark FROM settlement_run ORDER BY id DESC LIMIT 1"):
        return int(mark)
    return 0


@lru_cache(maxsize=32)
def _valuation(
    market: Market,
    prices_stamp: str,
    day: date,
    price_mark: int | None,
    unmarked: frozenset[str],
    *,
    takes_old_prices: bool,
) -> margins.Valuation:
    """It holds prices and no position, so all members' pages share it. The stamp changes with every price."""
    trading_day = market.calendar.on_or_before(day)
    by_name = prices_on(trading_day) if price_mark is None else prices_on(trading_day, up_to_id=price_mark)
    prices = {market.named(name): price for name, price in by_name.items() if market.knows(name)}

    def history(contract: Contract) -> dict[date, Price]:
        return _history_at(market, prices_stamp, contract, price_mark)

    @cache
    def last_price_day(contract: Contract) -> date | None:
        for priced_day in reversed(history(contract)):
            if priced_day <= day:
                return priced_day
        return None

    def last_price(contract: Contract) -> Price | None:
        priced_day = last_price_day(contract)
        return history(contract)[priced_day] if priced_day else None

    return margins.Valuation(market, day, prices, last_price, last_price_day, unmarked, takes_old_prices)


@lru_cache(maxsize=256)
def _history_at(market: Market, stamp: str, contract: Contract, price_mark: int | None) -> dict[date, Price]:
    """A page values several closes, which share this read. The stamp changes with every price."""
    return price_history(market, contract, up_to_id=price_mark)


def margin_rows(held: Books, day: date) -> Iterator[MarginRow]:
    """Yields each account's margins. One that lacks a price or a range is left empty, never guessed."""
    market = current_market()
    valuation = valuation_at(day)
    for account, book in held:
        variation, unpriced = margins.variation_margin(book, valuation)
        initial = margins.initial_margin(market, book, day)
        oldest_price_day = None
        if not unpriced:
            price_days = [valuation.price_day(contract) for contract, (quantity, _cost) in book.items() if quantity]
            oldest_price_day = min(filter(None, price_days), default=None)
        yield {
            "date": day,
            "account": account,
            "variation_margin_eur": None if unpriced else amount_decimal(variation),
            "initial_margin_eur": None if initial is None else amount_decimal(initial),
            "unpriced": ", ".join(sorted(contract.name for contract in unpriced)),
            "oldest_price_date": oldest_price_day,
        }


def exposure_rows(held: Books, day: date) -> Iterator[ExposureRow]:
    """Yields each account's net undelivered MWh, by delivery month and index."""
    for account, book in held:
        for (month, index), volume in sorted(margins.exposure(book, day).items()):
            if volume:
                yield {"account": account, "month": f"{month:%Y-%m}", "index": index, "net_mwh": volume_decimal(volume)}
