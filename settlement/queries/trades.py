"""Trades as a member sees them: its own sides, with no counterparty."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any

from django.db.models import F, Q, QuerySet, Value
from django.utils.translation import gettext as _

from contracts.queries.market import current_market, stored_contracts
from foundation import db
from foundation.errors import Refusal
from foundation.exact import price_decimal
from foundation.fields import units
from settlement.models import Cancellation, Trade
from settlement.queries.state import Accounts, all_accounts
from settlement.rules.trades import LARGEST_BOOK, PRICE_ROOM, UNITS_A_EURO


def cancellable_trade(trade_id: str) -> Trade:
    trade = Trade.objects.filter(trade_id=trade_id).first()
    if trade is None:
        raise Refusal(_("There is no trade {trade}.").format(trade=trade_id))
    if Cancellation.objects.filter(trade=trade).exists():
        raise Refusal(_("Trade {trade} is already cancelled.").format(trade=trade_id))
    return trade


def trade_sides(
    accounts: Accounts, first: date = date.min, last: date = date.max, condition: Q | None = None
) -> QuerySet[Trade, Any]:
    """Newest first. A trade between two of the accounts appears once for each."""
    trades = Trade.objects.filter(condition or Q(), trade_date__range=(first, last))
    columns = (
        "trade_date",
        "trade_id",
        "side",
        "own",
        "contract__name",
        "contract__product",
        "quantity",
        "whole_price",
    )
    buys, sells = (
        trades.filter(**{f"{role}__in": list(accounts)})
        .annotate(side=Value(side), own=F(f"{role}__code"), whole_price=units("price"))
        .values_list(*columns, "mode", "cancellation__reason")
        for role, side in (("buyer", "buy"), ("seller", "sell"))
    )
    return buys.union(sells, all=True).order_by("-trade_date", "-trade_id", "side")


def trade_rows(sides: Iterable[Any]) -> Iterator[dict[str, Any]]:
    products = current_market().products
    for day, trade_id, side, account, contract, product, quantity, price, mode, cancelled in sides:
        yield {
            "trade_id": trade_id,
            "trade_date": day,
            "account": account,
            "side": side,
            "contract": contract,
            "quantity": quantity,
            "price": price_decimal(price, products[product].decimals),
            "mode": mode,
            "cancelled": cancelled or "",
        }


def oversized_accounts(largest: int = LARGEST_BOOK) -> list[str]:
    """The accounts whose live trades could earn or lose more than so many euros, the largest first."""
    contracts, sizes = stored_contracts(current_market()), Counter[int]()
    for side in ("buyer_id", "seller_id"):
        sql = (
            f"SELECT {side}, contract_id, SUM(quantity * 1.0 * (ABS(price) + %s)) FROM settlement_trade t"
            " WHERE NOT EXISTS (SELECT 1 FROM settlement_cancellation c WHERE c.trade_id = t.id) GROUP BY 1, 2"
        )
        for account, contract, weight in db.select(sql, [PRICE_ROOM]):
            sizes[account] += int(weight) * contracts[contract].nominal
    codes = all_accounts()
    return [codes[account] for account, size in sizes.most_common() if size > largest * UNITS_A_EURO]
