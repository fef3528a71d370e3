"""Checks given trades against the market's rules, and turns them into table rows."""

from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from typing import NamedTuple, cast

from django.db.models import Q

from contracts.operations.listings import contract_ids
from contracts.queries.market import current_market, find_contract, why_not_open, why_off_tick
from contracts.queries.prices import PriceMoves
from contracts.rules.market import Contract, Strip
from contracts.rules.products import Dealing, Kind, Mode
from foundation import clock, db
from foundation.days import DAY
from foundation.errors import Refusal
from foundation.exact import Price, Volume
from foundation.messages import joined
from foundation.messages import message as _
from foundation.wording import Remarks, with_aside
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
    nominal: Volume
    day: date
    day_text: str
    mode: str
    dealing: Dealing
    is_limited: bool
    # The day's settlement price, or failing that a recent one, and how far from it a trade may pass unremarked.
    market_price: Price | None
    distance: Price
    # What is odd about the day, if anything.
    remark: str


class Doubt(NamedTuple):
    """What is odd about a trade. It is put into words only for the few rows that are shown."""

    sentence: str
    case: str

    @property
    def text(self) -> str:
        """Returns the sentence, said of this one trade."""
        return self.sentence.format(cases=self.case)


class _Named(NamedTuple):
    """What holds for a contract on every day."""

    contract: Contract
    nominal: Volume


class Checker:
    """All that repeats from trade to trade is looked up once."""

    def __init__(self, *, create_accounts: bool, override_limit: str, own_accounts: Accounts | None = None) -> None:
        self.market = current_market()
        self.remarks = Remarks()
        self.accounts = AccountFinder(create=create_accounts, only=own_accounts)
        self.house = self.accounts.find("")
        # The first and last day among the trades.
        self.span: tuple[date, date] | None = None
        self.overridden: list[str] = []
        self._newest = db.last_id(Trade)
        self._override_limit = override_limit.strip() if own_accounts is None else ""
        self._moves = PriceMoves(self.market)
        self._today = clock.today()
        self._through = settled_through() or date.min
        self._ids: dict[Contract, int] = {}
        self._session = lru_cache(maxsize=200_000)(self._new_session)
        self._named = lru_cache(maxsize=20_000)(self._find_named)
        self._is_limited = lru_cache(maxsize=50_000)(self._has_price_limit)
        self._account = lru_cache(maxsize=None)(self.accounts.find)
        self._future = _("Trades dated in the future: {cases}.")
        self._late = _("Trades on settled days: {cases}. The next settlement books them.")
        self._far = _("Trades far from the settlement price: {cases}.")

    def _new_session(self, name: str, day: date, mode_word: str) -> Session:
        first, last = self.span or (day, day)
        self.span = min(first, day), max(last, day)
        contract, nominal = self._named(name)
        terms = contract.product
        is_opening = fold(mode_word) == OPENING
        if is_opening:
            legs = self._opening_legs(contract, day)
            mode, dealing = OPENING, terms.bilateral
        else:
            legs = list(contract.years) if isinstance(contract, Strip) else [contract]
            mode, dealing = self._dealing(contract, day, mode_word)
        leg_ids = self._ids_of(legs)
        market_price, distance = self._price_to_expect(contract, day, is_opening=is_opening)
        return Session(
            contract=contract,
            leg_ids=leg_ids,
            contract_key=leg_ids if len(legs) > 1 else leg_ids[0],
            booked_as=contract.name if len(legs) > 1 else None,
            nominal=nominal,
            day=day,
            day_text=day.isoformat(),
            mode=mode,
            dealing=dealing,
            is_limited=self._is_limited(terms.code, contract.period.tenor, day),
            market_price=market_price,
            distance=distance,
            remark=self._remark_on_day(day),
        )

    def _find_named(self, name: str) -> _Named:
        contract = find_contract(self.market, name)
        return _Named(contract, Volume(contract.nominal))

    def _has_price_limit(self, product: str, tenor: str, day: date) -> bool:
        return bool(self.market.parameters.limit(product, tenor, day))

    def _ids_of(self, legs: list[Contract]) -> tuple[int, ...]:
        if any(leg not in self._ids for leg in legs):
            self._ids |= contract_ids(self.market, legs)
        return tuple(self._ids[leg] for leg in legs)

    def _price_to_expect(self, contract: Contract, day: date, *, is_opening: bool) -> tuple[Price | None, Price]:
        """A recent settlement price if there is one, and how far from it a trade may pass unremarked."""
        # A swap is carried at its trade price, however far the market has moved since.
        is_carried_swap = is_opening and contract.product.kind == Kind.SWAP
        recent = None if is_carried_swap else recent_price(self._moves, contract, day)
        if recent is None:
            return None, Price(usual_distance(contract, Price(0)))
        priced_on, price = recent
        market_price = Price(price)
        if is_opening and priced_on == min(self.market.calendar.on_or_before(day), contract.last_trading_day):
            # A future is carried at exactly its last settlement price.
            return market_price, Price(0)
        return market_price, Price(usual_distance(contract, market_price))

    def _remark_on_day(self, day: date) -> str:
        if day > self._today:
            return self._future
        return self._late if day <= self._through else ""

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
            first, last = contract.first_trading_day, contract.period.last
            raise Refusal(reason.format(contract=contract.name, day=day, first=first, last=last))
        has_cascaded = legs != [contract] and day > contract.last_trading_day
        if has_cascaded and contract.product.kind == Kind.FUTURE:
            reason = _("{contract} had cascaded by {day}; give {parts}, each at its own last settlement price")
            raise Refusal(reason.format(contract=contract.name, day=day, parts=", ".join(leg.name for leg in legs)))
        return legs

    def row(self, values: Sequence[object]) -> tuple[TradeRow, Session]:
        """Returns the row for the values of a `GivenTrade`, and its session. Raises `Refusal`."""
        trade_id, day, name, buyer, seller, quantity, price, mode = cast(GivenTrade, values)
        check_code(trade_id)
        session = self._session(name, day, mode)
        buyer_id = self._account(buyer)
        seller_id = self._account(seller)
        dealing = session.dealing
        if buyer_id == seller_id:
            raise Refusal(_("the buyer and the seller are the same account"))
        if self.accounts.is_restricted and self.house not in (buyer_id, seller_id):
            raise Refusal(_("one side must be the clearing house; an operator registers other trades"))
        if price % dealing.tick:
            raise Refusal(str(why_off_tick(session.contract, price, dealing.tick)))
        if not dealing.allows_quantity(quantity):
            reason = _("the quantity {quantity} breaks the lot rule: at least {lot}, then in steps of {step}")
            raise Refusal(reason.format(quantity=quantity, lot=dealing.minimum_lot, step=dealing.volume_step))
        fields = (trade_id, session.day_text, session.contract_key, buyer_id, seller_id, quantity, price, session.mode)
        return TradeRow._make(fields), session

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
        """Returns the words of `doubt_about`, or an empty text."""
        doubt = self.doubt_about(row, session)
        return doubt.text if doubt else ""

    def doubt_about(self, row: TradeRow, session: Session) -> Doubt | None:
        """Returns what is doubtful about a trade that is not held yet. Raises `Refusal` if it passes a price limit."""
        doubt = self._check_limit(row, session) if session.is_limited else None
        if session.remark:
            doubt = self._remark(session.remark, f"{row.trade_id} ({session.day_text})")
        market_price = session.market_price
        if market_price is not None and abs(row.price - market_price) > session.distance:
            contract = session.contract
            prices = joined(" \u2260 ", [contract.price(row.price), contract.price(market_price)])
            sentence = (
                self._far
                if session.distance
                else _("These futures are not carried at their settlement price: {cases}.")
            )
            doubt = self._remark(sentence, with_aside(row.trade_id, joined(", ", [contract.name, prices])))
        if session.mode == OPENING and self._has_traded(row, session):
            sentence = _("These add to what the account already holds from that day or before: {cases}.")
            doubt = self._remark(sentence, f"{row.trade_id} ({session.contract.name})")
        return doubt

    def _check_limit(self, row: TradeRow, session: Session) -> Doubt | None:
        # A position is held at the close, so that day's own settlement price is the one before it.
        limit_day = session.day + DAY if session.mode == OPENING else session.day
        reason = self._moves.why_past_limit(session.contract, session.day, row.price, before=limit_day)
        if not reason:
            return None
        if not self._override_limit:
            raise Refusal(_("{reason}; an operator can override the limit, with a reason").format(reason=reason))
        self.overridden.append(f"{row.trade_id}: {reason}")
        return self._remark(_("The price limit was overridden for: {cases}."), row.trade_id)

    def _remark(self, sentence: str, case: str) -> Doubt:
        self.remarks.add(sentence, case)
        return Doubt(sentence, case)

    def _has_traded(self, position: TradeRow, session: Session) -> bool:
        if not self._newest:
            return False
        account = position.buyer if position.seller == self.house else position.seller
        earlier = Trade.objects.filter(pk__lte=self._newest, trade_date__lte=session.day, cancellation=None)
        return earlier.filter(Q(buyer=account) | Q(seller=account), contract__in=session.leg_ids).exists()
