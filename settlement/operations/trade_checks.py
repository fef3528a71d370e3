"""Checks given trades against the market's rules, and turns them into table rows."""

from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from contracts.operations.listings import contract_ids
from contracts.queries.market import current_market, find_contract, why_not_open, why_off_tick
from contracts.queries.prices import PriceMoves
from contracts.rules.market import Contract
from contracts.rules.products import Dealing, Mode
from foundation import clock
from foundation.days import DAY, WEEK
from foundation.errors import Refusal
from foundation.wording import Remarks
from settlement.operations.accounts import AccountFinder, check_code
from settlement.queries.state import settled_through
from settlement.readers.trade_table import MODE_WORDS
from settlement.rules.trades import usual_distance
from tabular.text import fold, not_one_of

CONTENTS = ["trade_id", "trade_date", "contract_id", "buyer_id", "seller_id", "quantity", "price", "mode"]


class Session(NamedTuple):
    """What holds for every trade in one contract on one day in one mode."""

    contract: Contract
    contract_id: int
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

    def __init__(self, *, create_accounts: bool, override_limit: str) -> None:
        self.market, self.accounts, self.remarks = current_market(), AccountFinder(create=create_accounts), Remarks()
        self.overridden: list[str] = []
        self._override_limit, self._moves = override_limit.strip(), PriceMoves(self.market)
        self._today, self._through = clock.today(), settled_through() or date.min
        self._ids: dict[Contract, int] = {}
        self._session = lru_cache(maxsize=200_000)(self._new_session)
        self._account = lru_cache(maxsize=None)(self.accounts.find)
        self._future = _("Trades dated in the future: {cases}.")
        self._late = _("Trades on settled days: {cases}. The next settlement books them.")
        self._far = _("Trades far from the settlement price: {cases}.")

    def _new_session(self, name: str, day: date, mode_word: str) -> Session:
        contract = find_contract(self.market, name)
        if reason := why_not_open(self.market, contract, day):
            raise Refusal(reason)
        mode = MODE_WORDS.get(fold(mode_word))
        if mode is None:
            raise Refusal(not_one_of(mode_word, Mode))
        dealing = contract.product.dealing(mode)
        if dealing is None:
            raise Refusal(_("{product} only trades bilaterally").format(product=contract.product.code))
        if contract not in self._ids:
            self._ids |= contract_ids(self.market, [contract])
        limit = self.market.parameters.limit(contract.product.code, contract.period.tenor, day)
        latest = self._moves.before(contract, day + DAY)
        price = latest[1] if latest and day - latest[0] <= WEEK else None
        return Session(
            contract=contract,
            contract_id=self._ids[contract],
            nominal=contract.nominal,
            day=day,
            day_text=day.isoformat(),
            mode=mode.value,
            dealing=dealing,
            is_limited=limit is not None,
            market_price=price,
            distance=usual_distance(contract, price or 0),
            remark=self._future if day > self._today else self._late if day <= self._through else "",
        )

    def row(self, values: Sequence[Any]) -> tuple[tuple[Any, ...], Session]:
        """The values of `CONTENTS`. Raises `Refusal`."""
        trade_id, day, name, buyer, seller, quantity, price, mode = values
        check_code(trade_id)
        session = self._session(name, day, mode)
        buyer_id, seller_id, dealing = self._account(buyer), self._account(seller), session.dealing
        if buyer_id == seller_id:
            raise Refusal(_("the buyer and the seller are the same account"))
        if price % dealing.tick:
            raise Refusal(str(why_off_tick(session.contract, price, dealing.tick)))
        if not dealing.allows_quantity(quantity):
            reason = _("the quantity {quantity} breaks the lot rule: at least {lot}, then in steps of {step}")
            raise Refusal(reason.format(quantity=quantity, lot=dealing.minimum_lot, step=dealing.volume_step))
        row = (trade_id, session.day_text, session.contract_id, buyer_id, seller_id, quantity, price, session.mode)
        return row, session

    def check_new(self, trade_id: str, price: int, session: Session) -> None:
        """What is asked only of a trade that is not held yet."""
        contract = session.contract
        if session.is_limited and (reason := self._moves.why_past_limit(contract, session.day, price)):
            if not self._override_limit:
                raise Refusal(_("{reason}; an operator can override the limit, with a reason").format(reason=reason))
            self.overridden.append(f"{trade_id}: {reason}")
            self.remarks.add(_("The price limit was overridden for: {cases}."), trade_id)
        if session.remark:
            self.remarks.add(session.remark, f"{trade_id} ({session.day_text})")
        if session.market_price is not None and abs(price - session.market_price) > session.distance:
            prices = f"{contract.price(price)} \u2260 {contract.price(session.market_price)}"
            self.remarks.add(self._far, f"{trade_id} ({contract.name}, {prices})")
