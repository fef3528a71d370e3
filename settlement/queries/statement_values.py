"""A statement's energy and market values, by the trades and prices that were known at its marks."""

from collections import Counter
from collections.abc import Iterable
from datetime import date

from foundation import db
from foundation.days import DAY
from foundation.exact import Volume, amount_decimal, to_price, volume_decimal
from settlement.models import Marks
from settlement.queries.carrying import undelivered
from settlement.queries.positions import contracts_of, valuation_at
from settlement.queries.state import Accounts
from settlement.queries.statement_rows import Row
from settlement.rules import margins

# A strip is booked as its years, so no trade delivers for longer than a year.
_LONGEST_DELIVERY = 366 * DAY
_DELIVERING = """
    SELECT t.{side}_id, t.contract_id, CASE WHEN t.trade_date >= %s THEN t.trade_date END, SUM(t.quantity)
    FROM settlement_trade t
    WHERE {test} AND t.trade_date < %s AND t.id + 0 <= %s
    AND t.contract_id IN (SELECT id FROM contracts_listedcontract WHERE last_delivery_day BETWEEN %s AND %s)
    AND NOT EXISTS (SELECT 1 FROM settlement_cancellation x WHERE x.trade_id = t.id AND x.id <= %s)
    GROUP BY 1, 2, 3
"""  # `id + 0` keeps the planner on the account's index, off a scan of all history by id.


def delivered_rows(accounts: Accounts, first: date, last: date, marks: Marks) -> list[Row]:
    """Returns the net MWh that each account took in each product from `first` to `last`.

    It reads the trades, since the ledger has no line for a delivery that earns nothing.
    """
    latest_end = last + _LONGEST_DELIVERY
    bounds = last.isoformat(), marks.trade_mark, first.isoformat(), latest_end.isoformat(), marks.cancellation_mark
    volumes: Counter[tuple[str, str]] = Counter()
    for side, sign in (("buyer", 1), ("seller", -1)):
        test, ids = db.one_of(f"t.{side}_id", list(accounts))
        sums = db.select(_DELIVERING.format(side=side, test=test), [first.isoformat(), *ids, *bounds])
        contracts = contracts_of({contract_id for _account, contract_id, _day, _quantity in sums})
        for account, contract_id, traded_in_the_period, quantity in sums:
            contract = contracts[contract_id]
            start = max(contract.period.first, first)
            if traded_in_the_period:
                # An opening position may be taken over in the middle of its delivery. It delivers from the next day on.
                # SQLite gives a day that it has worked out as text.
                start = max(start, date.fromisoformat(str(traded_in_the_period)) + DAY)
            end = min(contract.period.last, last)
            if start <= end:
                terms = contract.product
                volumes[accounts[account], terms.code] += sign * quantity * terms.volume(start, end)
    rows: list[Row] = []
    for (code, product), volume in sorted(volumes.items()):
        rows.append({"date": last, "account": code, "reference": product, "mwh": volume_decimal(Volume(volume))})
    return rows


def market_values(positions: Iterable[Row], day: date, marks: Marks) -> dict[tuple[str, str], Row]:
    """Returns each position's market price and its part of the variation margin, by account and contract."""
    valuation = valuation_at(day, marks=marks)
    return {(position["account"], position["contract"]): _value(position, valuation) for position in positions}


def _value(position: Row, valuation: margins.Valuation) -> Row:
    contract = valuation.market.named(position["contract"])
    quantity = position["quantity"]
    unrealised = margins.variation_margin({contract: (quantity, to_price(position["cost"]))}, valuation)
    price = valuation.of_contract(contract) if quantity else None
    return {
        "mwh": volume_decimal(Volume(quantity * undelivered(contract, valuation.day))),
        "market_price": None if price is None else contract.price(price),
        "price_date": None if price is None else valuation.price_day(contract),
        "unrealised_eur": None if unrealised.unpriced else amount_decimal(unrealised.amount),
    }
