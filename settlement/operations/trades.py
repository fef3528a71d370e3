"""Registers, amends and cancels trades.

`own_accounts` is given where a member's user acts: only those accounts' trades with the clearing house are in reach.
"""

from collections.abc import Sequence

from django.db.models import Min, QuerySet

from foundation import db
from foundation.errors import Refusal
from foundation.messages import message as _
from foundation.operations import Origin, audit
from foundation.outcome import Outcome
from foundation.progress import Progress, silent
from settlement.models import Amendment, Cancellation, Trade
from settlement.operations.member_changes import watching
from settlement.operations.trade_checks import Checker
from settlement.operations.trade_ids import ids_used_again
from settlement.operations.trade_import import TradeImport
from settlement.operations.trade_preview import Previewed
from settlement.operations.trade_questions import Question
from settlement.operations.trade_totals import update_totals
from settlement.queries.state import Accounts, newest_marks
from settlement.queries.trades import cancellable_trade, changeable_by, legs_of, live_trades_of, why_unchangeable
from settlement.readers.trade_table import TradeReading
from settlement.rules.answers import Answers
from settlement.rules.trade_rows import GivenTrade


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
    answers: Answers | None = None,
    questions: list[Question] | None = None,
) -> Outcome:
    """Stores all of the trades or none. A trade that is already held, unchanged, is passed over.

    `override_limit` is an operator's reason for letting prices pass their limit, and `replace` books cancelled trades
    again. A row that may be a live trade needs one of the `answers`. Even if the file is refused, `sample` is filled
    with the first rows as understood, and `questions` with the first such rows.
    """
    with db.writing(), watching(own_accounts, origin.actor):
        checker = Checker(create_accounts=create_accounts, override_limit=override_limit, own_accounts=own_accounts)
        work = TradeImport(reading, origin, checker, replace=replace, sample=sample)
        outcome = work.run(answers or Answers(), [] if questions is None else questions, progress)
        _audit_overrides(checker, origin.actor, override_limit)
    return outcome


def _audit_overrides(checker: Checker, actor: str, reason: str) -> None:
    for trade in checker.overridden:
        audit(actor, "override-limit", f"{trade}. {reason}")


def enter_trade(
    values: Sequence[object],
    actor: str,
    *,
    override_limit: str = "",
    one_sided: bool = False,
    replace: bool = False,
    own_accounts: Accounts | None = None,
) -> Outcome:
    """Registers one trade, given as the values of a `GivenTrade`. If it resembles another, the outcome says so."""
    with db.writing(), watching(own_accounts, actor):
        return _enter(values, actor, override_limit, own_accounts, one_sided=one_sided, replace=replace)


def _enter(
    values: Sequence[object],
    actor: str,
    override_limit: str,
    own_accounts: Accounts | None,
    *,
    one_sided: bool,
    replace: bool,
    is_amendment: bool = False,
) -> Outcome:
    reading = TradeReading([(0, list(values))], one_sided=one_sided)
    origin = Origin("registration", actor)
    with db.writing():
        checker = Checker(create_accounts=False, override_limit=override_limit, own_accounts=own_accounts)
        if is_amendment:
            # To take the old trade's place is what an amendment is for.
            checker.remarks.leave_unsaid(ids_used_again())
        work = TradeImport(reading, origin, checker, replace=replace, sample=None)
        outcome = work.run(Answers(), [], silent)
        _audit_overrides(checker, actor, override_limit)
    if outcome.added:
        audit(actor, "register-trade", GivenTrade._make(values).trade_id)
    return outcome


# Kept for the promise to programs written against version 1.0.
def register_trade(values: Sequence[object], actor: str) -> bool:
    """Registers one trade as `enter_trade` does, and returns only whether it is new."""
    return bool(enter_trade(values, actor).added)


def amend_trade(
    trade: Trade,
    values: Sequence[object],
    reason: str,
    actor: str,
    *,
    override_limit: str = "",
    own_accounts: Accounts | None = None,
) -> Outcome:
    """Cancels a trade and registers the right one, both or neither."""
    with db.writing(), watching(own_accounts, actor):
        _cancel_legs(trade, reason, actor, own_accounts)
        newest = db.last_id(Trade)
        outcome = _enter(
            values, actor, override_limit, own_accounts, one_sided=trade.is_one_sided, replace=True, is_amendment=True
        )
        if not outcome.added:
            raise Refusal(_("This trade was already registered."))
        new_legs = Trade.objects.filter(pk__gt=newest)
        Amendment.objects.create(old_id=_first_leg(legs_of(trade)), new_id=_first_leg(new_legs))
    return outcome


def _first_leg(legs: QuerySet[Trade]) -> int:
    return int(legs.aggregate(first=Min("pk"))["first"])


def cancel_trade(trade_id: str, reason: str, actor: str, *, account: str = "") -> None:
    """Cancels the trade with this id. It stays on record, and the next settlement reverses whatever it has earned."""
    _require_reason(reason)
    with db.writing():
        cancel_legs(cancellable_trade(trade_id, account), reason, actor)


def cancel_legs(trade: Trade, reason: str, actor: str, *, own_accounts: Accounts | None = None) -> None:
    """Cancels a trade with all that was booked as part of it."""
    with db.writing(), watching(own_accounts, actor):
        _cancel_legs(trade, reason, actor, own_accounts)


def _cancel_legs(trade: Trade, reason: str, actor: str, own_accounts: Accounts | None) -> None:
    if objection := why_unchangeable(trade, own_accounts):
        raise Refusal(objection)
    _cancel(legs_of(trade), reason, actor, own_accounts, with_import=False)
    audit(actor, "cancel-trade", f"{trade.trade_id}: {reason}")


def cancel_import(source_id: int, reason: str, actor: str, *, own_accounts: Accounts | None = None) -> int:
    """Cancels the live trades of one file, amended ones too, and returns how many.

    A corrected file can then use their ids.
    """
    with db.writing(), watching(own_accounts, actor):
        count = _cancel(live_trades_of(source_id), reason, actor, own_accounts, with_import=True)
        if not count:
            raise Refusal(_("This import has no trades left to cancel."))
        audit(actor, "cancel-import", f"file {source_id}, {count} trades: {reason}")
    return count


def _cancel(
    trades: QuerySet[Trade], reason: str, actor: str, own_accounts: Accounts | None, *, with_import: bool
) -> int:
    _require_reason(reason)
    live = trades.filter(cancellation=None)
    if own_accounts is not None and live.exclude(changeable_by(own_accounts)).exists():
        raise Refusal(_("Only an operator can change a trade that is not your own with the clearing house."))
    count = live.values("source", "line").distinct().count()
    leg_pks = list(live.order_by("pk").values_list("pk", flat=True))
    before = newest_marks()
    for ids in db.chunks(leg_pks, 2000):
        Cancellation.objects.bulk_create(
            Cancellation(trade_id=pk, reason=reason, actor=actor, with_import=with_import) for pk in ids
        )
    update_totals(before)
    return count


def _require_reason(reason: str) -> None:
    if not reason.strip():
        raise Refusal(_("Give a reason."))
