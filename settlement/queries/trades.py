"""Trades as a member sees them: its own sides, with no counterparty."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple, TypedDict

from django.db.models import Count, F, Max, Min, Q, QuerySet, Sum, Value

from contracts.queries.market import current_market, stored_contracts
from contracts.queries.prices import PriceMoves
from contracts.rules.market import Contract
from foundation import db
from foundation.days import DAY, WEEK
from foundation.errors import Refusal
from foundation.exact import Price, Volume, price_decimal, volume_decimal
from foundation.fields import units
from foundation.messages import either
from foundation.messages import message as _
from foundation.wording import some_of
from settlement.models import CLEARING_HOUSE, Amendment, SourceTotal, Trade
from settlement.queries.codes import account_codes
from settlement.queries.state import Accounts, all_accounts
from settlement.queries.stored_trades import Versions
from settlement.rules.sizes import in_mw
from settlement.rules.trades import LARGEST_BOOK, PRICE_ROOM, UNITS_A_EURO

_SIDE_COLUMNS: tuple[str, ...] = (
    "trade_date",
    "trade_id",
    "side",
    "own",
    "contract__name",
    "contract__product",
    "quantity",
    "whole_price",
    "mode",
    "cancellation__reason",
    "pk",
    "booked_as",
    "ends",
)
_NEWEST_FIRST: tuple[str, ...] = ("-trade_date", "-trade_id", "-pk", "side")
# `_SIDE_COLUMNS`. It is a plain tuple, since an export reads a million of them.
TradeSide = tuple[date, str, str, str, str, str, int, Price, str, str | None, int, str | None, date]


class TradeColumns(TypedDict):
    """What the export and the route show of one side of a trade."""

    trade_id: str
    trade_date: date
    account: str
    side: str
    contract: str
    quantity: int
    price: Decimal
    mode: str
    # The reason, or empty for a live trade.
    cancelled: str
    booked_as: str


class TradeSideRow(TradeColumns):
    pk: int


class SizedTradeRow(TradeSideRow):
    # None for gas.
    mw: Decimal | None
    mwh: Decimal


def cancellable_trade(trade_id: str, account: str = "") -> Trade:
    """Returns the live trade with this id. Where several firms use the id, the account tells which."""
    trades = Trade.objects.filter(trade_id=trade_id).select_related("buyer", "seller").order_by("pk")
    if account:
        account_id = account_codes().find(account) or 0
        trades = trades.filter(Q(buyer=account_id) | Q(seller=account_id))
    latest = trades.last()
    if latest is None:
        raise Refusal(_("There is no trade {trade}.").format(trade=trade_id))
    # The legs of one trade share their file and line.
    by_file_and_line = {(leg.source_id, leg.line): leg for leg in trades.filter(cancellation=None)}
    live = list(by_file_and_line.values())
    if not live:
        raise Refusal(_already_cancelled(latest))
    if len(live) > 1:
        raise Refusal(_why_ambiguous(trade_id, live))
    return live[0]


def _why_ambiguous(trade_id: str, namesakes: list[Trade]) -> str:
    parties = set()
    for trade in namesakes:
        parties |= {trade.buyer.code, trade.seller.code}
    codes = sorted(parties - {CLEARING_HOUSE})
    if len(codes) == 1:
        reason = _("The account {account} has several trades {trade}. Open one under Trades to cancel it.")
        return reason.format(account=codes[0], trade=trade_id)
    say_whose = _("The accounts {accounts} each have a trade {trade}. Say whose with {choice.account}.")
    open_one = _("The accounts {accounts} each have a trade {trade}. Open one under Trades to cancel it.")
    values = {"accounts": some_of(codes), "trade": trade_id}
    return either(say_whose.format(**values), open_one.format(**values))


def legs_of(trade: Trade) -> QuerySet[Trade]:
    """Returns the rows that were booked as this one trade; usually just itself."""
    return Trade.objects.filter(trade_id=trade.trade_id, source=trade.source_id, line=trade.line)


def brought_by(source_id: int) -> Q:
    """Returns the test for the trades of one file, and for the last versions of those that were amended since."""
    versions = Versions()
    of_the_file = Amendment.objects.filter(old__pk__range=_bounds_of([source_id]), old__source=source_id)
    amended = of_the_file.values_list("old", flat=True)
    last_versions = Trade.objects.filter(pk__in=[versions.last_pk(pk) for pk in amended])
    lines_by_source = defaultdict(list)
    for source, line in last_versions.values_list("source", "line"):
        lines_by_source[source].append(line)
    # A trade that was typed is the only one of its source, and has no line.
    typed = [source for source, lines in lines_by_source.items() if lines == [0]]
    test = Q(source__in=[source_id, *typed])
    for source in lines_by_source.keys() - typed:
        test |= Q(source=source, line__in=lines_by_source[source])
    return test & Q(pk__range=_bounds_of([source_id, *lines_by_source]))


def _bounds_of(sources: list[int]) -> tuple[int, int]:
    """The first and the last row of these sources' trades. They spare the database a look at all other trades."""
    totals = SourceTotal.objects.filter(source__in=sources)
    bounds = totals.aggregate(first=Min("first_pk", default=0), last=Max("last_pk", default=0))
    return bounds["first"], bounds["last"]


def count_live_legs() -> int:
    """Returns how many trades are not cancelled. Each leg of a strip counts as one."""
    live: int = SourceTotal.objects.aggregate(live=Sum(F("legs") - F("cancelled"), default=0))["live"]
    return live


def live_trades_of(source_id: int) -> QuerySet[Trade]:
    """Returns the legs that cancelling the file's import would cancel."""
    return Trade.objects.filter(brought_by(source_id), cancellation=None)


def sides_of(trade: Trade, accounts: Accounts) -> QuerySet[Trade, TradeSide]:
    """Returns the accounts' sides in all legs of one trade."""
    return trade_sides(accounts, condition=Q(pk__in=legs_of(trade)))


def in_own_book(accounts: Accounts) -> Q:
    """Returns the test for trades between one of these accounts and the clearing house."""
    ids = list(accounts)
    return Q(buyer__in=ids, seller__member=None) | Q(seller__in=ids, buyer__member=None)


def changeable_by(own_accounts: Accounts | None) -> Q:
    """Returns the test for the trades that a user may amend or cancel. An operator has no `own_accounts`."""
    is_live = Q(cancellation=None)
    return is_live if own_accounts is None else is_live & in_own_book(own_accounts)


def why_unchangeable(trade: Trade, own_accounts: Accounts | None) -> str | None:
    """Returns why a user may neither amend nor cancel a trade, or None if the user may."""
    legs = legs_of(trade)
    if legs.filter(changeable_by(own_accounts)).exists():
        return None
    if not legs.filter(cancellation=None).exists():
        return _already_cancelled(trade)
    reason = _("Only an operator can change this trade in {contract}: its other side is not the clearing house.")
    return reason.format(contract=trade_contract(trade))


def _already_cancelled(trade: Trade) -> str:
    reason = _("Trade {trade} is already cancelled. It was in {contract}.")
    return reason.format(trade=trade.trade_id, contract=trade_contract(trade))


def trade_contract(trade: Trade) -> str:
    """Returns the name of the contract that was traded. For a leg of a strip, that is the strip."""
    return trade.booked_as or trade.contract.name


class _Activity(NamedTuple):
    trades: int = 0
    latest: date = date.min


def usual_products(accounts: Accounts) -> dict[str, str]:
    """Returns, by account code, the product with the most live trades. Of equals, it is the one traded last.

    An account without trades gets that of all the accounts together. If none has a trade, the result is empty.
    """
    by_account: dict[int, dict[str, _Activity]] = defaultdict(dict)
    together: dict[str, _Activity] = {}
    for side in ("buyer", "seller"):
        live = Trade.objects.filter(**{f"{side}__in": list(accounts)}, cancellation=None)
        # The legs of a strip share their id, and so count once.
        by_product = live.values_list(side, "contract__product")
        counts = by_product.annotate(Count("trade_id", distinct=True), Max("trade_date"))
        for account, product, count, latest in counts:
            for activities in (by_account[account], together):
                before = activities.get(product, _Activity())
                activities[product] = _Activity(before.trades + count, max(before.latest, latest))
    if not together:
        return {}
    return {code: _most_active(by_account[pk] or together) for pk, code in accounts.items()}


def _most_active(activities: dict[str, _Activity]) -> str:
    return max(sorted(activities), key=activities.__getitem__)


def recent_price(moves: PriceMoves, contract: Contract, day: date) -> tuple[date, Price] | None:
    """Returns the day and price of the newest settlement price up to a day, if it is at most a week old.

    After trading has ended, the week counts back from the last trading day.
    """
    latest = moves.before(contract, day + DAY)
    if latest is None:
        return None
    priced_on, _price = latest
    age = min(day, contract.last_trading_day) - priced_on
    return latest if age <= WEEK else None


def imported_sides(source_id: int, accounts: Accounts) -> QuerySet[Trade, TradeSide]:
    """Returns the accounts' sides in the trades of one file, and in their last versions."""
    # `+ 0` keeps the planner on the file's range of rows, off the accounts' indexes, which lead to all their trades.
    trades = Trade.objects.filter(brought_by(source_id)).alias(buying=F("buyer") + 0, selling=F("seller") + 0)
    return _newest_first(trades.filter(buying__in=list(accounts)), trades.filter(selling__in=list(accounts)))


def trade_sides(
    accounts: Accounts, first: date = date.min, last: date = date.max, condition: Q | None = None
) -> QuerySet[Trade, TradeSide]:
    """Returns the accounts' sides of trades, newest first. A trade between two of them appears once for each."""
    trades = Trade.objects.filter(condition or Q(), trade_date__range=(first, last))
    return _newest_first(trades.filter(buyer__in=list(accounts)), trades.filter(seller__in=list(accounts)))


def _newest_first(bought: QuerySet[Trade], sold: QuerySet[Trade]) -> QuerySet[Trade, TradeSide]:
    buys = _sides(bought, "buy", F("buyer__code"))
    sells = _sides(sold, "sell", F("seller__code"))
    return buys.union(sells, all=True).order_by(*_NEWEST_FIRST)


def _sides(trades: QuerySet[Trade], side: str, account_code: F) -> QuerySet[Trade, TradeSide]:
    annotated = trades.annotate(
        side=Value(side), own=account_code, whole_price=units("price"), ends=F("contract__last_delivery_day")
    )
    return annotated.values_list(*_SIDE_COLUMNS)


def trade_rows(sides: Iterable[TradeSide]) -> Iterator[TradeSideRow]:
    """Yields each of `trade_sides` as a row."""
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


def sized_trade_rows(sides: Iterable[TradeSide]) -> Iterator[SizedTradeRow]:
    """Yields each of `trade_sides` as a row, with its power and its whole volume."""
    market = current_market()
    for row in trade_rows(sides):
        contract = market.named(row["contract"])
        quantity = row["quantity"]
        volume = Volume(quantity * contract.nominal)
        yield {**row, "mw": in_mw(quantity, contract.product), "mwh": volume_decimal(volume)}


def oversized_accounts(largest: int = LARGEST_BOOK) -> list[str]:
    """Returns the accounts whose live trades could earn or lose more than so many euros, the largest first."""
    contracts = stored_contracts(current_market())
    sizes: Counter[int] = Counter()
    for side in ("buyer_id", "seller_id"):
        sql = (
            f"SELECT {side}, contract_id, SUM(quantity * 1.0 * (ABS(price) + %s)) FROM settlement_trade t"
            " WHERE NOT EXISTS (SELECT 1 FROM settlement_cancellation c WHERE c.trade_id = t.id) GROUP BY 1, 2"
        )
        for account, contract, weight in db.select(sql, [PRICE_ROOM]):
            sizes[account] += int(weight) * contracts[contract].nominal
    codes = all_accounts()
    return [codes[account] for account, size in sizes.most_common() if size > largest * UNITS_A_EURO]
