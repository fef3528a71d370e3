"""Positions, cascades, margins and exposure."""

from collections.abc import Iterable, Iterator
from datetime import date
from functools import cache
from typing import Any

from django.db.models import Q

from contracts.queries.market import contracts_by_id, current_market, stored_contracts
from contracts.queries.prices import price_history, prices_on
from contracts.rules.market import Contract, Market
from foundation import db
from foundation.days import DAY
from foundation.errors import Refusal
from foundation.exact import PRICE_PLACES, amount_decimal, divide, to_decimal, volume_decimal
from foundation.messages import message as _
from settlement.queries.markings import products_unmarked_on
from settlement.queries.state import Accounts, DayInputs, holdings, latest_run, settled_through
from settlement.rules import margins
from settlement.rules.packing import unpack

Books = Iterable[tuple[str, margins.Book]]


def require_settled(day: date) -> None:
    through = settled_through()
    if through is None or day > through:
        raise Refusal(_("{day} is not settled yet.").format(day=day))


def of_accounts(accounts: Accounts) -> Q:
    """Returns the condition that a trade has one of the accounts on either side."""
    return Q(buyer__in=list(accounts)) | Q(seller__in=list(accounts))


def books(accounts: Accounts, day: date) -> Iterator[tuple[str, margins.Book]]:
    """Each account's code and its positions at the close of a settled day."""
    market = current_market()
    for some in db.chunks(sorted(accounts, key=accounts.__getitem__), 100):
        held = holdings(day, some)
        contracts = contracts_by_id(market, {contract for positions in held.values() for contract in positions})
        for account in some:
            yield accounts[account], {contracts[contract]: position for contract, position in held[account].items()}


def books_by_day(accounts: Accounts, days: Iterable[date]) -> Iterator[tuple[date, list[tuple[str, margins.Book]]]]:
    contracts, ids = stored_contracts(current_market()), sorted(accounts, key=accounts.__getitem__)

    def book(held: bytes) -> margins.Book:
        return {contracts[contract]: position for contract, position in unpack(held).items()}

    for some_days in db.chunks(days, max(1, 500 // (len(ids) or 1))):
        on_days, texts = db.one_of("day", [day.isoformat() for day in some_days])
        packed: dict[tuple[date, int], bytes] = {}
        for test, some in (db.one_of("account_id", some) for some in db.chunks(ids)):
            sql = f"SELECT day, account_id, positions FROM settlement_holding WHERE {on_days} AND {test}"
            packed |= {(day, account): held for day, account, held in db.select(sql, [*texts, *some])}
        for day in some_days:
            yield day, [(accounts[pk], book(packed.get((day, pk), b""))) for pk in ids]


def _position(account: str, contract: Contract, quantity: int, cost: int) -> dict[str, Any]:
    mean = divide(cost if quantity > 0 else -cost, abs(quantity)) if quantity else None
    return {
        "account": account,
        "contract": contract.name,
        "quantity": quantity,
        "cost": to_decimal(cost, PRICE_PLACES),
        "price": None if mean is None else contract.price(mean),
    }


def position_rows(held: Books, *, with_closed: bool = False) -> Iterator[dict[str, Any]]:
    """Yields each account's positions. `price` is the cost over the quantity; `Carrying` gives the one to show.

    `with_closed` adds swaps that were bought and sold again: no quantity, but a cost to settle.
    """
    for account, book in held:
        for contract in sorted(book, key=Contract.sort_key):
            if with_closed or book[contract][0]:
                yield _position(account, contract, *book[contract])


def cascade_row(market: Market, account: str, contract: Contract, quantity: int, cost: int) -> dict[str, Any]:
    into = ", ".join(child.name for child in market.children(contract))
    return {"date": contract.last_trading_day, **_position(account, contract, quantity, cost), "into": into}


def cascades_on(
    accounts: Accounts, days: Iterable[date], only: Iterable[Contract] | None = None
) -> list[dict[str, Any]]:
    """The positions that cascaded on settled days, found by settling those days again."""
    market, run, rows = current_market(), latest_run(), []
    wanted = None if only is None else set(only)
    for day in sorted(set(days)) if run else ():
        assert run
        inputs = DayInputs(market, day, run.marks)
        for account, opening in holdings(day - DAY, list(accounts)).items():
            for contract_id, quantity, cost in inputs.settle(account, opening).cascaded:
                if wanted is None or inputs.contracts[contract_id] in wanted:
                    rows.append(cascade_row(market, accounts[account], inputs.contracts[contract_id], quantity, cost))
    return rows


def coming_cascades(held: Books, until: date) -> list[dict[str, Any]]:
    market = current_market()
    rows = [
        cascade_row(market, account, contract, *position)
        for account, book in held
        for contract, position in book.items()
        if contract.last_trading_day <= until and contract.period.children()
    ]
    return sorted(rows, key=lambda row: (row["date"], row["account"], row["contract"]))


def valuation_at(day: date, *, takes_old_prices: bool = False) -> margins.Valuation:
    """Returns the prices that value positions at the close of a day."""
    market, run = current_market(), latest_run()
    trading_day = market.calendar.on_or_before(day)
    prices = {market.named(name): price for name, price in prices_on(trading_day).items() if market.knows(name)}

    @cache
    def history(contract: Contract) -> dict[date, int]:
        return price_history(market, contract)

    @cache
    def last_price_day(contract: Contract) -> date | None:
        return next((on for on in reversed(history(contract)) if on <= day), None)

    def last_price(contract: Contract) -> int | None:
        on = last_price_day(contract)
        return history(contract)[on] if on else None

    unmarked = products_unmarked_on(trading_day, run.marking_mark if run else 0)
    return margins.Valuation(market, day, prices, last_price, last_price_day, unmarked, takes_old_prices)


def margin_rows(held: Books, day: date) -> Iterator[dict[str, Any]]:
    """Yields each account's margins. One that lacks a price or a range is left empty, never guessed."""
    market, valuation = current_market(), valuation_at(day)
    price_day = cache(valuation.price_day)
    for account, book in held:
        variation, unpriced = margins.variation_margin(book, valuation)
        initial = margins.initial_margin(market, book, day)
        valued = [contract for contract, (quantity, _cost) in book.items() if quantity]
        price_days = [] if unpriced else [price_day(contract) for contract in valued]
        yield {
            "date": day,
            "account": account,
            "variation_margin_eur": None if unpriced else amount_decimal(variation),
            "initial_margin_eur": None if initial is None else amount_decimal(initial),
            "unpriced": ", ".join(sorted(contract.name for contract in unpriced)),
            "oldest_price_date": min(filter(None, price_days), default=None),
        }


def exposure_rows(held: Books, day: date) -> Iterator[dict[str, Any]]:
    for account, book in held:
        for (month, index), volume in sorted(margins.exposure(book, day).items()):
            if volume:
                yield {"account": account, "month": f"{month:%Y-%m}", "index": index, "net_mwh": volume_decimal(volume)}
