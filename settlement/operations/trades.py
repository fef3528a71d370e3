"""Registers and cancels trades."""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _

from foundation import db
from foundation.errors import Refusal
from foundation.operations import Origin, audit
from foundation.outcome import Outcome
from foundation.progress import Progress, silent
from foundation.wording import some_of
from settlement.models import Cancellation, Trade
from settlement.operations.trade_checks import CONTENTS, Checker
from settlement.operations.trade_ids import HeldTrades
from settlement.queries.trades import cancellable_trade, oversized_accounts
from settlement.readers.trade_table import TradeReading
from settlement.rules.codes import plain_id
from settlement.rules.trades import LARGEST_BOOK, PRICE_ROOM, UNITS_A_EURO

# Sizing the books reads every trade, so it is left to files that could matter. `settle` has the last word.
_WORTH_SIZING = LARGEST_BOOK * UNITS_A_EURO // 1000


def import_trades(
    reading: TradeReading,
    origin: Origin,
    *,
    create_accounts: bool = False,
    progress: Progress = silent,
    override_limit: str = "",
) -> Outcome:
    """Store all of the trades or none. A trade that is already held, unchanged, is passed over.

    `override_limit` is an operator's reason for letting prices pass their limit.
    """
    outcome, size = Outcome(), 0
    with db.writing():
        checker = Checker(create_accounts=create_accounts, override_limit=override_limit)
        held = HeldTrades(checker.remarks)
        for records in db.chunks(reading.rows, 2000):
            progress(origin.name, records[0][0], reading.last_line)
            held.load([values[0].replace("\0", "") for _line, values in records])
            rows = []
            for line, values in records:
                try:
                    row, session = checker.row(values)
                    if not held.is_new(row):
                        outcome.unchanged += 1
                        continue
                    trade_id, quantity, price = row[0], row[5], row[6]
                    checker.check_new(trade_id, price, session)
                except Refusal as refusal:
                    reading.problems.add(line, refusal.message)
                    continue
                size += quantity * session.nominal * (abs(price) + PRICE_ROOM)
                plain = plain_id(trade_id)
                rows.append((*row, None if plain == trade_id else plain, line, origin.source_id()))
            db.insert(Trade, [*CONTENTS, "plain_id", "line", "source_id"], rows)
            outcome.added += len(rows)
        reading.problems.refuse_if_any()
        if size > _WORTH_SIZING and (codes := oversized_accounts()):
            reason = _("The trades of {accounts} would be too large to settle. Check the quantities and prices.")
            raise Refusal(reason.format(accounts=some_of(codes)))
        for trade in checker.overridden:
            audit(origin.actor, "override-limit", f"{trade}. {override_limit}")
    outcome.warnings += [*reading.notes, *checker.accounts.warnings(), *checker.remarks]
    return outcome


def enter_trade(values: Sequence[Any], actor: str, *, override_limit: str = "") -> Outcome:
    """One trade, its values in the order of the trade table."""
    with db.writing():
        reading = TradeReading([(0, list(values))])
        outcome = import_trades(reading, Origin("registration", actor), override_limit=override_limit)
        if outcome.added:
            audit(actor, "register-trade", values[0])
    return outcome


def register_trade(values: Sequence[Any], actor: str) -> bool:
    """As `enter_trade`, but returns only whether the trade is new."""
    return bool(enter_trade(values, actor).added)


def cancel_trade(trade_id: str, reason: str, actor: str) -> None:
    """The trade stays on record. The next settlement reverses whatever it has earned."""
    if not reason.strip():
        raise Refusal(_("Give a reason."))
    with db.writing():
        Cancellation.objects.create(trade=cancellable_trade(trade_id), reason=reason, actor=actor)
        audit(actor, "cancel-trade", f"{trade_id}: {reason}")
