"""A row's contract and size, from cells as people write them."""

from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from django.utils.translation import gettext as _

from contracts.queries.market import ProductMissing, current_market, find_contract, find_product
from contracts.rules.market import Contract, Market
from foundation.errors import Refusal
from foundation.exact import LARGEST_QUANTITY
from settlement.readers.book_columns import SIZE_PLACES, UNITS
from settlement.rules.sizes import Unit, in_contracts, size_of_one, unrounded
from tabular.reading import NO_VALUE
from tabular.sheets import Cell
from tabular.text import fold, not_one_of

_SYMBOLS = {Unit.CONTRACTS: "", Unit.MW: " MW", Unit.MWH: " MWh", Unit.MWH_A_DAY: " MWh/d"}


class Sizer:
    """Serves one file. `units` are those of its size columns, and `product` is for rows that name none."""

    def __init__(self, units: Sequence[Unit], product: str, *, has_unit_column: bool) -> None:
        self._market, self._units, self._product = current_market(), units, product
        self._has_unit_column = has_unit_column
        self._only_counts = list(units) == [Unit.CONTRACTS] and not has_unit_column
        self._contract = lru_cache(maxsize=20_000)(self._find)
        self.read = lru_cache(maxsize=100_000)(self._read)

    def _read(self, cell: Cell, product: str, unit: str, *sizes: int | None) -> tuple[str, int, bool]:
        """The contract's name, the signed number of contracts, and whether the sizes differ in sign."""
        contract = self._contract(cell, product)
        if isinstance(contract, str):
            raise Refusal(contract)
        if self._only_counts and (count := sizes[0]) is not None:
            return contract.name, count, False
        if self._has_unit_column and (fold(unit) not in UNITS or "mw/h" in unit.lower()):
            raise Refusal(not_one_of(unit, ("MW", "MWh", "MWh/d", "lots")))
        units = [UNITS[fold(unit)]] if self._has_unit_column else self._units
        scales = [1 if own == Unit.CONTRACTS and not self._has_unit_column else 10**SIZE_PLACES for own in self._units]
        given = {u: Fraction(size, n) for u, size, n in zip(units, sizes, scales, strict=True) if size is not None}
        if len(given) > 1 and Unit.MWH in given:
            own, size = next(pair for pair in given.items() if pair[0] != Unit.MWH)
            given[Unit.MWH] = unrounded(given[Unit.MWH], _count(size, own, contract), contract)
        counts = [_count(size, own, contract) for own, size in given.items()]
        if not counts:
            raise Refusal(_("the row has no size"))
        if len(set(map(abs, counts))) > 1:
            shown = ", ".join(f"{_shown(*size)} = {count}" for size, count in zip(given.items(), counts, strict=True))
            reason = _("the sizes disagree, in contracts of {contract}: {sizes}")
            raise Refusal(reason.format(contract=contract.name, sizes=shown))
        return contract.name, min(counts), len(set(counts)) > 1

    def _find(self, cell: Cell, product: str) -> Contract | str:
        """The contract, or why there is none."""
        market, product = self._market, "" if product.lower() in NO_VALUE else product
        with suppress(Refusal):
            # A whole name outranks the file's usual product, and a word such as “Power” beside it says nothing.
            contract = find_contract(market, cell)
            if not _is_product(market, product):
                return contract
        try:
            return find_contract(market, cell, product or self._product)
        except Refusal as refusal:
            return refusal.message


def _is_product(market: Market, text: str) -> bool:
    with suppress(Refusal):
        return bool(text and find_product(market, text))
    return False


def lacks_product(cell: Cell) -> bool:
    """Whether the cell is only a period."""
    try:
        find_contract(current_market(), cell)
    except Refusal as refusal:
        return isinstance(refusal, ProductMissing)
    return False


def _count(size: Fraction, unit: Unit, contract: Contract) -> int:
    count = in_contracts(size, unit, contract)
    if count is not None and count.denominator == 1 and abs(count.numerator) <= LARGEST_QUANTITY:
        return count.numerator
    shown = {"size": _shown(unit, size), "contract": contract.name}
    if count is None:
        reason = _("{size}: {contract} is not sized in that unit; power is in MW, and gas in MWh a day")
        raise Refusal(reason.format(**shown))
    if count.denominator != 1:
        reason = _("{size} is no whole number of contracts: one {contract} is {one}")
        raise Refusal(reason.format(**shown, one=_shown(unit, size_of_one(contract, unit) or Fraction())))
    reason = _("{size} of {contract} is more than {limit} contracts")
    raise Refusal(reason.format(**shown, limit=LARGEST_QUANTITY))


def _shown(unit: Unit, size: Fraction) -> str:
    return f"{Decimal(size.numerator) / size.denominator:f}{_SYMBOLS[unit]}"
