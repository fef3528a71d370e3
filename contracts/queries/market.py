"""The market's rules as the database has them now, and the contracts that they list."""

import re
from collections.abc import Iterable
from dataclasses import fields
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import TypedDict

from django.db.models import Q

from contracts.models import ListingRule, Notice, Product
from contracts.queries.names import NoSuchContract as NoSuchContract
from contracts.queries.names import ProductMissing as ProductMissing
from contracts.queries.names import ProductNotListed as ProductNotListed
from contracts.queries.names import find_contract as find_contract
from contracts.queries.names import find_product as find_product
from contracts.queries.names import search_written
from contracts.rules.listing import Listing
from contracts.rules.market import Contract, Market, NeverListed
from contracts.rules.names import squeeze
from contracts.rules.parameters import Effects, Parameters
from foundation import db
from foundation.days import DAY
from foundation.exact import Price, amount_decimal, to_price, volume_decimal
from foundation.messages import message as _

# Kept for the promise to programs written against version 1.0.
CONTRACT_COLUMNS = (
    "contract",
    "product",
    "tenor",
    "first_trading_day",
    "last_trading_day",
    "first_delivery_day",
    "last_delivery_day",
    "nominal_mwh",
    "tick_value_eur",
    "screen_tick_value_eur",
)


class ContractRow(TypedDict):
    contract: str
    product: str
    tenor: str
    first_trading_day: date
    last_trading_day: date
    first_delivery_day: date
    last_delivery_day: date
    nominal_mwh: Decimal
    tick_value_eur: Decimal
    screen_tick_value_eur: Decimal | None


def current_market() -> Market:
    """Returns the market that the products and the published notices make."""
    return _market_at(db.stamp("rules"))


@lru_cache(maxsize=2)
def _market_at(stamp: str) -> Market:
    return market_with(None)


def market_with(draft: Notice | None) -> Market:
    """Returns the market as it would be if this draft were published."""
    notices = Notice.objects.filter(Q(published_at__isnull=False) | Q(pk=draft.pk if draft else None))
    ordered = sorted(
        notices.prefetch_related("days", "listing_rules", "limits", "margin_ranges"),
        key=lambda notice: (notice.in_force_from, notice.published_at is None, notice.published_at, notice.pk),
    )
    starts = {(notice.number, notice.version): notice.in_force_from for notice in ordered}
    effects = []
    for notice in ordered:
        replaced_on = starts.get((notice.number, notice.version + 1))
        effects.append(_effects(notice, replaced_on))
    return Market((product.terms() for product in Product.objects.all()), Parameters(effects))


def _effects(notice: Notice, replaced_on: date | None) -> Effects:
    last = notice.in_force_until or date.max
    if replaced_on:
        last = min(last, replaced_on - DAY)
    opens, closes = notice.session_opens, notice.session_closes
    return Effects(
        notice=notice.number,
        first=notice.in_force_from,
        last=last,
        days=tuple((entry.day, entry.is_open) for entry in notice.days.all()),
        listings=tuple((rule.product_id, _listing(rule)) for rule in notice.listing_rules.all()),
        limits=tuple((limit.product_id, limit.tenor, to_price(limit.largest_move)) for limit in notice.limits.all()),
        margin_ranges=tuple((row.index, to_price(row.price_range)) for row in notice.margin_ranges.all()),
        hours=(opens, closes) if opens and closes else None,
        swap_payment_day=notice.swap_payment_day,
        gas_basis=notice.gas_basis,
    )


def _listing(rule: ListingRule) -> Listing:
    return Listing(**{field.name: getattr(rule, field.name) for field in fields(Listing)})


def search_contracts(market: Market, first: date, last: date, product: str, tenor: str, words: str) -> list[Contract]:
    """Returns the open contracts whose names hold every word, or that the words describe.

    A whole name is found on any date.
    """
    # People write a quarter as "trimestre", and the year in full.
    text = re.sub(r"\bT(?=[1-4]\b)", "Q", words, flags=re.I)
    text = re.sub(r"-?\b20(\d\d)\b", r"-\1", text)
    if market.knows(text):
        return [market.named(text)]
    listed = market.listed(first, last, [product] if product else None)
    if tenor:
        listed = [contract for contract in listed if contract.period.tenor == tenor]
    matching = listed
    for word in map(squeeze, text.split()):
        matching = [contract for contract in matching if word in squeeze(contract.name)]
    return matching or search_written(market, listed, words.strip())


def why_not_open(market: Market, contract: Contract, day: date) -> str | None:
    """Returns why the contract could not be traded on the day, or None if it could."""
    if not contract.is_listed_on(day):
        return _("{contract} was not open on {day}: it trades from {first} to {last}").format(
            contract=contract.name, day=day, first=contract.first_trading_day, last=contract.last_trading_day
        )
    if not market.calendar.is_open(day):
        return _("{contract} was not open on {day}, which is not a trading day").format(contract=contract.name, day=day)
    return None


def why_off_tick(contract: Contract, price: Price, tick: Price) -> str | None:
    """Returns the words for a price that is no multiple of the tick, or None if it is one."""
    if price % tick:
        reason = _("the price {price} is off the tick of {tick}")
        return reason.format(price=contract.price(price), tick=contract.price(tick))
    return None


def stored_contracts(market: Market, *, delivering_from: date = date.min) -> dict[int, Contract]:
    """Returns, by id, the contracts that have a row and still deliver on or after a day."""
    rows = db.select(
        "SELECT id, name FROM contracts_listedcontract WHERE last_delivery_day >= %s", [delivering_from.isoformat()]
    )
    return _resolve(market, rows)


def contracts_by_id(market: Market, ids: Iterable[int]) -> dict[int, Contract]:
    """Returns the contracts with these ids, but for any that the market no longer lists."""
    rows = []
    for some_ids in db.chunks(ids):
        test, parameters = db.one_of("id", some_ids)
        rows += db.select(f"SELECT id, name FROM contracts_listedcontract WHERE {test}", parameters)
    return _resolve(market, rows)


def _resolve(market: Market, rows: Iterable[tuple[int, str]]) -> dict[int, Contract]:
    contracts = {}
    for contract_id, name in rows:
        try:
            contracts[contract_id] = market.named(name)
        except NeverListed:
            continue  # A notice withdrew it before anyone traded it.
    return contracts


def contract_row(contract: Contract) -> ContractRow:
    """Returns a line of the contract file (13th clause; gas 16th)."""
    terms = contract.product
    return {
        "contract": contract.name,
        "product": terms.code,
        "tenor": contract.period.tenor.value,
        "first_trading_day": contract.first_trading_day,
        "last_trading_day": contract.last_trading_day,
        "first_delivery_day": contract.period.first,
        "last_delivery_day": contract.period.last,
        "nominal_mwh": volume_decimal(contract.nominal),
        "tick_value_eur": amount_decimal(contract.tick_value(terms.bilateral)),
        "screen_tick_value_eur": amount_decimal(contract.tick_value(terms.screen)) if terms.screen else None,
    }
