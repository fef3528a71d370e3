"""Works out what late and revised inputs change in the settled days. Nothing here writes."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from contracts.models import SettlementPrice
from contracts.queries.market import current_market
from contracts.rules.market import Market
from foundation import db
from foundation.days import DAY, each_day
from indexes.models import Publication
from settlement.models import Cancellation, Marking, Marks, Trade
from settlement.queries.state import DayInputs, Gap, account_ids, holdings
from settlement.rules.day import DELIVERY, MARK_TO_MARKET, AccountDay, Line, Positions, differences, totals

# More than this, and a line ends its list of causes with "more".
MOST_CAUSES = 12

Causes = dict[int, set[str]]


@dataclass
class LateInputs:
    """By settled day, what has changed since the last run: trades by account and contract, and prices."""

    trades: dict[date, dict[int, Causes]] = field(default_factory=dict)
    prices: dict[date, dict[Gap, str]] = field(default_factory=dict)

    @property
    def days(self) -> set[date]:
        return {*self.trades, *self.prices}


class AccountCorrection(NamedTuple):
    day: date
    account: int
    lines: list[tuple[Line, str]]
    totals: dict[bool, int]
    # The corrected closing positions, if they differ from those stored.
    closing: Positions | None
    gaps: set[Gap]


def late_inputs(used: Marks, newest: Marks, through: date) -> LateInputs:
    """Reads only rows newer than the marks, by id, so its cost does not grow with history."""
    late = LateInputs()
    if used == newest:
        return late
    columns = ("trade_date", "buyer_id", "seller_id", "contract_id")
    for label, model, prefix, first, last in (
        ("trade", Trade, "", used.trade_mark, newest.trade_mark),
        ("cancellation", Cancellation, "trade__", used.cancellation_mark, newest.cancellation_mark),
    ):
        rows = model.objects.filter(pk__gt=first, pk__lte=last).values_list("pk", *(prefix + c for c in columns))
        for pk, day, buyer, seller, contract in rows.iterator():
            for account in (buyer, seller) if day <= through else ():
                causes = late.trades.setdefault(day, {}).setdefault(account, {}).setdefault(contract, set())
                if len(causes) <= MOST_CAUSES:
                    causes.add(f"{label}:{pk}")
    for label, table, subject, first, last in (
        ("price", SettlementPrice, "contract__name", used.price_mark, newest.price_mark),
        ("index", Publication, "index", used.publication_mark, newest.publication_mark),
    ):
        # A first revision cannot change a settled day: had the day needed it, it would not have settled.
        revised = table.objects.filter(pk__gt=first, pk__lte=last, revision__gt=1).order_by("pk")
        for pk, day, name in revised.values_list("pk", "day", subject):
            if day <= through:
                late.prices.setdefault(day, {})[Gap(day, label == "index", name)] = f"{label}:{pk}"
    _add_markings(late, used, newest, through)
    return late


def _add_markings(late: LateInputs, used: Marks, newest: Marks, through: date) -> None:
    """Leaving a day unmarked, or marking it after all, is as if each of the product's prices had changed."""
    if used.marking_mark == newest.marking_mark:
        return
    market = current_market()
    markings = Marking.objects.filter(pk__gt=used.marking_mark, pk__lte=newest.marking_mark, day__lte=through)
    for pk, day, product in markings.order_by("pk").values_list("pk", "day", "product"):
        for contract in market.listed(day, day, [product]):
            late.prices.setdefault(day, {})[Gap(day, False, contract.name)] = f"marking:{pk}"


def corrections(market: Market, late: LateInputs, marks: Marks, through: date) -> Iterator[list[AccountCorrection]]:
    """Settles the stale days again, following each account only until its positions agree once more."""
    carried: dict[int, tuple[Positions, Causes]] = {}
    stale_days, inputs = late.days, None
    for day in each_day(min(stale_days, default=date.max), through):
        if not carried and day not in stale_days:
            continue
        inputs, trades = DayInputs(market, day, marks, inputs), late.trades.get(day, {})
        revised = late.prices.get(day, {})
        repriced = _repriced(inputs, revised)
        # A revised index changes no position, so it is no cause of anything later.
        remarked = {c: causes for c, causes in repriced.items() if inputs.steps[c].kind != DELIVERY}
        for accounts in db.chunks(account_ids() if repriced else sorted({*carried, *trades}), 100):
            openings = holdings(day - DAY, accounts)
            stored, booked = holdings(day, accounts), booked_on(day, accounts)
            found = []
            for account in accounts:
                opening, inherited = carried.pop(account, (openings[account], {}))
                result = inputs.settle(account, opening)
                sources = (inherited, trades.get(account, {}), repriced)
                changed = result.closing != stored[account]
                if changed:
                    lasting = (_outlasting(inherited, inputs), sources[1], remarked)
                    carried[account] = result.closing, _carry(result, stored[account], lasting, inputs)
                lines = differences(result.lines, booked[account], inputs.steps)
                named = [(line, _name(_causes(sources, [line[0]]))) for line in lines]
                closing, gaps = result.closing if changed else None, inputs.gaps_in(result.unpriced)
                found.append(AccountCorrection(day, account, named, totals(lines, inputs.steps), closing, gaps))
            yield found


def _repriced(inputs: DayInputs, revised: Mapping[Gap, str]) -> Causes:
    """The contracts whose price or index has changed on this day, each with the cause."""
    repriced = {}
    for contract, step in inputs.steps.items() if revised else ():
        reads_a_price = step.kind or step.is_unmarked
        if reads_a_price and (cause := revised.get(inputs.needs(contract))):
            repriced[contract] = {cause}
    return repriced


def booked_on(day: date, accounts: Sequence[int]) -> dict[int, dict[tuple[int, int], int]]:
    """What the ledger holds for a day, by account, then by contract and kind."""
    test, ids = db.one_of("account_id", accounts)
    sql = f"SELECT account_id, contract_id, kind, amount FROM settlement_ledgerline WHERE {test} AND day = %s"
    booked: dict[int, dict[tuple[int, int], int]] = {account: defaultdict(int) for account in accounts}
    for account, contract, kind, amount in db.select(sql, [*ids, day.isoformat()]):
        booked[account][contract, kind] += amount
    return booked


def _outlasting(inherited: Causes, inputs: DayInputs) -> Causes:
    """A new mark ends the effect of an earlier revised price or marking."""
    marked = {c for c in inherited if c in inputs.steps and inputs.steps[c].kind == MARK_TO_MARKET}
    return inherited | {
        c: {cause for cause in inherited[c] if not cause.startswith(("price:", "marking:"))} for c in marked
    }


def _carry(
    result: AccountDay, stored: Positions, sources: Sequence[Mapping[int, set[str]]], inputs: DayInputs
) -> Causes:
    """The causes of each position that now differs; a child inherits those of its parents."""
    parents = defaultdict(list)
    for parent in {contract for source in sources for contract in source} & inputs.steps.keys():
        for child in inputs.steps[parent].children:
            parents[child].append(parent)
    differing = {contract for contract, _position in result.closing.items() ^ stored.items()}
    return {contract: _causes(sources, [contract, *parents[contract]]) for contract in differing}


def _causes(sources: Sequence[Mapping[int, set[str]]], contracts: Sequence[int]) -> set[str]:
    causes = {cause for source in sources for contract in contracts for cause in source.get(contract, ())}
    return set(sorted(causes)[: MOST_CAUSES + 1])


def _name(causes: set[str]) -> str:
    return " ".join(sorted(causes)[:MOST_CAUSES] + ["more"] * (len(causes) > MOST_CAUSES))
