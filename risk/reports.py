"""Each risk figure as a table, asked for in the same words by `export` and by the API."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from contracts.queries.market import current_market, find_product
from foundation.days import month_end, month_start
from foundation.errors import Refusal
from foundation.exact import LARGEST_PRICE, LARGEST_QUANTITY, to_decimal
from indexes.rules.catalogue import INDEXES
from risk.models import Profile
from risk.queries import backtest, capture, hedges, profiles, scenarios, value_at_risk
from risk.queries.open_position import OpenRow, open_position_at
from risk.queries.value_at_risk import netted_book, netted_position
from settlement.queries.book import desk_at, to_net
from settlement.queries.state import Accounts
from tabular.numbers import Number
from tabular.text import BadCell, not_one_of

SHIFT, SIZE = Number(2, LARGEST_PRICE, 2), Number(2, LARGEST_QUANTITY, 2)
_RATIO = Number(4, 100, 4)


class Option(NamedTuple):
    name: str
    about: str
    # None where it must be given, and False for a switch.
    default: str | bool | None = ""


@dataclass(frozen=True)
class Question:
    accounts: Accounts
    first: date
    last: date
    options: Mapping[str, Any]
    # What the answer has to add in words.
    remarks: list[str] = field(default_factory=list)

    @property
    def profile(self) -> Profile:
        return profiles.find_profile(self.accounts, self.options["name"])

    def hedge(self) -> tuple[int, Decimal]:
        return int(_number("lead", self.options["lead"], Number(0, 99, 0))), _number(
            "ratio", self.options["ratio"], _RATIO
        )


@dataclass(frozen=True)
class Report:
    about: str
    row: Any
    rows: Callable[[Question], Iterable[Any]]
    options: tuple[Option, ...] = ()
    # "on" for a close, "range" for days from and to, and empty for neither.
    when: str = "on"
    # Such a report has rows before the first settlement too.
    counts_pending: bool = False


def _number(name: str, text: str, kind: Number) -> Decimal:
    try:
        return to_decimal(kind.parse(text, "."), kind.scale)
    except BadCell as error:
        raise Refusal(f"{name}: {error}") from None


def _risk(asked: Question) -> Iterable[value_at_risk.RiskRow]:
    if asked.options["netted"]:
        positions: Iterable[Any] = [("", netted_position(asked.accounts, asked.last))]
    else:
        positions = value_at_risk.positions_of(to_net(asked.accounts), asked.last)
    rows = []
    for account, position in positions:
        rows.append(position.row(account))
        asked.remarks.extend(f"{account}: {remark}".removeprefix(": ") for remark in position.remarks())
    return rows


def _position(asked: Question) -> value_at_risk.Position:
    """The accounts netted. The answer says why it has no figure, if it has none."""
    position = netted_position(asked.accounts, asked.last)
    asked.remarks.extend(position.remarks())
    return position


def _backtest(asked: Question) -> list[backtest.Check]:
    checks, left_out = backtest.outcome_of(asked.accounts, asked.first, asked.last, net=asked.options["netted"])
    by_account = defaultdict(list)
    for check in checks:
        by_account[check.account].append(check)
    for account, own in sorted((by_account or {"": []}).items()):
        asked.remarks.append(f"{account}: {backtest.verdict(own)}".removeprefix(": "))
    for account, closes in sorted(left_out.items()):
        asked.remarks.append(f"{account}: {backtest.left_out_remark(closes)}".removeprefix(": "))
    return checks


def _scenario(asked: Question) -> list[scenarios.Shifted]:
    size, index, period = (asked.options[name].strip() for name in ("shift", "index", "period"))
    if index.upper() not in ("", *INDEXES):
        raise Refusal(f"index: {not_one_of(index, INDEXES)}")
    move, is_percent = _number("shift", size.removesuffix("%"), SHIFT), size.endswith("%")
    shift = scenarios.Shift(move, is_percent, index.upper(), scenarios.delivery_period(period) if period else None)
    return scenarios.shifted(netted_book(asked.accounts, asked.last), asked.last, shift)


def _what_if(asked: Question) -> list[scenarios.Change]:
    trades = [trade.rpartition("=") for trade in asked.options["trades"].split(";") if trade.strip()]
    if not all(name for name, _sign, _size in trades):
        raise Refusal("trades: write each like FTB Cal-27=-5, with ; between them.")
    trials = [scenarios.trial(name.strip(), _number("trades", size, SIZE), asked.last) for name, _sign, size in trades]
    before = _position(asked)
    after = value_at_risk.Position(scenarios.with_trials(before.book, trials), asked.last)
    asked.remarks.extend(remark for remark in after.remarks() if remark not in asked.remarks)
    return scenarios.what_if(before.book, asked.last, trials)


def _hedge(asked: Question) -> list[hedges.HedgeRow]:
    profile, terms = asked.profile, find_product(current_market(), asked.options["product"])
    months = hedges.hedged(profile, capture.takings_by_month(profile, asked.first, asked.last), terms, *asked.hedge())
    asked.remarks.extend(hedges.reasons(months))
    return [month.row for month in months]


def _comparison(asked: Question) -> list[hedges.Comparison]:
    profile = asked.profile
    found = hedges.strategies(profile, capture.takings_by_month(profile, asked.first, asked.last), *asked.hedge())
    asked.remarks.extend(f"{product}: {reason}" for product, own in found.items() for reason in hedges.reasons(own))
    return [hedges.compared(*item) for item in found.items()]


def _open_position(asked: Question) -> list[OpenRow]:
    chosen = [asked.profile] if asked.options["name"] else list(profiles.profiles_of(asked.accounts))
    terms = find_product(current_market(), asked.options["product"]) if asked.options["product"] else None
    own = profiles.accounts_beside(chosen, asked.accounts)
    return open_position_at(desk_at(own, asked.last), chosen, terms)


_NETTED = Option("netted", "net the accounts into one book", False)
_NAME = Option("name", "the profile's name", None)
_HEDGE = (Option("lead", "months before delivery, 1 to 6", "1"), Option("ratio", "the share to hedge, 0 to 2", "1"))
REPORTS = {
    "risk": Report("value at risk over one trading day, at 99 in 100", value_at_risk.RiskRow, _risk, (_NETTED,)),
    "risk-by-index": Report(
        "the value at risk of each index on its own",
        value_at_risk.IndexRisk,
        lambda asked: _position(asked).by_index(),
    ),
    "risk-parts": Report(
        "what each index and period adds to the netted value at risk",
        value_at_risk.Contribution,
        lambda asked: _position(asked).contributions(),
    ),
    "risk-days": Report(
        "the past days behind the netted value at risk, the worst first",
        value_at_risk.PastDay,
        lambda asked: _position(asked).past_days(),
    ),
    "backtest": Report(
        "each close's value at risk against what followed", backtest.Check, _backtest, (_NETTED,), "range"
    ),
    "scenario": Report(
        "the result of a shift in prices",
        scenarios.Shifted,
        _scenario,
        (
            Option("shift", "in euros, or with % in per cent", "10"),
            Option("index", "only this index"),
            Option("period", "only this month, quarter or year"),
        ),
    ),
    "worst-times": Report(
        "the worst days and weeks of the held history, on today's book",
        scenarios.Replayed,
        lambda asked: scenarios.worst_times(_position(asked)),
    ),
    "what-if": Report(
        "value at risk, margin and exposure before and after trial trades",
        scenarios.Change,
        _what_if,
        (Option("trades", "contract=MW, negative to sell, such as: FTB Cal-27=-5; FTS Q2-27=10", None),),
    ),
    "profiles": Report("the profiles held", profiles.ProfileRow, lambda a: profiles.profile_rows(a.accounts), when=""),
    "capture": Report(
        "what a profile earned at day-ahead prices, by month",
        capture.CaptureRow,
        lambda asked: capture.capture_rows(capture.takings_by_month(asked.profile, asked.first, asked.last)),
        (_NAME,),
        "range",
    ),
    "profile-hours": Report(
        "a profile's energy and price by hour, in the month of a day",
        capture.HourRow,
        lambda asked: capture.hour_rows(asked.profile, month_start(asked.last), month_end(asked.last)),
        (_NAME,),
    ),
    "hedge": Report(
        "what a monthly hedge of a profile would have paid",
        hedges.HedgeRow,
        _hedge,
        (_NAME, Option("product", "such as FTB or FTS", None), *_HEDGE),
        "range",
    ),
    "hedge-comparison": Report(
        "no hedge, base and solar side by side", hedges.Comparison, _comparison, (_NAME, *_HEDGE), "range"
    ),
    "open-position": Report(
        "the ladder with the profiles' expected volume",
        OpenRow,
        _open_position,
        (Option("name", "only this profile"), Option("product", "to close the rest with; default: the zone's base")),
        counts_pending=True,
    ),
}
