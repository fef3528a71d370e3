"""The tables of risk and hedging, as exports and routes."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from contracts.queries.market import current_market, find_product
from foundation.days import month_end, month_start
from foundation.errors import Refusal
from foundation.exact import LARGEST_PRICE, LARGEST_QUANTITY
from indexes.rules.catalogue import INDEXES
from pagekit.registry import Asked, Between, Option, Switch, Undated
from risk.declared import agreements, firm, proposal, value
from risk.declared.common import NAME, members_table, number_in, profile_asked
from risk.queries import backtest, capture, hedges, meters, profiles, scenarios, value_at_risk
from risk.queries.firm import Firm, firm_profiles
from risk.queries.open_position import OpenRow, open_position_at
from risk.queries.shared_trades import counted_in_full
from risk.queries.value_at_risk import netted_book, netted_position
from settlement.declared.common import AT_ANY_CLOSE
from settlement.queries.book import desk_at, to_net
from settlement.queries.state import Accounts
from tabular.numbers import Number
from tabular.text import not_one_of

_BACKTEST_IS_A_MODEL = (
    "result_eur is a model's: the MWh held at the close, times the next trading day's moves. The real result is in the "
    "table results, with its change in unrealised value."
)
SHIFT = Number(2, LARGEST_PRICE, 2)
SIZE = Number(2, LARGEST_QUANTITY, 2)
_LEAD = Number(0, 99, 0)
_RATIO = Number(4, 100, 4)


class HedgeTerms(NamedTuple):
    lead: int
    ratio: Decimal


def hedge_terms(asked: Asked) -> HedgeTerms:
    """Returns how many months ahead a hedge is asked for, and for what share of the volume."""
    lead = number_in("lead", asked.text("lead"), _LEAD)
    ratio = number_in("ratio", asked.text("ratio"), _RATIO)
    return HedgeTerms(int(lead), ratio)


def _remark(asked: Asked, subject: str, remark: str) -> None:
    """Adds a remark about an account or a product. A netted book has no name to put before it."""
    asked.remarks.append(f"{subject}: {remark}" if subject else remark)


def _netted_position(asked: Asked) -> value_at_risk.Position:
    """Returns the accounts netted, with their profiles if asked. The answer says why it has no figure, if so."""
    return _position_of(asked, firm.subject_asked(asked))


def _position_of(asked: Asked, subject: firm.Subject) -> value_at_risk.Position:
    position = netted_position(subject.accounts, asked.last)
    if subject.firm:
        position = subject.firm.position(position.book)
        asked.remarks.extend(subject.firm.remarks(position.book))
    asked.remarks.extend(position.remarks())
    return position


def _risk(asked: Asked) -> list[value_at_risk.RiskRow]:
    if asked.is_on("netted"):
        subject = firm.subject_asked(asked)
        return [_risk_row(asked, "", netted_position(subject.accounts, asked.last), subject.firm)]
    accounts = to_net(asked.accounts)
    firms = _firms_by_account(asked, accounts) if firm.counts_profiles(asked) else {}
    rows = []
    for account, position in value_at_risk.positions_of(accounts, asked.last):
        rows.append(_risk_row(asked, account, position, firms.get(account)))
    return rows


def _firms_by_account(asked: Asked, accounts: Accounts) -> dict[str, Firm]:
    horizon = firm.horizon_asked(asked)
    by_account = defaultdict(list)
    for profile in firm_profiles(accounts):
        by_account[accounts[profile.account_id]].append(profile)
    if not by_account:
        asked.remarks.append(firm.no_profile())
    return {account: Firm(own, asked.last, horizon) for account, own in by_account.items()}


def _risk_row(
    asked: Asked, account: str, contracts: value_at_risk.Position, whole: Firm | None
) -> value_at_risk.RiskRow:
    """Returns a book's figures, with those of its profiles if any are given. They are blank unless all count."""
    for remark in whole.remarks(contracts.book) if whole else []:
        _remark(asked, account, remark)
    if whole and not whole.is_whole:
        return value_at_risk.RiskRow(asked.last, account, var_eur=None, shortfall_eur=None, days=None)
    position = whole.position(contracts.book) if whole else contracts
    for remark in position.remarks():
        _remark(asked, account, remark)
    return position.row(account)


def _backtest(asked: Asked) -> list[backtest.Check]:
    checks, left_out = backtest.outcome_of(asked.accounts, asked.first, asked.last, net=asked.is_on("netted"))
    by_account = defaultdict(list)
    for check in checks:
        by_account[check.account].append(check)
    if not checks:
        asked.remarks.append(backtest.verdict([]))
    for account in sorted(by_account):
        _remark(asked, account, backtest.verdict(by_account[account]))
    if checks:
        asked.remarks.append(_BACKTEST_IS_A_MODEL)
    for account in sorted(left_out):
        _remark(asked, account, backtest.left_out_remark(left_out[account]))
    return checks


def _scenario(asked: Asked) -> list[scenarios.Shifted]:
    index = asked.text("index").strip()
    if index and index.upper() not in INDEXES:
        raise Refusal(f"index: {not_one_of(index, INDEXES)}")
    size = asked.text("shift").strip()
    move = number_in("shift", size.removesuffix("%"), SHIFT)
    period_name = asked.text("period").strip()
    period = scenarios.delivery_period(period_name) if period_name else None
    shift = scenarios.Shift(move, size.endswith("%"), index.upper(), period)
    accounts, whole = firm.subject_asked(asked)
    book = netted_book(accounts, asked.last)
    if whole is None:
        return scenarios.shifted(book, asked.last, shift)
    if not whole.is_whole:
        raise whole.why_not_whole()
    asked.remarks.extend(whole.remarks(book, of_history=False))
    return scenarios.shifted(book, asked.last, shift, whole.equivalent.rows)


def _what_if(asked: Asked) -> list[scenarios.Change]:
    trials = []
    for trade in asked.text("trades").split(";"):
        if not trade.strip():
            continue
        contract, _sign, size = trade.rpartition("=")
        if not contract:
            raise Refusal("trades: write each like FTB Cal-27=-5, with ; between them.")
        trials.append(scenarios.trial(contract.strip(), number_in("trades", size, SIZE), asked.last))
    subject = firm.subject_asked(asked)
    position_of = subject.firm.position if subject.firm else partial(value_at_risk.Position, day=asked.last)
    before = _position_of(asked, subject)
    after = position_of(scenarios.with_trials(before.book, trials))
    of_profiles = subject.firm.remarks(after.book) if subject.firm else []
    for remark in [*of_profiles, *after.remarks()]:
        if remark not in asked.remarks:
            asked.remarks.append(remark)
    return scenarios.changes(before, after)


def _capture(asked: Asked) -> Iterable[capture.CaptureRow]:
    takings = capture.takings_by_month(profile_asked(asked), asked.first, asked.last)
    return capture.capture_rows(takings)


def _profile_hours(asked: Asked) -> Iterable[capture.HourRow]:
    return capture.hour_rows(profile_asked(asked), month_start(asked.last), month_end(asked.last))


def _hedge(asked: Asked) -> list[hedges.HedgeRow]:
    profile = profile_asked(asked)
    product = find_product(current_market(), asked.text("product"))
    takings = capture.takings_by_month(profile, asked.first, asked.last)
    terms = hedge_terms(asked)
    months = hedges.hedged(profile, takings, product, terms.lead, terms.ratio)
    asked.remarks.extend(hedges.reasons(months))
    return [month.row for month in months]


def _hedge_comparison(asked: Asked) -> list[hedges.Comparison]:
    profile = profile_asked(asked)
    takings = capture.takings_by_month(profile, asked.first, asked.last)
    terms = hedge_terms(asked)
    rows = []
    for product, months in hedges.strategies(profile, takings, terms.lead, terms.ratio).items():
        rows.append(hedges.compared(product, months))
        if product == hedges.AS_TRADED:
            asked.remarks.extend(counted_in_full(profile))
        for reason in hedges.reasons(months):
            _remark(asked, product, reason)
    return rows


def _open_position(asked: Asked) -> list[OpenRow]:
    chosen = [profile_asked(asked)] if asked.text("name") else list(profiles.profiles_of(asked.accounts))
    code = asked.text("product")
    product = find_product(current_market(), code) if code else None
    accounts = profiles.accounts_beside(chosen, asked.accounts)
    return open_position_at(desk_at(accounts, asked.last), chosen, product)


_NETTED = Switch("netted", "net the accounts into one book")
_HEDGE = (
    Option("lead", "months before delivery, 1 to 6", default="1"),
    Option("ratio", "the share to hedge, 0 to 2", default="1"),
)

TABLES = (
    members_table(
        "risk",
        "value at risk over one trading day, at 99 in 100",
        row=value_at_risk.RiskRow,
        rows=_risk,
        options=(_NETTED, *firm.WITH_PROFILES),
    ),
    members_table(
        "risk-by-index",
        "the value at risk of each index on its own",
        row=value_at_risk.IndexRisk,
        rows=lambda asked: _netted_position(asked).by_index(),
        options=firm.WITH_PROFILES,
    ),
    members_table(
        "risk-parts",
        "what each index and period adds to the netted value at risk",
        row=value_at_risk.Contribution,
        rows=lambda asked: _netted_position(asked).contributions(),
        options=firm.WITH_PROFILES,
    ),
    members_table(
        "risk-days",
        "the past days behind the netted value at risk, the worst first",
        row=value_at_risk.PastDay,
        rows=lambda asked: _netted_position(asked).past_days(),
        options=firm.WITH_PROFILES,
    ),
    members_table(
        "backtest",
        "each close's value at risk against a model's result of the next day, which is not the real result",
        row=backtest.Check,
        rows=_backtest,
        when=Between(),
        options=(_NETTED,),
    ),
    members_table(
        "scenario",
        "the result of a shift in prices",
        row=scenarios.Shifted,
        rows=_scenario,
        options=(
            Option("shift", "in euros, or with % in per cent", default="10"),
            Option("index", "only this index"),
            Option("period", "only this month, quarter or year"),
            *firm.WITH_PROFILES,
        ),
    ),
    members_table(
        "worst-times",
        "the worst days and weeks of the held history, on today's book",
        row=scenarios.Replayed,
        rows=lambda asked: scenarios.worst_times(_netted_position(asked)),
        options=firm.WITH_PROFILES,
    ),
    members_table(
        "what-if",
        "value at risk, margin and exposure before and after trial trades",
        row=scenarios.Change,
        rows=_what_if,
        options=(
            Option("trades", "contract=MW, negative to sell, such as: FTB Cal-27=-5; FTS Q2-27=10", required=True),
            *firm.WITH_PROFILES,
        ),
    ),
    members_table(
        "profiles",
        "the profiles held",
        row=profiles.ProfileRow,
        rows=lambda asked: profiles.profile_rows(asked.accounts),
        when=Undated(),
    ),
    members_table(
        "profile-meters",
        "a profile's meters, with their days and gaps",
        row=meters.MeterRow,
        rows=lambda asked: meters.meter_rows(profile_asked(asked)),
        when=Undated(),
        options=(NAME,),
    ),
    members_table(
        "capture",
        "what a profile earned at day-ahead prices, by month",
        row=capture.CaptureRow,
        rows=_capture,
        when=Between(),
        options=(NAME,),
    ),
    members_table(
        "profile-hours",
        "a profile's energy and price by hour, in the month of a day",
        row=capture.HourRow,
        rows=_profile_hours,
        options=(NAME,),
    ),
    members_table(
        "hedge",
        "what a monthly hedge of a profile would have paid",
        row=hedges.HedgeRow,
        rows=_hedge,
        when=Between(),
        options=(NAME, Option("product", "such as FTB or FTS", required=True), *_HEDGE),
    ),
    members_table(
        "hedge-comparison",
        "no hedge, base and solar side by side",
        row=hedges.Comparison,
        rows=_hedge_comparison,
        when=Between(),
        options=(NAME, *_HEDGE),
    ),
    members_table(
        "open-position",
        "the ladder with the profiles' expected volume",
        row=OpenRow,
        rows=_open_position,
        when=AT_ANY_CLOSE,
        options=(
            Option("name", "only this profile"),
            Option("product", "to close the rest with; default: the zone's base"),
        ),
    ),
    *firm.TABLES,
    *value.TABLES,
    *agreements.TABLES,
    *proposal.TABLES,
)
