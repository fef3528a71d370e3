"""Everything behind one ledger line."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.db.models import Min, Q, QuerySet

from contracts.models import SettlementPrice
from contracts.queries.market import current_market
from contracts.queries.prices import price_used
from contracts.rules.market import Contract, Market
from contracts.rules.products import Kind, Profile
from foundation.days import DAY
from foundation.exact import PRICE_PLACES, to_units, volume_decimal
from indexes.models import Publication
from indexes.queries.publications import revisions
from settlement.models import LedgerLine, Payment, Trade
from settlement.queries.carrying import Carrying, Holder
from settlement.queries.causes import CauseNames
from settlement.queries.markings import all_unmarked, unmarked_since_last_mark
from settlement.queries.payments import payment_of
from settlement.queries.positions import cascades_on, of_accounts
from settlement.queries.state import latest_run
from settlement.queries.trades import trade_sides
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
    trades: QuerySet[Trade, Any]
    cascades: list[dict[str, Any]]
    carried: Carried = _NOTHING_CARRIED
    # The days on which the position has gone unmarked since its last mark, and which this line catches up.
    unmarked_days: Sequence[date] = ()


def explain(line: LedgerLine) -> Explanation:
    market, marks = current_market(), line.run.marks
    contract = market.named(line.contract.name)
    terms, is_marking = contract.product, line.kind == MARK_TO_MARKET
    account = {line.account_id: line.account.code}
    siblings = LedgerLine.objects.filter(account=line.account_id, day=line.day, contract=line.contract_id).order_by(
        "pk"
    )
    before = sum((other.amount for other in siblings if other.pk < line.pk), Decimal(0))
    # A parent that cascades today reaches this position only after today's line.
    ancestors = {parent for parent in _ancestors(market, contract) if parent.last_trading_day < line.day}
    counted = Q(pk__lte=marks.trade_mark, contract__name__in=[c.name for c in (contract, *ancestors)])
    counted &= ~Q(mode=OPENING, trade_date=line.day)
    counted &= Q(cancellation=None) | Q(cancellation__pk__gt=marks.cancellation_mark)
    publications = revisions(terms.index, line.day).filter(pk__lte=marks.publication_mark)
    marked_on = min(market.calendar.on_or_before(line.day - DAY), contract.last_trading_day)
    unmarked = []
    if terms.kind == Kind.FUTURE:
        unmarked = unmarked_since_last_mark(market.calendar, all_unmarked(marks.marking_mark), contract, line.day - DAY)
    if unmarked:
        marked_on = market.calendar.before(unmarked[0])
        own_trades = Trade.objects.filter(of_accounts(account), counted)
        held_since = own_trades.aggregate(first=Min("trade_date"))["first"] or line.day
        unmarked = [day for day in unmarked if day >= held_since]
    cascades = cascades_on(account, (parent.last_trading_day for parent in ancestors), only=ancestors)
    carrying, position = Carrying(account, line.day - DAY), (line.quantity, to_units(line.cost, PRICE_PLACES))
    return Explanation(
        line=line,
        contract=contract,
        clause=(15 if is_marking else 18) + (3 if terms.profile == Profile.GAS else 0),
        volume=volume_decimal(volume_for(contract, line.kind, line.day)),
        price=None if line.price is None else contract.price(to_units(line.price, PRICE_PLACES)),
        booked_before=before,
        result=before + line.amount,
        cause=CauseNames().describe(line.cause),
        corrected_later=any(other.pk > line.pk for other in siblings),
        settlement_price=price_used(market, contract, line.day, marks.price_mark) if is_marking else None,
        previous_price=None if terms.kind == Kind.SWAP else price_used(market, contract, marked_on, marks.price_mark),
        publication=None if is_marking else publications.last(),
        payment=payment_of(line, monthly=terms.kind == Kind.SWAP),
        siblings=siblings,
        trades=trade_sides(account, last=line.day, condition=counted),
        cascades=carrying.with_prices(cascades, (latest_run() or line.run).marks),
        carried=carrying.in_line(Holder(line.account.code, marks), contract, position, line.day),
        unmarked_days=unmarked,
    )


def _ancestors(market: Market, contract: Contract) -> set[Contract]:
    return {older for parent in market.parents(contract) for older in (parent, *_ancestors(market, parent))}
