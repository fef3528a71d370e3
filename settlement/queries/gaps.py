"""Missing prices and indexes as ranges of days, with the trades and accounts that need them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from django.db.models import Q, QuerySet, Sum

from contracts.queries.market import current_market, stored_contracts
from contracts.rules.market import Contract, Market
from contracts.rules.products import Kind
from foundation.days import DAY
from foundation.messages import joined
from foundation.messages import message as _
from foundation.wording import some_of
from settlement.models import CLEARING_HOUSE, Run, Trade
from settlement.queries.state import Gap, latest_run, through

_MOST_TRADES = 3


class GapRange(NamedTuple):
    """Every day from `first` to `last` lacks it; for a settlement price, every trading day."""

    first: date
    last: date
    is_index: bool
    subject: str


class Need(NamedTuple):
    first: date
    last: date
    is_index: bool
    subjects: list[str]
    # The newest few trades behind it, and whether they came after their days were settled.
    trades: str
    accounts: str
    is_late: bool

    def __str__(self) -> str:
        days = str(self.first)
        if self.first != self.last:
            days = _("{first} to {last}").format(first=self.first, last=self.last)
        lacking = _("{day}: the index {subject}") if self.is_index else _("{day}: the settlement price of {subject}")
        lacking = lacking.format(day=days, subject=", ".join(self.subjects))
        if not self.trades:
            return lacking
        if self.is_late:
            for_whom = _("for late or cancelled trades {trades}; accounts {accounts}")
        else:
            for_whom = _("for trades {trades}; accounts {accounts}")
        return joined(", ", [lacking, for_whom.format(trades=self.trades, accounts=self.accounts)])


class _NeededBy(NamedTuple):
    trades: str
    accounts: str
    is_late: bool


def gap_ranges(market: Market, gaps: Iterable[Gap]) -> list[GapRange]:
    """Returns the gaps with each unbroken run of one subject as a range, the earliest first."""
    ranges: list[GapRange] = []
    for gap in sorted(set(gaps), key=lambda gap: (gap.is_index, gap.subject, gap.day)):
        if ranges and _continues(market, ranges[-1], gap):
            ranges[-1] = ranges[-1]._replace(last=gap.day)
        else:
            ranges.append(GapRange(gap.day, gap.day, gap.is_index, gap.subject))
    return sorted(ranges)


def _continues(market: Market, span: GapRange, gap: Gap) -> bool:
    if span.is_index != gap.is_index or span.subject != gap.subject:
        return False
    previous_day = gap.day - DAY if gap.is_index else market.calendar.before(gap.day)
    return span.last == previous_day


def needs(gaps: Sequence[Gap]) -> list[Need]:
    """Returns what is lacking and for whom. Subjects that the same trades need on the same days share an entry."""
    if not gaps:
        return []
    market = current_market()
    run = latest_run()
    contracts = stored_contracts(market, delivering_from=min(gaps).day)
    grouped: dict[tuple[date, date, bool, _NeededBy], Need] = {}
    for span in gap_ranges(market, gaps):
        contract_ids = [pk for pk, contract in contracts.items() if _leads_to(market, contract, span)]
        trades = Trade.objects.filter(contract__in=contract_ids, trade_date__lte=span.last)
        needed_by = _needed_by(trades, span, run)
        group = span.first, span.last, span.is_index, needed_by
        if group not in grouped:
            grouped[group] = Need(span.first, span.last, span.is_index, [], *needed_by)
        grouped[group].subjects.append(span.subject)
    return list(grouped.values())


def describe(gaps: Sequence[Gap]) -> Iterator[str]:
    """Yields a message for each need, and a way out if late trades are behind any of them."""
    all_needs = needs(gaps)
    yield from map(str, all_needs)
    if any(need.is_late for need in all_needs):
        yield _("If a late trade's date is wrong, cancel the trade, and settlement goes on.")


def _leads_to(market: Market, contract: Contract, span: GapRange) -> bool:
    """Whether a trade in the contract needs what the range lacks, itself or through what it cascades into."""
    terms = contract.product
    if span.is_index:
        delivers_then = contract.period.first <= span.last and span.first <= contract.period.last
        return terms.index == span.subject and delivers_then
    if terms.kind != Kind.FUTURE:
        return False
    if market.price_source(contract).name == span.subject:
        return True
    if contract.last_trading_day >= span.last:
        return False
    return any(_leads_to(market, child, span) for child in market.children(contract))


def _needed_by(trades: QuerySet[Trade], span: GapRange, run: Run | None) -> _NeededBy:
    late = _late_trades(trades, span, run)
    # A settled day also lacks a price that was withdrawn, and then no trade is to blame.
    is_late = late.exists()
    to_blame = late if is_late else trades.filter(cancellation=None)
    accounts = {code for (code, _contract), held in _net_quantities(to_blame).items() if held or is_late}
    accounts.discard(CLEARING_HOUSE)
    newest = to_blame.order_by("-pk").values_list("trade_id", "trade_date")[:_MOST_TRADES]
    examples = [f"{trade_id} ({day})" for trade_id, day in newest]
    return _NeededBy(some_of(examples, to_blame.count()), some_of(sorted(accounts)), is_late)


def _late_trades(trades: QuerySet[Trade], span: GapRange, run: Run | None) -> QuerySet[Trade]:
    """Those that were booked or cancelled since the latest run, if the range starts on a settled day."""
    if run is None or span.first > (through(run) or date.min):
        return trades.none()
    added = Q(pk__gt=run.trade_mark, cancellation=None)
    cancelled = Q(pk__lte=run.trade_mark, cancellation__pk__gt=run.cancellation_mark)
    return trades.filter(added | cancelled)


def _net_quantities(trades: QuerySet[Trade]) -> Counter[tuple[str, int]]:
    """By account's code and contract."""
    net: Counter[tuple[str, int]] = Counter()
    for side, sign in (("buyer__code", 1), ("seller__code", -1)):
        for code, contract, total in trades.values_list(side, "contract").annotate(total=Sum("quantity")):
            net[code, contract] += sign * total
    return net
