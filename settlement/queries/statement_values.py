"""A statement's energy and market values, by the trades and prices that were known at its marks."""

from collections import Counter
from collections.abc import Iterable
from datetime import date

from django.db.models import Q, Sum, Value
from django.db.models.functions import Greatest

from contracts.queries.market import current_market
from foundation.days import DAY
from foundation.exact import Volume, amount_decimal, to_price, volume_decimal
from settlement.models import Marks, Trade
from settlement.queries.carrying import undelivered
from settlement.queries.positions import valuation_at
from settlement.queries.state import Accounts
from settlement.queries.statement_rows import Row
from settlement.rules import margins


def delivered_rows(accounts: Accounts, first: date, last: date, marks: Marks) -> list[Row]:
    """Returns the net MWh that each account took in each product from `first` to `last`.

    It reads the trades, since the ledger has no line for a delivery that earns nothing.
    """
    market = current_market()
    is_live = Q(cancellation=None) | Q(cancellation__pk__gt=marks.cancellation_mark)
    delivers = Q(contract__last_delivery_day__gte=first, trade_date__lt=last)
    trades = Trade.objects.filter(is_live, delivers, pk__lte=marks.trade_mark)
    # An opening position may be taken over in the middle of its delivery. It delivers from the next day on.
    dated = trades.annotate(held_on=Greatest("trade_date", Value(first - DAY)))
    volumes: Counter[tuple[str, str]] = Counter()
    for side, sign in (("buyer", 1), ("seller", -1)):
        sides = dated.filter(**{f"{side}__in": list(accounts)})
        quantities = sides.values_list(side, "contract__name", "held_on").annotate(total=Sum("quantity"))
        for account, name, held_on, quantity in quantities:
            contract = market.named(name)
            start = max(contract.period.first, held_on + DAY)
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
