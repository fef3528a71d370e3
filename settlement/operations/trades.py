"""Registers and cancels trades."""

from collections.abc import Iterable, Sequence
from datetime import date
from functools import lru_cache
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from contracts.operations.listings import contract_ids
from contracts.queries.market import NoSuchContract, current_market, find_contract, why_not_open, why_off_tick
from contracts.queries.prices import PriceMoves
from contracts.rules.market import Contract
from contracts.rules.products import Dealing, Mode
from foundation import db
from foundation.errors import Problems, Refusal
from foundation.operations import Origin, audit
from foundation.outcome import Outcome
from foundation.progress import Progress, silent
from settlement.models import CLEARING_HOUSE, Account, Cancellation, Member, Trade
from settlement.models.trades import CODE_LENGTH
from settlement.queries.state import all_accounts, settled_through
from settlement.queries.trades import cancellable_trade
from settlement.readers.trade_table import MODE_WORDS, TradeReading
from tabular.text import fold, not_one_of

_CONTENTS = ["trade_id", "trade_date", "contract_id", "buyer_id", "seller_id", "quantity", "price", "mode"]


class _BadTrade(Exception):
    pass


class _Session(NamedTuple):
    """What holds for every trade in one contract on one day in one mode."""

    contract: Contract
    contract_id: int
    day_text: str
    mode: str
    dealing: Dealing
    is_limited: bool


class _Checker:
    """Turns given values into table rows. All that repeats from trade to trade is looked up once."""

    def __init__(self, *, create_accounts: bool) -> None:
        self._market = current_market()
        self._create_accounts = create_accounts
        self._accounts = {code.upper(): pk for pk, code in all_accounts().items()}
        self._ids: dict[Contract, int] = {}
        self.limits = PriceMoves(self._market)
        self.created: list[str] = []
        self.session = lru_cache(maxsize=200_000)(self._session)
        self.account = lru_cache(maxsize=None)(self._account)

    def _session(self, name: str, day: date, mode_word: str) -> _Session:
        try:
            contract = find_contract(self._market, name)
        except NoSuchContract as error:
            raise _BadTrade(error.message) from None
        if reason := why_not_open(self._market, contract, day):
            raise _BadTrade(reason)
        mode = MODE_WORDS.get(fold(mode_word))
        if mode is None:
            raise _BadTrade(not_one_of(mode_word, Mode))
        dealing = contract.product.dealing(mode)
        if dealing is None:
            raise _BadTrade(_("{product} only trades bilaterally").format(product=contract.product.code))
        if contract not in self._ids:
            self._ids |= contract_ids(self._market, [contract])
        limit = self._market.parameters.limit(contract.product.code, contract.period.tenor, day)
        return _Session(contract, self._ids[contract], day.isoformat(), mode.value, dealing, limit is not None)

    def _account(self, code: str) -> int:
        key = (code or CLEARING_HOUSE).upper()
        if key not in self._accounts:
            if not self._create_accounts:
                reason = _("there is no account {code}; add it in the admin, or import with --create-accounts")
                raise _BadTrade(reason.format(code=code[:CODE_LENGTH]))
            _check_code(code)
            member, _is_new = Member.objects.get_or_create(code=code, defaults={"name": code})
            self._accounts[key] = Account.objects.create(code=code, member=member).pk
            self.created.append(code)
        return self._accounts[key]

    def row(self, values: Sequence[Any]) -> tuple[tuple[Any, ...], _Session]:
        trade_id, day, name, buyer, seller, quantity, price, mode = values
        _check_code(trade_id)
        session = self.session(name, day, mode)
        buyer_id, seller_id, dealing = self.account(buyer), self.account(seller), session.dealing
        if buyer_id == seller_id:
            raise _BadTrade(_("the buyer and the seller are the same account"))
        if price % dealing.tick:
            raise _BadTrade(why_off_tick(session.contract, price, dealing.tick))
        if not dealing.allows_quantity(quantity):
            reason = _("the quantity {quantity} breaks the lot rule: at least {lot}, then in steps of {step}")
            raise _BadTrade(reason.format(quantity=quantity, lot=dealing.minimum_lot, step=dealing.volume_step))
        return (
            trade_id,
            session.day_text,
            session.contract_id,
            buyer_id,
            seller_id,
            quantity,
            price,
            session.mode,
        ), session


def _check_code(code: str) -> None:
    if len(code) > CODE_LENGTH or not code.isprintable():
        reason = _("“{value}” is longer than {length} characters, or has one that cannot be printed")
        raise _BadTrade(reason.format(value=repr(code[:40])[1:-1], length=CODE_LENGTH))


def import_trades(
    reading: TradeReading, origin: Origin, *, create_accounts: bool = False, progress: Progress = silent
) -> Outcome:
    """Store all of the trades or none. A trade that is already held, unchanged, is passed over."""
    outcome = Outcome()
    with db.writing():
        checker, late = _Checker(create_accounts=create_accounts), 0
        through = (settled_through() or date.min).isoformat()
        for records in db.chunks(reading.rows, 2000):
            progress(origin.name, records[0][0], reading.last_line)
            rows = list(_new_rows(records, checker, reading.problems, outcome))
            if rows:
                source = (origin.source_id(),)
                db.insert(Trade, [*_CONTENTS, "line", "source_id"], (row + source for row in rows))
            outcome.added += len(rows)
            late += sum(row[1] <= through for row in rows)
        reading.problems.refuse_if_any()
    outcome.warnings += reading.notes
    if checker.created:
        outcome.warnings.append(_("Accounts created: {codes}.").format(codes=", ".join(checker.created)))
    if late:
        outcome.warnings.append(
            _("Trades on settled days: {count}. The next settlement books them.").format(count=late)
        )
    return outcome


def _new_rows(
    records: Sequence[tuple[int, Sequence[Any]]], checker: _Checker, problems: Problems, outcome: Outcome
) -> Iterable[tuple[Any, ...]]:
    test, ids = db.one_of("trade_id", [values[0].replace("\0", "") for _line, values in records])
    stored = db.select(f"SELECT {', '.join(_CONTENTS)} FROM settlement_trade WHERE {test}", ids)
    held = {trade_id: (trade_id, day.isoformat(), *rest) for trade_id, day, *rest in stored}
    for line, values in records:
        try:
            row, session = checker.row(values)
            earlier = held.setdefault(row[0], row)
            if earlier != row:
                raise _BadTrade(_("the id {id} is already used by a trade with other contents").format(id=row[0]))
            if earlier is not row:
                outcome.unchanged += 1
            elif session.is_limited and (reason := checker.limits.why_past_limit(session.contract, values[1], row[6])):
                raise _BadTrade(reason)
            else:
                yield (*row, line)
        except _BadTrade as error:
            problems.add(line, str(error))


def register_trade(values: Sequence[Any], actor: str) -> bool:
    """One trade, its values in the order of the trade table. Returns whether it is new."""
    with db.writing():
        is_new = bool(import_trades(TradeReading([(0, list(values))]), Origin("registration", actor)).added)
        if is_new:
            audit(actor, "register-trade", values[0])
    return is_new


def cancel_trade(trade_id: str, reason: str, actor: str) -> None:
    """The trade stays on record. The next settlement reverses whatever it has earned."""
    if not reason.strip():
        raise Refusal(_("Give a reason."))
    with db.writing():
        Cancellation.objects.create(trade=cancellable_trade(trade_id), reason=reason, actor=actor)
        audit(actor, "cancel-trade", f"{trade_id}: {reason}")
