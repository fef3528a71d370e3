"""Checks given trades against the market's rules, and turns them into table rows."""

from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from typing import Any, NamedTuple

from django.db.models import Q

from contracts.operations.listings import contract_ids
from contracts.queries.market import current_market, find_contract, why_not_open, why_off_tick
from contracts.queries.prices import PriceMoves
from contracts.rules.market import Contract, Strip
from contracts.rules.products import Dealing, Kind, Mode
from foundation import clock, db
from foundation.days import DAY
from foundation.errors import Refusal
from foundation.messages import message as _
from foundation.wording import Remarks
from settlement.models import Trade
from settlement.operations.accounts import AccountFinder, check_code
from settlement.queries.state import Accounts, settled_through
from settlement.queries.trades import recent_price
from settlement.readers.trade_table import MODE_WORDS
from settlement.rules.trade_rows import GivenTrade, TradeRow
from settlement.rules.trades import OPENING, held_as, usual_distance
from tabular.text import fold, not_one_of

CONTENTS = ["trade_id", "trade_date", "contract_id", "buyer_id", "seller_id", "quantity", "price", "mode"]


class Session(NamedTuple):
    """What holds for every trade in one contract on one day in one mode."""

    contract: Contract
    # The contracts that it is booked in, and what stands for them in a row: the one id, or all.
    leg_ids: tuple[int, ...]
    contract_key: int | tuple[int, ...]
    booked_as: str | None
    nominal: int
    day: date
    day_text: str
    mode: str
    dealing: Dealing
    is_limited: bool
    # The day's settlement price, or failing that a recent one, and how far from it a trade may pass unremarked.
    market_price: int | None
    distance: int
    # What is odd about the day, if anything.
    remark: str


class Checker:
    """All that repeats from trade to trade is looked up once."""

    def __init__(self, *, create_accounts: bool, override_limit: str, own_accounts: Accounts | None = None) -> None:
        self.market, self.remarks = current_market(), Remarks()
        self.accounts = AccountFinder(create=create_accounts, only=own_accounts)
        self.house = self.accounts.find("")
        # The first and last day among the trades.
        self.span: tuple[date, date] | None = None
        self._newest = db.last_id(Trade)
        self.overridden: list[str] = []
        self._override_limit, self._moves = (
            override_limit.strip() if own_accounts is None else "",
            PriceMoves(self.market),
        )
        self._today, self._through = clock.today(), settled_through() or date.min
        self._ids: dict[Contract, int] = {}
        self._session = lru_cache(maxsize=200_000)(self._new_session)
        self._account = lru_cache(maxsize=None)(self.accounts.find)
        self._future = _("Trades dated in the future: {cases}.")
        self._late = _("Trades on settled days: {cases}. The next settlement books them.")
        self._far = _("Trades far from the settlement price: {cases}.")

    def _new_session(self, name: str, day: date, mode_word: str) -> Session:
        self.span = (min(self.span[0], day), max(self.span[1], day)) if self.span else (day, day)
        contract, is_opening = find_contract(self.market, name), fold(mode_word) == OPENING
        terms = contract.product
        if is_opening:
            legs, mode, dealing = self._opening_legs(contract, day), OPENING, terms.bilateral
        else:
            legs = list(contract.years) if isinstance(contract, Strip) else [contract]
            mode, dealing = self._dealing(contract, day, mode_word)
        if any(leg not in self._ids for leg in legs):
            self._ids |= contract_ids(self.market, legs)
        leg_ids = tuple(self._ids[leg] for leg in legs)
        # A swap is carried at its trade price, however far the market has moved since.
        recent = None if is_opening and terms.kind == Kind.SWAP else recent_price(self._moves, contract, day)
        is_exact = (
            is_opening
            and recent
            and recent[0] == min(self.market.calendar.on_or_before(day), contract.last_trading_day)
        )
        return Session(
            contract=contract,
            leg_ids=leg_ids,
            contract_key=leg_ids if len(legs) > 1 else leg_ids[0],
            booked_as=contract.name if len(legs) > 1 else None,
            nominal=contract.nominal,
            day=day,
            day_text=day.isoformat(),
            mode=mode,
            dealing=dealing,
            is_limited=bool(self.market.parameters.limit(terms.code, contract.period.tenor, day)),
            market_price=recent[1] if recent else None,
            distance=0 if is_exact else usual_distance(contract, recent[1] if recent else 0),
            remark=self._future if day > self._today else self._late if day <= self._through else "",
        )

    def _dealing(self, contract: Contract, day: date, mode_word: str) -> tuple[str, Dealing]:
        if reason := why_not_open(self.market, contract, day):
            raise Refusal(reason)
        mode = MODE_WORDS.get(fold(mode_word))
        if mode is None:
            raise Refusal(not_one_of(mode_word, Mode))
        dealing = contract.product.dealing(mode)
        if dealing is None:
            raise Refusal(_("{product} only trades bilaterally").format(product=contract.product.code))
        return mode.value, dealing

    def _opening_legs(self, contract: Contract, day: date) -> list[Contract]:
        legs = held_as(self.market, contract, day)
        if not legs or day < contract.first_trading_day:
            reason = _(
                "{contract} cannot be held at the close of {day}: it opens on {first}, and delivers until {last}"
            )
            days = {"day": day, "first": contract.first_trading_day, "last": contract.period.last}
            raise Refusal(reason.format(contract=contract.name, **days))
        has_cascaded = legs != [contract] and day > contract.last_trading_day
        if has_cascaded and contract.product.kind == Kind.FUTURE:
            reason = _("{contract} had cascaded by {day}; give {parts}, each at its own last settlement price")
            raise Refusal(reason.format(contract=contract.name, day=day, parts=", ".join(leg.name for leg in legs)))
        return legs

    def row(self, values: Sequence[Any]) -> tuple[TradeRow, Session]:
        """Returns the row for the values of a `GivenTrade`, and its session. Raises `Refusal`."""
        trade_id, day, name, buyer, seller, quantity, price, mode = values
        check_code(trade_id)
        session = self._session(name, day, mode)
        buyer_id, seller_id, dealing = self._account(buyer), self._account(seller), session.dealing
        if buyer_id == seller_id:
            raise Refusal(_("the buyer and the seller are the same account"))
        if self.accounts.is_restricted and self.house not in (buyer_id, seller_id):
            raise Refusal(_("one side must be the clearing house; an operator registers other trades"))
        if price % dealing.tick:
            raise Refusal(str(why_off_tick(session.contract, price, dealing.tick)))
        if not dealing.allows_quantity(quantity):
            reason = _("the quantity {quantity} breaks the lot rule: at least {lot}, then in steps of {step}")
            raise Refusal(reason.format(quantity=quantity, lot=dealing.minimum_lot, step=dealing.volume_step))
        row = TradeRow(
            trade_id, session.day_text, session.contract_key, buyer_id, seller_id, quantity, price, session.mode
        )
        return row, session

    def row_if_sound(self, trade: GivenTrade) -> TradeRow | None:
        """Returns the row of a trade that is not to be booked, or None if it could never have been."""
        if not (self.accounts.held(trade.buyer) and self.accounts.held(trade.seller)):
            return None
        span = self.span
        try:
            row, _session = self.row(trade)
        except Refusal:
            return None
        finally:
            self.span = span
        return row

    def check_new(self, row: TradeRow, session: Session) -> str:
        """What is asked only of a trade that is not held yet. Returns what is doubtful about it, if anything."""
        trade_id, price, contract, doubt = row.trade_id, row.price, session.contract, ""
        # A position is held at the close, so that day's own settlement price is the one before it.
        limit_day = session.day + DAY if session.mode == OPENING else session.day
        if session.is_limited and (
            reason := self._moves.why_past_limit(contract, session.day, price, before=limit_day)
        ):
            if not self._override_limit:
                raise Refusal(_("{reason}; an operator can override the limit, with a reason").format(reason=reason))
            self.overridden.append(f"{trade_id}: {reason}")
            doubt = self._remark(_("The price limit was overridden for: {cases}."), trade_id)
        if session.remark:
            doubt = self._remark(session.remark, f"{trade_id} ({session.day_text})")
        if session.market_price is not None and abs(price - session.market_price) > session.distance:
            prices = f"{contract.price(price)} \u2260 {contract.price(session.market_price)}"
            sentence = self._far if session.distance else _("Futures not carried at their settlement price: {cases}.")
            doubt = self._remark(sentence, f"{trade_id} ({contract.name}, {prices})")
        if session.mode == OPENING and self._has_traded(row.buyer if row.seller == self.house else row.seller, session):
            sentence = _("These add to what the account already holds from that day or before: {cases}.")
            doubt = self._remark(sentence, f"{trade_id} ({contract.name})")
        return doubt

    def _remark(self, sentence: str, case: str) -> str:
        self.remarks.add(sentence, case)
        return sentence.format(cases=case)

    def _has_traded(self, account: int, session: Session) -> bool:
        earlier = Trade.objects.filter(pk__lte=self._newest, trade_date__lte=session.day, cancellation=None)
        return (
            bool(self._newest)
            and earlier.filter(Q(buyer=account) | Q(seller=account), contract__in=session.leg_ids).exists()
        )
