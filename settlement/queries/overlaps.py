"""Finds where an opening position and other trades would count the same energy twice."""

from collections import Counter, defaultdict
from datetime import date
from functools import cache, cached_property, partial

from django.db.models import Max, Q, QuerySet, Sum

from contracts.queries.market import stored_contracts
from contracts.rules.market import Contract, Market
from settlement.models import Trade
from settlement.rules.trades import OPENING, held_as


class Overlaps:
    """Looks at the live trades up to `newest`. A position at a day's close holds all that was traded until then."""

    def __init__(self, market: Market, newest: int) -> None:
        self._market = market
        self._newest = newest
        self._held_as = cache(partial(held_as, market))
        self._book = cache(self._book_at_close)

    def position_holding(self, account: int, contract: Contract, day: date, *, is_opening: bool) -> int | None:
        """Returns an opening position that already holds what the account traded, or took over, on that day."""
        for position_day, positions in self._positions.get(account, {}).items():
            # One contract can have several positions on one day, each at its own price.
            if position_day < day or (is_opening and position_day == day):
                continue
            for part in self._held_as(contract, position_day):
                if part in positions:
                    return positions[part]
        return None

    def trade_under(self, account: int, contract: Contract, day: date) -> int | None:
        """Returns a trade by which the account already holds the contract, or a part of it, at the day's close."""
        book = self._book(account, day)
        for part in self._held_as(contract, day):
            if part in book:
                return book[part]
        return None

    @cached_property
    def _contracts(self) -> dict[int, Contract]:
        return stored_contracts(self._market)

    def _live(self) -> QuerySet[Trade]:
        return Trade.objects.filter(pk__lte=self._newest, cancellation=None)

    @cached_property
    def _positions(self) -> dict[int, dict[date, dict[Contract, int]]]:
        """By account, day and contract, an opening position."""
        positions: dict[int, dict[date, dict[Contract, int]]] = defaultdict(lambda: defaultdict(dict))
        rows = self._live().filter(mode=OPENING).values_list("pk", "trade_date", "contract", "buyer", "seller")
        for pk, day, contract_id, buyer, seller in rows:
            for account in (buyer, seller):
                positions[account][day][self._contracts[contract_id]] = pk
        return positions

    def _book_at_close(self, account: int, day: date) -> dict[Contract, int]:
        """The contracts that earlier trades leave open, after their cascades, each with one of those trades."""
        earlier = self._live().filter(Q(trade_date__lt=day) | (Q(trade_date=day) & ~Q(mode=OPENING)))
        net: Counter[Contract] = Counter()
        examples = {}
        for side, sign in (("buyer", 1), ("seller", -1)):
            on_this_side = earlier.filter(**{side: account})
            sums = on_this_side.values_list("contract").annotate(Sum("quantity"), Max("pk"))
            for contract_id, quantity, newest in sums:
                for part in self._held_as(self._contracts[contract_id], day):
                    net[part] += sign * quantity
                    examples[part] = newest
        return {part: examples[part] for part, quantity in net.items() if quantity}
