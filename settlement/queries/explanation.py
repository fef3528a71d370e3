"""Everything behind one ledger line."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from django.db.models import Min, Q, QuerySet

from contracts.models import SettlementPrice
from contracts.queries.market import current_market
from contracts.queries.prices import price_used
from contracts.rules.market import Contract, Market
from contracts.rules.products import Kind, Profile
from foundation.days import DAY
from foundation.exact import to_price, volume_decimal
from indexes.models import Publication
from indexes.queries.publications import revisions
from settlement.models import LedgerLine, Payment, Trade
from settlement.queries.carrying import Carrying, Holder, PricedPosition
from settlement.queries.causes import CauseNames
from settlement.queries.markings import all_unmarked, unmarked_since_last_mark
from settlement.queries.payments import payment_of
from settlement.queries.positions import cascades_on, of_accounts
from settlement.queries.state import Accounts, latest_run
from settlement.queries.trades import TradeSide, trade_sides
from settlement.rules.carrying import Carried
from settlement.rules.day import MARK_TO_MARKET, volume_for
from settlement.rules.trades import OPENING

_NOTHING_CARRIED = Carried(None, Fraction(0))


@dataclass(frozen=True)
class Explanation:
    """volume x (quantity x price - cost) = result; less what was booked before, that is the line."""

    line: LedgerLine
    contract: Contract
    clause: int
    volume: Decimal
    price: Decimal | None
    booked_before: Decimal
    result: Decimal
    cause: str
    corrected_later: bool
    settlement_price: SettlementPrice | None
    previous_price: SettlementPrice | None
    publication: Publication | None
    payment: Payment | None
    siblings: QuerySet[LedgerLine]
    trades: QuerySet[Trade, TradeSide]
    cascades: list[PricedPosition]
    carried: Carried = _NOTHING_CARRIED
    # The days on which the position has gone unmarked since its last mark, and which this line catches up.
    unmarked_days: Sequence[date] = ()


class _LastMark(NamedTuple):
    """The day of a position's last mark before a line, and the days on which it has been held unmarked since."""

    day: date
    unmarked_days: list[date]


def explain(line: LedgerLine) -> Explanation:
    """Returns the figures, prices, trades and payment behind a line, as its run knew them."""
    market = current_market()
    marks = line.run.marks
    contract = market.named(line.contract.name)
    is_swap = contract.product.kind == Kind.SWAP
    account = {line.account_id: line.account.code}

    same_position = LedgerLine.objects.filter(account=line.account_id, day=line.day, contract=line.contract_id)
    siblings = same_position.order_by("pk")
    booked_before = sum((other.amount for other in siblings if other.pk < line.pk), Decimal(0))

    # A parent that cascades today reaches this position only after today's line.
    ancestors = {parent for parent in _ancestors(market, contract) if parent.last_trading_day < line.day}
    counted = _counted_in(line, [contract, *ancestors])
    last_mark = _last_mark(market, line, contract, account, counted)
    cascades = cascades_on(account, [parent.last_trading_day for parent in ancestors], only=ancestors)
    carrying = Carrying(account, line.day - DAY)
    position = line.quantity, to_price(line.cost)

    settlement_price = None
    publication = None
    if line.kind == MARK_TO_MARKET:
        settlement_price = price_used(market, contract, line.day, marks.price_mark)
    else:
        publication = revisions(contract.product.index, line.day).filter(pk__lte=marks.publication_mark).last()

    return Explanation(
        line=line,
        contract=contract,
        clause=_clause(contract, line.kind),
        volume=volume_decimal(volume_for(contract, line.kind, line.day)),
        price=None if line.price is None else contract.price(to_price(line.price)),
        booked_before=booked_before,
        result=booked_before + line.amount,
        cause=CauseNames().describe(line.cause),
        corrected_later=any(other.pk > line.pk for other in siblings),
        settlement_price=settlement_price,
        previous_price=None if is_swap else price_used(market, contract, last_mark.day, marks.price_mark),
        publication=publication,
        payment=payment_of(line, monthly=is_swap),
        siblings=siblings,
        trades=trade_sides(account, last=line.day, condition=counted),
        cascades=carrying.with_prices(cascades, (latest_run() or line.run).marks),
        carried=carrying.in_line(Holder(line.account.code, marks), contract, position, line.day),
        unmarked_days=last_mark.unmarked_days,
    )


def _clause(contract: Contract, kind: int) -> int:
    """The clause of the product's terms that gives a line's formula."""
    if contract.product.profile == Profile.GAS:
        return 18 if kind == MARK_TO_MARKET else 21
    return 15 if kind == MARK_TO_MARKET else 18


def _counted_in(line: LedgerLine, contracts: list[Contract]) -> Q:
    """The test for the trades in these contracts that the line's run counted."""
    marks = line.run.marks
    is_known = Q(pk__lte=marks.trade_mark, contract__name__in=[contract.name for contract in contracts])
    joins_after_the_line = Q(mode=OPENING, trade_date=line.day)
    was_live = Q(cancellation=None) | Q(cancellation__pk__gt=marks.cancellation_mark)
    return is_known & ~joins_after_the_line & was_live


def _last_mark(market: Market, line: LedgerLine, contract: Contract, account: Accounts, counted: Q) -> _LastMark:
    calendar = market.calendar
    eve = line.day - DAY
    unmarked = []
    if contract.product.kind == Kind.FUTURE:
        unmarked = unmarked_since_last_mark(calendar, all_unmarked(line.run.marking_mark), contract, eve)
    if not unmarked:
        return _LastMark(min(calendar.on_or_before(eve), contract.last_trading_day), [])
    trades = Trade.objects.filter(of_accounts(account), counted)
    held_since = trades.aggregate(first=Min("trade_date"))["first"] or line.day
    return _LastMark(calendar.before(unmarked[0]), [day for day in unmarked if day >= held_since])


def _ancestors(market: Market, contract: Contract) -> set[Contract]:
    ancestors = set()
    for parent in market.parents(contract):
        ancestors.add(parent)
        ancestors |= _ancestors(market, parent)
    return ancestors
