"""Publishes notices, once it is clear what they would move and that they touch no settled day."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext, override

from contracts import labels
from contracts.models import Notice, PriceLimit
from contracts.operations.listings import contract_ids
from contracts.operations.notices import mark_published
from contracts.queries.market import current_market, market_with, stored_contracts
from contracts.rules.market import Contract, Market
from contracts.rules.periods import Tenor
from foundation import db
from foundation.days import DAY, LAST_DAY, WEEK
from foundation.errors import Refusal
from foundation.messages import message as _
from foundation.operations import audit
from indexes.operations.gas import reconsider_from
from indexes.operations.publishing import publish_pending
from indexes.queries.computing import compute_gas
from indexes.queries.publications import current_publications
from indexes.rules.catalogue import INDEXES, Method
from pagekit.formatting import show
from portal import mail
from settlement.models import Trade
from settlement.queries.state import latest_run, through
from settlement.rules.trades import OPENING, held_as

# Listing rules repeat every year, so two years show all that a new version does.
_HORIZON = 731 * DAY
# Of each kind of objection.
_MOST_NAMED = 10
_TITLE_FIELDS = {"en": "title", "pt": "title_pt", "es": "title_es"}


class _Window(NamedTuple):
    first: date
    last: date


@dataclass(frozen=True)
class Move:
    """A contract before and after the notice; None where it is not listed."""

    before: Contract | None
    after: Contract | None

    @property
    def contract(self) -> Contract:
        """Returns the contract as it would be, or as it is if it would not be listed."""
        contract = self.after or self.before
        assert contract
        return contract

    @property
    def days(self) -> set[date]:
        """Returns the trading days that it gains or loses as a first or a last one."""
        before, after = self.before, self.after
        if before is None or after is None:
            listed = before or after
            return {listed.first_trading_day, listed.last_trading_day} if listed else set()
        days = set()
        if before.first_trading_day != after.first_trading_day:
            days |= {before.first_trading_day, after.first_trading_day}
        if before.last_trading_day != after.last_trading_day:
            days |= {before.last_trading_day, after.last_trading_day}
        return days


@dataclass(frozen=True)
class Consequences:
    moves: list[Move]
    objections: list[str]


def consequences(notice: Notice) -> Consequences:
    """Returns the contracts whose dates a notice would move, and the reasons why it cannot be published."""
    before = current_market()
    after = market_with(notice)
    changed_days = _changed_days(before, after)
    windows = _windows_to_compare(before, after, changed_days)
    compared = _compare_contracts(before, after, windows)
    moves = [move for move in compared if move.days]
    moves.sort(key=lambda move: (min(move.days), move.contract.sort_key()))
    still_listed = [move.after for move in compared if move.after]

    objections = list(_own_faults(notice))
    objections += _settled_days_touched(before, after, changed_days, moves)
    objections += _stranded(after, [*still_listed, *stored_contracts(after).values()])
    if windows:
        objections += _trades_shut_out(before, after, min(window.first for window in windows))
    objections += _gas_values_left_behind(before, after, notice.in_force_from)
    return Consequences(moves, objections)


def publish(notice: Notice, actor: str) -> None:
    """Publishes a notice, or raises a `Refusal` that lists the objections."""
    with db.writing():
        notice = Notice.objects.get(pk=notice.pk)
        if objections := consequences(notice).objections:
            raise Refusal(_("Notice {notice} cannot be published.").format(notice=notice), objections)
        mark_published(notice, actor)
        market = current_market()
        contract_ids(market, stored_contracts(market, delivering_from=notice.in_force_from).values())
        if Notice.objects.filter(number=notice.number).exclude(gas_basis="").exists():
            reconsider_from(notice.in_force_from)
        audit(actor, "publish-notice", str(notice))
    publish_pending()


def _changed_days(before: Market, after: Market) -> list[date]:
    named = before.calendar.closed | before.calendar.opened | after.calendar.closed | after.calendar.opened
    return sorted(day for day in named if before.calendar.is_open(day) != after.calendar.is_open(day))


def _windows_to_compare(before: Market, after: Market, changed_days: list[date]) -> set[_Window]:
    """The days around each change of the calendar, and those after each change of a listing rule."""
    windows = {_Window(day - 2 * WEEK, day + 2 * WEEK) for day in changed_days}
    for code in after.products:
        changed_versions = set(before.versions[code]) ^ set(after.versions[code])
        for start, _listing in changed_versions:
            windows.add(_Window(start, min(start + _HORIZON, LAST_DAY)))
    return windows


def _compare_contracts(before: Market, after: Market, windows: Iterable[_Window]) -> list[Move]:
    """Each contract that either market lists in these windows, whether it moves or not."""
    listed = set()
    for first, last in windows:
        for market in (before, after):
            listed |= {(contract.product.code, contract.period) for contract in market.listed(first, last)}
    return [Move(before.contract(code, period), after.contract(code, period)) for code, period in listed]


def _own_faults(notice: Notice) -> Iterator[str]:
    if notice.published_at:
        yield _("It is already published.")
    if Notice.objects.filter(number=notice.number, version__lt=notice.version, in_force_from__gt=notice.in_force_from):
        yield _("A version cannot come into force before the one that it replaces.")
    for day in notice.days.values_list("day", flat=True):
        if not notice.in_force_from <= day <= (notice.in_force_until or day):
            yield _("{day} lies outside the days on which this version is in force.").format(day=day)


def _settled_days_touched(before: Market, after: Market, changed_days: list[date], moves: list[Move]) -> Iterator[str]:
    run = latest_run()
    # A day that is being settled counts as settled.
    last = run.day if run and not run.completed_at else through(run)
    if last is None:
        return
    # The payments of the day after are already issued.
    for day in changed_days:
        if day <= last + DAY:
            yield _("{day} is settled, or its payments are issued.").format(day=day)
    settled_moves = [move for move in moves if min(move.days) <= last]
    for move in settled_moves[:_MOST_NAMED]:
        reason = _("{contract} would open or close differently on {day}, which is settled.")
        yield reason.format(contract=move.contract.name, day=min(move.days))
    if first_changed := _first_changed_parameters(before, after, last):
        reason = _("It would change a parameter of {day}, which is settled. Let it come into force after {last}.")
        yield reason.format(day=first_changed, last=last)


def _first_changed_parameters(before: Market, after: Market, last: date) -> date | None:
    """The first day up to `last` whose parameters differ. They can only change where a notice starts or ends."""
    edges = set()
    for effects in [*before.parameters.notices, *after.parameters.notices]:
        if effects.first <= last:
            edges.add(effects.first)
        if effects.last < last:
            edges.add(effects.last + DAY)
    for day in sorted(edges):
        if _parameters(before, day) != _parameters(after, day):
            return day
    return None


def _parameters(market: Market, day: date) -> list[object]:
    """All that notices set for a day, only to be compared."""
    parameters = market.parameters
    values: list[object] = [parameters.hours(day), parameters.swap_payment_day(day), parameters.gas_basis(day)]
    values += [parameters.margin_range(code, day) for code in INDEXES]
    for code in market.products:
        for tenor in Tenor:
            limit = parameters.limit(code, tenor, day)
            values.append(limit.largest_move if limit else None)
    return values


def _stranded(market: Market, contracts: list[Contract]) -> Iterator[str]:
    stranded = {contract for contract in contracts if market.is_stranded(contract)}
    earliest_first = sorted(stranded, key=lambda contract: (contract.last_trading_day, contract.name))
    for contract in earliest_first[:_MOST_NAMED]:
        reason = _("{contract} could not cascade on {day}: not all of its parts would be open.")
        yield reason.format(contract=contract.name, day=contract.last_trading_day)


def _trades_shut_out(before: Market, after: Market, first: date) -> Iterator[str]:
    trades = Trade.objects.filter(trade_date__gte=first, cancellation=None).order_by("trade_date")
    deals = trades.exclude(mode=OPENING).values_list("contract__name", "trade_date").distinct()
    for name, day in deals:
        if not (after.knows(name) and after.is_tradable(after.named(name), day)):
            yield _("{contract} has trades on {day}, when it would not be open. Cancel them first.").format(
                contract=name, day=day
            )
    positions = trades.filter(mode=OPENING).values_list("contract__name", "trade_date").distinct()
    for name, day in positions:
        if _can_be_held(before, name, day) and not _can_be_held(after, name, day):
            reason = _(
                "{contract} has opening positions on {day}, when it would not have opened yet or would have "
                "cascaded. Cancel them first."
            )
            yield reason.format(contract=name, day=day)


def _can_be_held(market: Market, name: str, day: date) -> bool:
    """Whether a position can be in the contract at the day's close. That needs no trading on the day."""
    if not market.knows(name):
        return False
    contract = market.named(name)
    return contract.first_trading_day <= day and held_as(market, contract, day) == [contract]


def _gas_values_left_behind(before: Market, after: Market, first: date) -> Iterator[str]:
    """A value cannot be withdrawn, so one that the new basis cannot replace would settle on the old."""
    codes = [code for code, index in INDEXES.items() if not index.zones]
    published = current_publications().filter(index__in=codes, day__gte=first, method=Method.COMPUTED)
    rebased = []
    for code, day in published.order_by("day", "index").values_list("index", "day"):
        if before.parameters.gas_basis(day) != after.parameters.gas_basis(day):
            rebased.append((code, day))
    if not rebased:
        return
    days = sorted({day for _code, day in rebased})
    computable = {(value.code, value.day) for value in compute_gas(after, days)}
    left_behind = [value for value in rebased if value not in computable]
    for code, day in left_behind[:_MOST_NAMED]:
        reason = _("{index} on {day} is published, but has no price on the new basis. Import that first.")
        yield reason.format(index=code, day=day)


def set_exceptional_limit(
    day: date, product: str, tenor: str, move: Decimal, reason: str, actor: str
) -> tuple[Notice, bool]:
    """Publishes a limit for one day (15th clause, 3). Returns its notice, and whether the mail to members went out."""
    with db.writing():
        count = Notice.objects.filter(number__startswith=f"LIMIT-{day}-").count()
        notice = Notice(number=f"LIMIT-{day}-{count + 1}", in_force_from=day, in_force_until=day, text=reason)
        for language, field in _TITLE_FIELDS.items():
            with override(language):
                subject = f"{product} {labels.TENORS.get(tenor, '')}".strip()
                title = gettext("Exceptional price limit on {day}: {subject}, {move} €/MWh")
                setattr(notice, field, title.format(day=show(day), subject=subject, move=show(move)))
        notice.save()
        PriceLimit.objects.create(notice=notice, product_id=product, tenor=tenor, largest_move=move)
        publish(notice, actor)
    text = "\n".join([notice.title, notice.title_pt, notice.title_es, "", reason])
    was_mailed = mail.tell_members(notice.title, text)
    return notice, was_mailed
