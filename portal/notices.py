"""Publishes notices, once it is clear what they would move and that they touch no settled day."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import override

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


@dataclass(frozen=True)
class Move:
    """A contract before and after the notice; None where it is not listed."""

    before: Contract | None
    after: Contract | None

    @property
    def contract(self) -> Contract:
        contract = self.after or self.before
        assert contract
        return contract

    @property
    def days(self) -> set[date]:
        """The trading days that it gains or loses as a first or a last one."""
        old, new = (
            {(0, c.first_trading_day), (1, c.last_trading_day)} if c else set() for c in (self.before, self.after)
        )
        return {day for _edge, day in old ^ new}


@dataclass(frozen=True)
class Consequences:
    moves: list[Move]
    objections: list[str]


def consequences(notice: Notice) -> Consequences:
    before, after = current_market(), market_with(notice)
    changed_days = _changed_days(before, after)
    windows = [(day - 2 * WEEK, day + 2 * WEEK) for day in changed_days]
    for code in after.products:
        edges = {start for start, _listing in set(before.versions[code]) ^ set(after.versions[code])}
        windows += [(start, min(start + _HORIZON, LAST_DAY)) for start in edges]
    keys = {
        (c.product.code, c.period)
        for window in set(windows)
        for market in (before, after)
        for c in market.listed(*window)
    }
    every = [Move(before.contract(*key), after.contract(*key)) for key in keys]
    moves = sorted((move for move in every if move.days), key=lambda move: (min(move.days), move.contract.sort_key()))
    objections = [
        *_own_faults(notice),
        *_settled_days_touched(before, after, changed_days, moves),
        *_stranded(after, [*(move.after for move in every if move.after), *stored_contracts(after).values()]),
        *(_trades_shut_out(before, after, min(first for first, _last in windows)) if windows else ()),
        *_gas_values_left_behind(before, after, notice.in_force_from),
    ]
    return Consequences(moves, objections)


def publish(notice: Notice, actor: str) -> None:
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
    named = {day for market in (before, after) for day in market.calendar.closed | market.calendar.opened}
    return sorted(day for day in named if before.calendar.is_open(day) != after.calendar.is_open(day))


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
    for move in [move for move in moves if min(move.days) <= last][:10]:
        yield _("{contract} would open or close differently on {day}, which is settled.").format(
            contract=move.contract.name, day=min(move.days)
        )
    spans = [effects for market in (before, after) for effects in market.parameters.notices]
    edges = {effects.first for effects in spans} | {effects.last + DAY for effects in spans if effects.last < last}
    if touched := [day for day in edges if day <= last and _parameters(before, day) != _parameters(after, day)]:
        yield _("It would change a parameter of {day}, which is settled. Let it come into force after {last}.").format(
            day=min(touched), last=last
        )


def _parameters(market: Market, day: date) -> list[Any]:
    given = market.parameters
    limits = [given.limit(code, tenor, day) for code in market.products for tenor in Tenor]
    ranges = [given.margin_range(code, day) for code in INDEXES]
    moves = [limit and limit.largest_move for limit in limits]
    return [moves, ranges, given.hours(day), given.swap_payment_day(day), given.gas_basis(day)]


def _stranded(market: Market, contracts: list[Contract]) -> Iterator[str]:
    for contract in sorted({c for c in contracts if market.is_stranded(c)}, key=lambda c: (c.last_trading_day, c.name))[
        :10
    ]:
        yield _("{contract} could not cascade on {day}: not all of its parts would be open.").format(
            contract=contract.name, day=contract.last_trading_day
        )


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
    rebased = [
        (code, day)
        for code, day in published.order_by("day", "index").values_list("index", "day")
        if before.parameters.gas_basis(day) != after.parameters.gas_basis(day)
    ]
    if rebased:
        possible = {(value.code, value.day) for value in compute_gas(after, sorted({day for _code, day in rebased}))}
        for code, day in [key for key in rebased if key not in possible][:10]:
            reason = _("{index} on {day} is published, but has no price on the new basis. Import that first.")
            yield reason.format(index=code, day=day)


def set_exceptional_limit(
    day: date, product: str, tenor: str, move: Decimal, reason: str, actor: str
) -> tuple[Notice, bool]:
    """A limit for one day (15th clause, 3), as a notice. Also returns whether the mail to members went out."""
    with db.writing():
        count = Notice.objects.filter(number__startswith=f"LIMIT-{day}-").count()
        notice = Notice(number=f"LIMIT-{day}-{count + 1}", in_force_from=day, in_force_until=day, text=reason)
        for language, field in (("en", "title"), ("pt", "title_pt"), ("es", "title_es")):
            with override(language):
                subject = f"{product} {labels.TENORS.get(tenor, '')}".strip()
                title = _("Exceptional price limit on {day}: {subject}, {move} €/MWh")
                setattr(notice, field, title.format(day=show(day), subject=subject, move=show(move)))
        notice.save()
        PriceLimit.objects.create(notice=notice, product_id=product, tenor=tenor, largest_move=move)
        publish(notice, actor)
    return notice, mail.tell_members(
        notice.title, "\n".join([notice.title, notice.title_pt, notice.title_es, "", reason])
    )
