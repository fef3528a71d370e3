"""Trades as a member sees them: its own sides, with no counterparty."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any

from django.db.models import F, Q, QuerySet, Value

from contracts.queries.market import current_market, stored_contracts
from contracts.queries.prices import PriceMoves
from contracts.rules.market import Contract
from foundation import db
from foundation.days import DAY, WEEK
from foundation.errors import Refusal
from foundation.exact import price_decimal, volume_decimal
from foundation.fields import units
from foundation.messages import message as _
from foundation.wording import some_of
from settlement.models import CLEARING_HOUSE, Amendment, Trade
from settlement.queries.codes import account_codes
from settlement.queries.state import Accounts, all_accounts
from settlement.queries.stored_trades import Versions
from settlement.rules.sizes import in_mw
from settlement.rules.trades import LARGEST_BOOK, PRICE_ROOM, UNITS_A_EURO


def cancellable_trade(trade_id: str, account: str = "") -> Trade:
    """The live trade with this id. Where several firms use the id, the account tells which."""
    trades = Trade.objects.filter(trade_id=trade_id).select_related("buyer", "seller").order_by("pk")
    if account:
        own = account_codes().find(account) or 0
        trades = trades.filter(Q(buyer=own) | Q(seller=own))
    if not trades.exists():
        raise Refusal(_("There is no trade {trade}.").format(trade=trade_id))
    live = list({(trade.source_id, trade.line): trade for trade in trades.filter(cancellation=None)}.values())
    if not live:
        raise Refusal(_("Trade {trade} is already cancelled.").format(trade=trade_id))
    if len(live) > 1:
        codes = sorted({side.code for trade in live for side in (trade.buyer, trade.seller)} - {CLEARING_HOUSE})
        if len(codes) == 1:
            reason = _("The account {account} has several trades {trade}. Open one under Trades to cancel it.")
            raise Refusal(reason.format(account=codes[0], trade=trade_id))
        reason = _("The accounts {accounts} each have a trade {trade}. Say whose with {choice.account}.")
        raise Refusal(reason.format(accounts=some_of(codes), trade=trade_id))
    return live[0]


def legs_of(trade: Trade) -> QuerySet[Trade]:
    """The rows that were booked as this one trade; usually just itself."""
    return Trade.objects.filter(trade_id=trade.trade_id, source=trade.source_id, line=trade.line)


def brought_by(source_id: int) -> Q:
    """Returns the test for the trades of one file, and for the last versions of those that were amended since."""
    versions = Versions()
    amended = Amendment.objects.filter(old__source=source_id).values_list("old", flat=True)
    last_versions = Trade.objects.filter(pk__in=[versions.last_pk(pk) for pk in amended])
    lines_by_source = defaultdict(list)
    for source, line in last_versions.values_list("source", "line"):
        lines_by_source[source].append(line)
    typed = [source for source, lines in lines_by_source.items() if lines == [0]]
    test = Q(source__in=[source_id, *typed])
    for source in lines_by_source.keys() - typed:
        test |= Q(source=source, line__in=lines_by_source[source])
    return test


def live_trades_of(source_id: int) -> QuerySet[Trade]:
    """Returns the legs that cancelling the file's import would cancel."""
    return Trade.objects.filter(brought_by(source_id), cancellation=None)


def sides_of(trade: Trade, accounts: Accounts) -> QuerySet[Trade, Any]:
    return trade_sides(accounts, condition=Q(pk__in=legs_of(trade)))


def in_own_book(accounts: Accounts) -> Q:
    """Trades between one of these accounts and the clearing house."""
    own = list(accounts)
    return Q(buyer__in=own, seller__member=None) | Q(seller__in=own, buyer__member=None)


def recent_price(moves: PriceMoves, contract: Contract, day: date) -> tuple[date, int] | None:
    """The day's settlement price, or else the latest of the week before; after trading has ended, the last."""
    latest = moves.before(contract, day + DAY)
    return latest if latest and min(day, contract.last_trading_day) - latest[0] <= WEEK else None


def imported_sides(source_id: int, accounts: Accounts) -> QuerySet[Trade, Any]:
    return trade_sides(accounts, condition=brought_by(source_id))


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
        .annotate(ends=F("contract__last_delivery_day"))
        .values_list(*columns, "mode", "cancellation__reason", "pk", "booked_as", "ends")
        for role, side in (("buyer", "buy"), ("seller", "sell"))
    )
    return buys.union(sells, all=True).order_by("-trade_date", "-trade_id", "-pk", "side")


def trade_rows(sides: Iterable[Any]) -> Iterator[dict[str, Any]]:
    products = current_market().products
    for day, trade_id, side, account, contract, product, quantity, price, mode, cancelled, pk, booked_as, _end in sides:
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
            "booked_as": booked_as or "",
            "pk": pk,
        }


def sized_trade_rows(sides: Iterable[Any]) -> Iterator[dict[str, Any]]:
    """With each trade's power and its whole volume. Gas has no MW."""
    market = current_market()
    for row in trade_rows(sides):
        contract = market.named(row["contract"])
        quantity = row["quantity"]
        yield row | {"mw": in_mw(quantity, contract.product), "mwh": volume_decimal(quantity * contract.nominal)}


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
