"""Settlement prices."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from functools import lru_cache
from operator import itemgetter
from typing import TypedDict

from django.db.models import QuerySet

from contracts.models import SettlementPrice
from contracts.rules.market import Contract, Market, Strip
from contracts.rules.price_checks import has_doubled_or_halved, looks_mistyped
from contracts.rules.strips import shown_strips, strip_price
from foundation import db
from foundation.exact import Price, price_decimal
from foundation.fields import units
from foundation.messages import message as _

# Kept for the promise to programs written against version 1.0.
PRICE_COLUMNS = ("date", "contract", "price", "revision")
# As a join, stale statistics make PostgreSQL look the name up again for every price.
_HISTORY = (
    "SELECT day, price FROM contracts_settlementprice p WHERE p.current AND price IS NOT NULL"
    " AND contract_id = (SELECT id FROM contracts_listedcontract WHERE name = %s)"
)


# These stay plain tuples, since exports and imports go through hundreds of thousands.
DatedPrice = tuple[date, Price]
# The day, the contract's name, its product's code, the price and its revision.
StoredPrice = tuple[date, str, str, Price, int]


class PriceRow(TypedDict):
    date: date
    contract: str
    price: Decimal
    revision: int


def current_prices() -> QuerySet[SettlementPrice]:
    """Returns the prices that stand. A withdrawn price is no price."""
    return SettlementPrice.objects.filter(current=True, price__isnull=False)


def latest_price_day(on_or_before: date) -> date | None:
    """Returns the last day up to this one that has any price."""
    sql = (
        "SELECT day FROM contracts_settlementprice p WHERE day <= %s AND p.current AND price IS NOT NULL"
        " ORDER BY day DESC LIMIT 1"
    )
    return next((day for (day,) in db.select(sql, [on_or_before.isoformat()])), None)


def latest_price_day_of(product: str, on_or_before: date) -> date | None:
    """Returns the last day up to this one that has a price of the product."""
    sql = (
        "SELECT p.day FROM contracts_settlementprice p JOIN contracts_listedcontract c ON c.id = p.contract_id"
        " WHERE c.product_id = %s AND p.day <= %s AND p.current AND p.price IS NOT NULL ORDER BY p.day DESC LIMIT 1"
    )
    return next((day for (day,) in db.select(sql, [product, on_or_before.isoformat()])), None)


def prices_on(day: date, *, up_to_id: int = 2**62) -> dict[str, Price]:
    """Returns a day's prices by contract name, as they stood when `up_to_id` was the newest."""
    rows = db.select(
        "SELECT c.name, p.price FROM contracts_settlementprice p"
        " JOIN contracts_listedcontract c ON c.id = p.contract_id"
        " WHERE p.day = %s AND p.id <= %s ORDER BY p.revision",
        [day.isoformat(), up_to_id],
    )
    latest = dict(rows)
    return {name: price for name, price in latest.items() if price is not None}


def shared_prices_on(day: date) -> Mapping[str, Price]:
    """Returns what `prices_on` does, from a copy that pages share until a price changes. Never call it in a write."""
    return _prices_at(day, db.stamp("prices"))


@lru_cache(maxsize=16)
def _prices_at(day: date, stamp: str) -> Mapping[str, Price]:
    return prices_on(day)


def price_history(market: Market, contract: Contract, *, up_to_id: int | None = None) -> dict[date, Price]:
    """Returns a contract's price on each trading day that has one, oldest first.

    With `up_to_id`, they are the prices that stood when that id was the newest.
    """
    if isinstance(contract, Strip):
        return _strip_history(market, contract, up_to_id)
    name = market.price_source(contract).name
    rows = db.select(f"{_HISTORY} ORDER BY day", [name]) if up_to_id is None else _history_up_to(name, up_to_id)
    # A notice may have closed a day after its prices came.
    return {day: price for day, price in rows if market.calendar.is_open(day)}


def _history_up_to(name: str, up_to_id: int) -> list[DatedPrice]:
    revisions = SettlementPrice.objects.filter(contract__name=name, pk__lte=up_to_id).order_by("day", "revision")
    latest = dict(revisions.values_list("day", units("price")))
    return [(day, price) for day, price in latest.items() if price is not None]


def _strip_history(market: Market, strip: Strip, up_to_id: int | None) -> dict[date, Price]:
    histories = {year: price_history(market, year, up_to_id=up_to_id) for year in strip.years}
    prices = {}
    for day in histories[strip.years[0]]:
        years_prices = {year: history[day] for year, history in histories.items() if day in history}
        price = strip_price(strip, years_prices)
        if price is not None:
            prices[day] = price
    return prices


def prices_around(market: Market, contract: Contract, first: date, last: date, margin: int) -> list[DatedPrice]:
    """Returns a contract's prices from `first` to `last`, with up to `margin` more on either side, in order.

    Its cost does not grow with the rest of the history.
    """
    name = market.price_source(contract).name
    start, end = first.isoformat(), last.isoformat()
    rows = db.select(
        f"SELECT * FROM ({_HISTORY} AND day < %s ORDER BY day DESC LIMIT %s) earlier"
        f" UNION ALL {_HISTORY} AND day BETWEEN %s AND %s"
        f" UNION ALL SELECT * FROM ({_HISTORY} AND day > %s ORDER BY day LIMIT %s) later",
        [name, start, margin, name, start, end, name, end, margin],
    )
    return sorted((day, price) for day, price in rows if market.calendar.is_open(day))


def revised_days(market: Market, contract: Contract) -> dict[date, int]:
    """Returns the revision of each price in the history that is not the first."""
    prices = current_prices().filter(contract__name=market.price_source(contract).name, revision__gt=1)
    return dict(prices.values_list("day", "revision"))


def price_used(market: Market, contract: Contract, day: date, up_to_id: int) -> SettlementPrice | None:
    """Returns the revision that gave a contract its price on a day, when `up_to_id` was the newest."""
    prices = SettlementPrice.objects.filter(day=day, contract__name=market.price_source(contract).name)
    latest = prices.filter(pk__lte=up_to_id).select_related("source", "contract").order_by("revision").last()
    return None if latest is None or latest.price is None else latest


def forward_curve(
    market: Market, product: str, day: date, prices: Mapping[str, Price] | None = None
) -> dict[Contract, Price]:
    """Returns the product's priced contracts on a trading day. `prices` saves loading that day's again."""
    prices = prices or prices_on(day)
    curve = {}
    for contract in market.listed(day, day, [product]):
        name = market.price_source(contract).name
        if name in prices:
            curve[contract] = prices[name]
    return curve


def priced_strips(market: Market, product: str, day: date, curve: dict[Contract, Price]) -> dict[Contract, Price]:
    """Returns the prices of the strips that a forward curve gives."""
    prices: dict[Contract, Price] = {}
    for strip in shown_strips(market, product, day):
        price = strip_price(strip, curve)
        if price is not None:
            prices[strip] = price
    return prices


def prices_between(
    market: Market, first: date, last: date, product: str = ""
) -> QuerySet[SettlementPrice, StoredPrice]:
    """Returns the prices that stand from the first day to the last, by day."""
    return as_stored_prices(standing_prices(market, first, last, product))


def standing_prices(market: Market, first: date, last: date, product: str = "") -> QuerySet[SettlementPrice]:
    """Returns the same prices as `prices_between`, as models and in no order."""
    prices = current_prices().filter(day__range=(first, last))
    if product:
        prices = prices.filter(contract__product=market.products[product].priced_as)
    return prices


def as_stored_prices(prices: QuerySet[SettlementPrice]) -> QuerySet[SettlementPrice, StoredPrice]:
    """Returns the prices as plain rows, by day."""
    columns = ("day", "contract__name", "contract__product", units("price"), "revision")
    return prices.order_by("day", "contract_id").values_list(*columns)


# Kept for the promise to programs written against version 1.0.
def price_row(market: Market, row: StoredPrice) -> PriceRow:
    """Returns a row of `prices_between` as exports have it."""
    day, name, product, price, revision = row
    euros = price_decimal(price, market.products[product].decimals)
    return {"date": day, "contract": name, "price": euros, "revision": revision}


class PriceMoves:
    """Checks prices against the previous settlement price, loading each contract's history once.

    A caller that already holds the part of a history that it will ask about gives it in `histories`.
    """

    def __init__(self, market: Market, histories: Mapping[Contract, list[DatedPrice]] | None = None) -> None:
        self._market = market
        self._histories = dict(histories or {})

    def why_past_limit(self, contract: Contract, day: date, price: Price, *, before: date | None = None) -> str | None:
        """Returns why the price passes the day's limit, if it does (15th clause; gas 18th).

        It is set against the latest settlement price before the day, or before the day `before`. With no notice, or no
        such price, there is no limit.
        """
        limit = self._market.parameters.limit(contract.product.code, contract.period.tenor, day)
        if limit is None:
            return None
        reference = self.before(contract, before or day)
        if reference is None:
            return None
        previous_day, previous = reference
        if abs(price - previous) <= limit.largest_move:
            return None
        return _(
            "the price {price} is more than {move} from the previous settlement price {previous} ({day}), "
            "the limit set by notice {notice}"
        ).format(
            price=contract.price(price),
            move=contract.price(limit.largest_move),
            previous=contract.price(previous),
            day=previous_day,
            notice=limit.notice,
        )

    def why_a_slip(self, contract: Contract, day: date, price: Price) -> str | None:
        """Returns why the price is doubtful, if it is so far from the previous one that it looks mistyped."""
        reference = self.before(contract, day)
        if reference is None:
            return None
        previous_day, previous = reference
        if not looks_mistyped(contract, price, previous):
            return None
        reason = _("the price {price} is far from the {previous} of {day}; is its decimal mark misplaced?")
        return reason.format(price=contract.price(price), previous=contract.price(previous), day=previous_day)

    def why_doubled(self, contract: Contract, day: date, price: Price) -> str | None:
        """Returns why the price is doubtful, if it has doubled or halved since a price of the last week."""
        reference = self.before(contract, day)
        if reference is None:
            return None
        previous_day, previous = reference
        if (day - previous_day).days > 7 or not has_doubled_or_halved(contract, price, previous):
            return None
        if abs(price) > abs(previous):
            reason = _("the price {price} is at least double the {previous} of {day}")
        else:
            reason = _("the price {price} is at most half the {previous} of {day}")
        return reason.format(price=contract.price(price), previous=contract.price(previous), day=previous_day)

    def before(self, contract: Contract, day: date) -> DatedPrice | None:
        """Returns the contract's last price before the day, with its own day."""
        history = self._history(contract)
        place = bisect_left(history, day, key=itemgetter(0))
        return history[place - 1] if place else None

    def after(self, contract: Contract, day: date) -> DatedPrice | None:
        """Returns the contract's first price after the day, with its own day."""
        history = self._history(contract)
        place = bisect_right(history, day, key=itemgetter(0))
        return history[place] if place < len(history) else None

    def _history(self, contract: Contract) -> list[DatedPrice]:
        if contract not in self._histories:
            self._histories[contract] = list(price_history(self._market, contract).items())
        return self._histories[contract]
