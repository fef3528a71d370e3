"""The held settlement prices, as each index's moves."""

from functools import cache, lru_cache

from contracts.queries.market import current_market
from contracts.rules.market import Market
from contracts.rules.periods import MONTHS_IN
from foundation import db
from risk.rules.moves import Moves, moves_of
from risk.rules.value_at_risk import History


def held_history() -> History:
    """Returns the history of the prices that are held now. Each index's moves are loaded when first needed."""
    return _history_at(current_market(), db.stamp("prices"))


@lru_cache(maxsize=1)
def _history_at(market: Market, stamp: str) -> History:
    """The stamp changes with every price that is stored or withdrawn."""
    return History(cache(lambda index: _moves(market, index)))


def priced_by(market: Market, index: str) -> str:
    """Returns the code of the future whose prices an index takes."""
    return min(terms.priced_as for terms in market.products.values() if terms.index == index)


def _moves(market: Market, index: str) -> Moves:
    product = priced_by(market, index)
    named = db.select("SELECT id, name FROM contracts_listedcontract WHERE product_id = %s", [product])
    periods = {}
    for contract_id, name in named:
        if not market.knows(name):
            continue
        period = market.named(name).period
        if period.tenor in MONTHS_IN:
            periods[contract_id] = period
    prices = []
    for some in db.chunks(periods):
        test, ids = db.one_of("contract_id", some)
        stands = "p.current AND price IS NOT NULL"
        sql = f"SELECT day, contract_id, price FROM contracts_settlementprice p WHERE {stands} AND {test}"
        prices += db.select(sql, ids)
    return moves_of(prices, periods, market.calendar)
