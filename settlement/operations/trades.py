"""Registers, amends and cancels trades.

`own_accounts` is given where a member's user acts: only those accounts' trades with the clearing house are in reach.
"""

from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from foundation import db
from foundation.errors import Refusal
from foundation.operations import Origin, audit
from foundation.outcome import Outcome
from foundation.progress import Progress, silent
from foundation.wording import some_of
from settlement.models import Cancellation, Trade
from settlement.operations.trade_checks import CONTENTS, Checker
from settlement.operations.trade_ids import HeldTrades, State
from settlement.operations.trade_preview import Previewed, Sampler
from settlement.queries.state import Accounts
from settlement.queries.trades import cancellable_trade, in_own_book, legs_of, oversized_accounts
from settlement.readers.trade_table import TradeReading
from settlement.rules.codes import plain_id
from settlement.rules.trades import LARGEST_BOOK, PRICE_ROOM, UNITS_A_EURO

_COLUMNS = [*CONTENTS, "plain_id", "serial", "is_one_sided", "booked_as", "line", "source_id"]
# Sizing the books reads every trade, so it is left to files that could matter. `settle` has the last word.
_WORTH_SIZING = LARGEST_BOOK * UNITS_A_EURO // 1000


def import_trades(
    reading: TradeReading,
    origin: Origin,
    *,
    create_accounts: bool = False,
    progress: Progress = silent,
    override_limit: str = "",
    replace: bool = False,
    own_accounts: Accounts | None = None,
    sample: list[Previewed] | None = None,
) -> Outcome:
    """Store all of the trades or none. A trade that is already held, unchanged, is passed over.

    `override_limit` is an operator's reason for letting prices pass their limit, and `replace` books cancelled trades
    again. `sample` is filled with the first rows as understood, even if the file is refused.
    """
    with db.writing():
        checker = Checker(create_accounts=create_accounts, override_limit=override_limit, own_accounts=own_accounts)
        held = HeldTrades(checker.remarks, checker.house, origin.sha256, replace=replace)
        sampler = None if sample is None else Sampler(checker.market, sample)
        outcome = _store(reading, origin, checker, held, sampler, progress)
        if _is_a_cancelled_import(held, outcome):
            transaction.set_rollback(True)
            if sample:
                sample[:] = [row._replace(state=State.CANCELLED, note="") for row in sample]
            warning = _("These are the trades of an import that was cancelled. To book them again, use --replace.")
            return Outcome(unchanged=outcome.added + outcome.unchanged, warnings=[warning], span=checker.span)
        for trade in checker.overridden:
            audit(origin.actor, "override-limit", f"{trade}. {override_limit}")
    outcome.span = checker.span
    outcome.warnings += [*reading.notes, *checker.accounts.warnings(), *checker.remarks]
    return outcome


def _store(
    reading: TradeReading,
    origin: Origin,
    checker: Checker,
    held: HeldTrades,
    sampler: Sampler | None,
    progress: Progress,
) -> Outcome:
    outcome, size, house = Outcome(), 0, checker.house
    has_own_ids = reading.one_sided or checker.accounts.is_restricted
    for records in db.chunks(reading.rows, 2000):
        progress(origin.name, records[0][0], reading.last_line)
        held.load([values[0].replace("\0", "") for _line, values in records])
        rows = []
        for line, values in records:
            try:
                row, session = checker.row(values)
                trade_id, day, _contract, buyer, seller, quantity, price, mode = row
                one_sided = has_own_ids and house in (buyer, seller)
                state = held.state(row, one_sided=one_sided)
                doubt = checker.check_new(row, session) if state == State.NEW else ""
            except Refusal as refusal:
                reading.problems.add(line, refusal.message)
                if sampler:
                    sampler.add(line, values, "refused", refusal.message)
                continue
            if sampler:
                sampler.add(line, values, "doubtful" if doubt else state, doubt)
            if state != State.NEW:
                outcome.unchanged += 1
                continue
            outcome.added += 1
            size += quantity * session.nominal * (abs(price) + PRICE_ROOM)
            plain, source = plain_id(trade_id), origin.source_id()
            for leg in session.leg_ids:
                ids = None if plain == trade_id else plain, held.next_serial(trade_id), one_sided
                rows.append(
                    (trade_id, day, leg, buyer, seller, quantity, price, mode, *ids, session.booked_as, line, source)
                )
        db.insert(Trade, _COLUMNS, rows)
    reading.problems.refuse_if_any()
    if size > _WORTH_SIZING and (codes := oversized_accounts()):
        reason = _("The trades of {accounts} would be too large to settle. Check the quantities and prices.")
        raise Refusal(reason.format(accounts=_("this file") if checker.accounts.is_restricted else some_of(codes)))
    return outcome


def _is_a_cancelled_import(held: HeldTrades, outcome: Outcome) -> bool:
    """The same trades saved again are the same file, whatever its bytes."""
    return any(
        count == outcome.added == _cancelled_with(source).values("line").distinct().count()
        for source, count in held.returned.items()
    )


def _cancelled_with(source_id: int) -> QuerySet[Trade]:
    return Trade.objects.filter(source=source_id, cancellation__with_import=True)


def enter_trade(
    values: Sequence[Any],
    actor: str,
    *,
    override_limit: str = "",
    one_sided: bool = False,
    replace: bool = False,
    own_accounts: Accounts | None = None,
) -> Outcome:
    """One trade, its values in the order of the trade table."""
    with db.writing():
        reading, origin = TradeReading([(0, list(values))], one_sided=one_sided), Origin("registration", actor)
        outcome = import_trades(
            reading, origin, override_limit=override_limit, replace=replace, own_accounts=own_accounts
        )
        if outcome.added:
            audit(actor, "register-trade", values[0])
    return outcome


def register_trade(values: Sequence[Any], actor: str) -> bool:
    """As `enter_trade`, but returns only whether the trade is new."""
    return bool(enter_trade(values, actor).added)


def amend_trade(
    trade: Trade,
    values: Sequence[Any],
    reason: str,
    actor: str,
    *,
    override_limit: str = "",
    own_accounts: Accounts | None = None,
) -> Outcome:
    """Cancels a trade and registers the right one, both or neither."""
    with db.writing():
        cancel_legs(trade, reason, actor, own_accounts=own_accounts)
        outcome = enter_trade(
            values,
            actor,
            override_limit=override_limit,
            one_sided=trade.is_one_sided,
            replace=True,
            own_accounts=own_accounts,
        )
        if not outcome.added:
            raise Refusal(_("This trade was already registered."))
    return outcome


def cancel_trade(trade_id: str, reason: str, actor: str, *, account: str = "") -> None:
    """The trade stays on record. The next settlement reverses whatever it has earned."""
    _require(reason)
    with db.writing():
        cancel_legs(cancellable_trade(trade_id, account), reason, actor)


def cancel_legs(trade: Trade, reason: str, actor: str, *, own_accounts: Accounts | None = None) -> None:
    """Cancels a trade with all that was booked as part of it."""
    with db.writing():
        if not _cancel(legs_of(trade), reason, actor, own_accounts, with_import=False):
            raise Refusal(_("Trade {trade} is already cancelled.").format(trade=trade.trade_id))
        audit(actor, "cancel-trade", f"{trade.trade_id}: {reason}")


def cancel_import(source_id: int, reason: str, actor: str, *, own_accounts: Accounts | None = None) -> int:
    """Cancels the live trades of one file, and returns how many. A corrected file can then use their ids."""
    with db.writing():
        count = _cancel(Trade.objects.filter(source=source_id), reason, actor, own_accounts, with_import=True)
        if not count:
            raise Refusal(_("This import has no trades left to cancel."))
        audit(actor, "cancel-import", f"file {source_id}, {count} trades: {reason}")
    return count


def _cancel(trades: QuerySet[Trade], reason: str, actor: str, own: Accounts | None, *, with_import: bool) -> int:
    _require(reason)
    live = trades.filter(cancellation=None)
    if own is not None and live.exclude(in_own_book(own)).exists():
        raise Refusal(_("Only an operator can change a trade that is not your own with the clearing house."))
    count = live.values("line").distinct().count()
    for ids in db.chunks(list(live.order_by("pk").values_list("pk", flat=True)), 2000):
        Cancellation.objects.bulk_create(
            Cancellation(trade_id=pk, reason=reason, actor=actor, with_import=with_import) for pk in ids
        )
    return count


def _require(reason: str) -> None:
    if not reason.strip():
        raise Refusal(_("Give a reason."))
