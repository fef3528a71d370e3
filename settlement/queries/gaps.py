"""Missing prices and indexes as ranges of days, with the trades and accounts that need them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from django.db.models import Q, QuerySet, Sum

from contracts.queries.market import current_market, stored_contracts
from contracts.rules.market import Contract, Market
from contracts.rules.products import Kind
from foundation.days import DAY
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
        days = (
            self.first if self.first == self.last else _("{first} to {last}").format(first=self.first, last=self.last)
        )
        text = _("{day}: the index {subject}") if self.is_index else _("{day}: the settlement price of {subject}")
        whose = _("for late or cancelled trades {trades}; accounts {accounts}")
        whose = whose if self.is_late else _("for trades {trades}; accounts {accounts}")
        what = text.format(day=days, subject=", ".join(self.subjects))
        return f"{what}, {whose.format(trades=self.trades, accounts=self.accounts)}" if self.trades else what


def gap_ranges(market: Market, gaps: Iterable[Gap]) -> list[GapRange]:
    ranges: list[GapRange] = []
    for gap in sorted(set(gaps), key=lambda gap: (gap.is_index, gap.subject, gap.day)):
        previous = gap.day - DAY if gap.is_index else market.calendar.before(gap.day)
        if ranges and ranges[-1][1:] == (previous, gap.is_index, gap.subject):
            ranges[-1] = ranges[-1]._replace(last=gap.day)
        else:
            ranges.append(GapRange(gap.day, gap.day, gap.is_index, gap.subject))
    return sorted(ranges)


def needs(gaps: Sequence[Gap]) -> list[Need]:
    """Subjects that the same trades need on the same days share an entry."""
    if not gaps:
        return []
    market, run = current_market(), latest_run()
    contracts, grouped = stored_contracts(market, delivering_from=min(gaps).day), defaultdict(list)
    for span in gap_ranges(market, gaps):
        ids = [pk for pk, contract in contracts.items() if _leads_to(market, contract, span)]
        whose = _whose(Trade.objects.filter(contract__in=ids, trade_date__lte=span.last), span, run)
        grouped[span[:3], whose].append(span.subject)
    return [Need(*when, subjects, *whose) for (when, whose), subjects in grouped.items()]


def describe(gaps: Sequence[Gap]) -> Iterator[str]:
    found = needs(gaps)
    yield from map(str, found)
    if any(need.is_late for need in found):
        yield _("If a late trade's date is wrong, cancel the trade, and settlement goes on.")


def _leads_to(market: Market, contract: Contract, span: GapRange) -> bool:
    terms, period = contract.product, contract.period
    if span.is_index:
        return terms.index == span.subject and period.first <= span.last and span.first <= period.last
    family = [contract, *(market.children(contract) if contract.last_trading_day < span.last else ())]
    return terms.kind == Kind.FUTURE and (
        market.price_source(contract).name == span.subject
        or any(_leads_to(market, child, span) for child in family[1:])
    )


def _whose(trades: QuerySet[Trade], span: GapRange, run: Run | None) -> tuple[str, str, bool]:
    late = trades.none()
    if run and span.first <= (through(run) or date.min):
        added = Q(pk__gt=run.trade_mark, cancellation=None)
        late = trades.filter(added | Q(pk__lte=run.trade_mark, cancellation__pk__gt=run.cancellation_mark))
    # A settled day also lacks a price that was withdrawn, and then no trade is to blame.
    is_late = late.exists()
    trades = late if is_late else trades.filter(cancellation=None)
    net: Counter[tuple[str, int]] = Counter()
    for side, sign in (("buyer__code", 1), ("seller__code", -1)):
        for code, contract, total in trades.values_list(side, "contract").annotate(total=Sum("quantity")):
            net[code, contract] += sign * total
    accounts = sorted({code for (code, _contract), held in net.items() if held or is_late} - {CLEARING_HOUSE})
    newest = trades.order_by("-pk").values_list("trade_id", "trade_date")[:_MOST_TRADES]
    return some_of([f"{name} ({day})" for name, day in newest], trades.count()), some_of(accounts), is_late
