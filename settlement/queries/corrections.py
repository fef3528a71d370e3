"""Works out what late and revised inputs change in the settled days. Nothing here writes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple, cast

from contracts.models import SettlementPrice
from contracts.queries.market import current_market
from contracts.rules.market import Market
from foundation import db
from foundation.days import DAY, each_day
from foundation.exact import Amount
from indexes.models import Publication
from settlement.models import Cancellation, Marking, Marks, Trade
from settlement.queries.state import Accounts, DayInputs, Gap, account_ids, holdings
from settlement.rules.day import DELIVERY, MARK_TO_MARKET, Booked, Line, Positions, differences, totals

# More than this, and a line ends its list of causes with "more".
MOST_CAUSES = 12

_ACCOUNTS_AT_ONCE = 100

# By contract, the inputs behind a change, such as "price:12" and "trade:7".
Causes = dict[int, set[str]]


@dataclass
class LateInputs:
    """By settled day, what has changed since the last run: trades by account and contract, and prices."""

    trades: dict[date, dict[int, Causes]] = field(default_factory=dict)
    prices: dict[date, dict[Gap, str]] = field(default_factory=dict)

    @property
    def days(self) -> set[date]:
        """Returns the settled days on which anything has changed."""
        return {*self.trades, *self.prices}

    def has_trades_of(self, accounts: Accounts) -> bool:
        """Returns whether a changed trade has one of the accounts on either side."""
        return any(by_account.keys() & accounts for by_account in self.trades.values())


class AccountCorrection(NamedTuple):
    day: date
    account: int
    # Each line with its causes, as the ledger stores them.
    lines: list[tuple[Line, str]]
    totals: dict[bool, Amount]
    # The corrected closing positions, if they differ from those stored.
    closing: Positions | None
    gaps: set[Gap]


def late_inputs(used: Marks, newest: Marks, through: date) -> LateInputs:
    """Returns what has changed between two marks in the days up to `through`.

    It reads only rows newer than the marks, by id, so its cost does not grow with history.
    """
    late = LateInputs()
    if used != newest:
        _add_trades(late, used, newest, through)
        _add_revisions(late, used, newest, through)
        _add_markings(late, used, newest, through)
    return late


def _add_trades(late: LateInputs, used: Marks, newest: Marks, through: date) -> None:
    columns = ("trade_date", "buyer_id", "seller_id", "contract_id")
    trades = Trade.objects.filter(pk__gt=used.trade_mark, pk__lte=newest.trade_mark)
    cancellations = Cancellation.objects.filter(pk__gt=used.cancellation_mark, pk__lte=newest.cancellation_mark)
    rows_by_label = {
        "trade": trades.values_list("pk", *columns),
        "cancellation": cancellations.values_list("pk", *(f"trade__{column}" for column in columns)),
    }
    for label, rows in rows_by_label.items():
        for pk, day, buyer, seller, contract in rows.iterator():
            if day > through:
                continue
            by_account = late.trades.setdefault(day, {})
            for account in (buyer, seller):
                causes = by_account.setdefault(account, {}).setdefault(contract, set())
                if len(causes) <= MOST_CAUSES:
                    causes.add(f"{label}:{pk}")


def _add_revisions(late: LateInputs, used: Marks, newest: Marks, through: date) -> None:
    # A first revision cannot change a settled day: had the day needed it, it would not have settled.
    prices = SettlementPrice.objects.filter(pk__gt=used.price_mark, pk__lte=newest.price_mark, revision__gt=1)
    for pk, day, contract in prices.order_by("pk").values_list("pk", "day", "contract__name"):
        if day <= through:
            late.prices.setdefault(day, {})[Gap(day, False, contract)] = f"price:{pk}"
    values = Publication.objects.filter(pk__gt=used.publication_mark, pk__lte=newest.publication_mark, revision__gt=1)
    for pk, day, index in values.order_by("pk").values_list("pk", "day", "index"):
        if day <= through:
            late.prices.setdefault(day, {})[Gap(day, True, index)] = f"index:{pk}"


def _add_markings(late: LateInputs, used: Marks, newest: Marks, through: date) -> None:
    """Leaving a day unmarked, or marking it after all, is as if each of the product's prices had changed."""
    if used.marking_mark == newest.marking_mark:
        return
    market = current_market()
    markings = Marking.objects.filter(pk__gt=used.marking_mark, pk__lte=newest.marking_mark, day__lte=through)
    for pk, day, product in markings.order_by("pk").values_list("pk", "day", "product"):
        for contract in market.listed(day, day, [product]):
            late.prices.setdefault(day, {})[Gap(day, False, contract.name)] = f"marking:{pk}"


class _Diverged(NamedTuple):
    """An account's corrected positions at a close where they differ from those stored, and why each differs."""

    positions: Positions
    causes: Causes


def corrections(market: Market, late: LateInputs, marks: Marks, through: date) -> Iterator[list[AccountCorrection]]:
    """Yields the corrections, for one day and a few accounts at a time.

    It settles the stale days again, following each account only until its positions agree once more.
    """
    stale_days = late.days
    diverged: dict[int, _Diverged] = {}
    inputs = None
    for day in each_day(min(stale_days, default=date.max), through):
        if diverged or day in stale_days:
            inputs = DayInputs(market, day, marks, inputs)
            yield from _DaySettledAgain(inputs, late, diverged).corrections()


class _DaySettledAgain:
    """One settled day with the newest inputs. It brings `diverged`, by account, from the eve's close to its own."""

    def __init__(self, inputs: DayInputs, late: LateInputs, diverged: dict[int, _Diverged]) -> None:
        self._inputs = inputs
        self._diverged = diverged
        self._late_trades = late.trades.get(inputs.day, {})
        self._repriced = _repriced(inputs, late.prices.get(inputs.day, {}))
        # A revised index changes no position, so it is no cause of anything later.
        self._marked_anew = {
            contract: causes for contract, causes in self._repriced.items() if inputs.steps[contract].kind != DELIVERY
        }

    def corrections(self) -> Iterator[list[AccountCorrection]]:
        """Yields the day's corrections, for a few accounts at a time."""
        day = self._inputs.day
        for accounts in db.chunks(self._accounts_concerned(), _ACCOUNTS_AT_ONCE):
            openings = holdings(day - DAY, accounts)
            closings = holdings(day, accounts)
            booked = booked_on(day, accounts)
            yield [
                self._correction(account, openings[account], closings[account], booked[account]) for account in accounts
            ]

    def _accounts_concerned(self) -> list[int]:
        if self._repriced:
            # Anyone may hold a contract whose price has changed.
            return account_ids()
        return sorted({*self._diverged, *self._late_trades})

    def _correction(
        self, account: int, stored_opening: Positions, stored_closing: Positions, booked: Booked
    ) -> AccountCorrection:
        inputs = self._inputs
        opening, inherited = self._diverged.pop(account, _Diverged(stored_opening, {}))
        late_trades = self._late_trades.get(account, {})
        result = inputs.settle(account, opening)

        corrected_closing = None
        if result.closing != stored_closing:
            corrected_closing = result.closing
            lasting = (_outlasting(inherited, inputs), late_trades, self._marked_anew)
            causes = _causes_of_positions(corrected_closing, stored_closing, lasting, inputs)
            self._diverged[account] = _Diverged(corrected_closing, causes)

        lines = differences(result.lines, booked, inputs.steps)
        return AccountCorrection(
            day=inputs.day,
            account=account,
            lines=_with_causes(lines, (inherited, late_trades, self._repriced)),
            totals=totals(lines, inputs.steps),
            closing=corrected_closing,
            gaps=inputs.gaps_in(result.unpriced),
        )


def _repriced(inputs: DayInputs, revised: Mapping[Gap, str]) -> Causes:
    """The contracts whose price or index has changed on this day, each with the cause."""
    if not revised:
        return {}
    repriced = {}
    for contract, step in inputs.steps.items():
        reads_a_price = step.kind or step.is_unmarked
        if not reads_a_price:
            continue
        if cause := revised.get(inputs.needs(contract)):
            repriced[contract] = {cause}
    return repriced


def booked_on(day: date, accounts: Sequence[int]) -> dict[int, dict[tuple[int, int], Amount]]:
    """Returns what the ledger holds for a day, by account, then by contract and kind."""
    test, ids = db.one_of("account_id", accounts)
    sql = f"SELECT account_id, contract_id, kind, amount FROM settlement_ledgerline WHERE {test} AND day = %s"
    # `int` gives each sum its zero much faster than a function that returns an `Amount` would.
    booked = cast(dict[int, dict[tuple[int, int], Amount]], {account: defaultdict(int) for account in accounts})
    for account, contract, kind, amount in db.select(sql, [*ids, day.isoformat()]):
        booked[account][contract, kind] += amount
    return booked


def _outlasting(inherited: Causes, inputs: DayInputs) -> Causes:
    """The causes that outlast the day. A new mark ends the effect of an earlier revised price or marking."""
    outlasting = dict(inherited)
    for contract, causes in inherited.items():
        step = inputs.steps.get(contract)
        if step and step.kind == MARK_TO_MARKET:
            outlasting[contract] = {cause for cause in causes if not cause.startswith(("price:", "marking:"))}
    return outlasting


def _causes_of_positions(
    corrected: Positions, stored: Positions, sources: Sequence[Causes], inputs: DayInputs
) -> Causes:
    """The causes of each position that now differs; a child inherits those of its parents."""
    with_causes: set[int] = set().union(*sources)
    parents = defaultdict(list)
    for parent in with_causes & inputs.steps.keys():
        for child in inputs.steps[parent].children:
            parents[child].append(parent)
    differing = {contract for contract, _position in corrected.items() ^ stored.items()}
    return {contract: _causes_of([contract, *parents[contract]], sources) for contract in differing}


def _causes_of(contracts: Iterable[int], sources: Sequence[Causes]) -> set[str]:
    """At most one more than a line names, which is enough to tell that there are more."""
    causes: set[str] = set()
    for contract in contracts:
        for source in sources:
            causes.update(source.get(contract, ()))
    return set(sorted(causes)[: MOST_CAUSES + 1])


def _with_causes(lines: Iterable[Line], sources: Sequence[Causes]) -> list[tuple[Line, str]]:
    explained = []
    for line in lines:
        contract, *_figures = line
        causes = sorted(_causes_of([contract], sources))
        if len(causes) > MOST_CAUSES:
            causes = [*causes[:MOST_CAUSES], "more"]
        explained.append((line, " ".join(causes)))
    return explained
