"""A row's contract and size, from cells as people write them."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from contracts.queries.market import ProductMissing, current_market, find_contract
from contracts.rules.market import Contract
from foundation.days import DAY
from foundation.errors import Refusal
from foundation.exact import LARGEST_QUANTITY, ONE_MWH
from foundation.messages import labelled
from foundation.messages import message as _
from settlement.readers.book_columns import SIZE_PLACES
from settlement.readers.book_contracts import ContractFinder, Naming
from settlement.rules.sizes import Unit, in_contracts, size_of_one, unrounded
from tabular.layouts import Choices, Unclear
from tabular.reading import NO_VALUE
from tabular.sheets import Cell

_SYMBOLS = {Unit.CONTRACTS: "", Unit.MW: " MW", Unit.MWH: " MWh", Unit.MWH_A_DAY: " MWh/d"}


class Size(NamedTuple):
    contract: str
    # Negative for a sale, where no column gives the side.
    quantity: int
    signs_differ: bool


class Sizer:
    """Serves one file. `units` are those of its size columns, and `product` is for rows that name none.

    `energy` is what a person has said of the MWh of positions in delivery: `open`, `whole` or nothing.
    `contracts` knows the rest of what a person has said, and then stands in for `product`.
    """

    def __init__(
        self,
        units: Sequence[Unit],
        product: str,
        *,
        has_unit_column: bool,
        energy: str = "",
        contracts: ContractFinder | None = None,
    ) -> None:
        self._contracts = contracts or ContractFinder(Choices(product=product))
        self._units = units
        self._energy = energy
        self._has_unit_column = has_unit_column
        self._only_counts = list(units) == [Unit.CONTRACTS] and not has_unit_column
        self.read = lru_cache(maxsize=100_000)(self._read)

    def _read(
        self, cell: Cell | Naming, product: str, unit: str, *sizes: int | None, held_on: date | None = None
    ) -> Size:
        """`held_on` is the day of an opening position."""
        contract = self._contracts.find(cell if isinstance(cell, Naming) else Naming(cell, product))
        if self._only_counts and sizes[0] is not None:
            return Size(contract.name, sizes[0], signs_differ=False)
        given = self._sizes_by_unit(unit, sizes)
        if held_on and Unit.MWH in given and contract.period.first <= held_on < contract.period.last:
            given[Unit.MWH] = self._whole_energy(given, contract, held_on)
        if Unit.MWH in given:
            count = _count_beside_energy(given, contract)
            if count is not None:
                given[Unit.MWH] = unrounded(given[Unit.MWH], count, contract)
        counts = [_count(size, its_unit, contract) for its_unit, size in given.items()]
        if not counts:
            raise Refusal(_("the row has no size"))
        if len(set(map(abs, counts))) > 1:
            raise Refusal(_sizes_disagree(given, contract))
        return Size(contract.name, min(counts), signs_differ=len(set(counts)) > 1)

    def _sizes_by_unit(self, unit_word: str, sizes: Sequence[int | None]) -> dict[Unit, Fraction]:
        if self._has_unit_column and unit_word.lower() in NO_VALUE:
            raise Refusal(labelled("unit", _("the cell is empty")))
        units = [self._contracts.glossary.unit(unit_word)] * len(sizes) if self._has_unit_column else self._units
        given: dict[Unit, Fraction] = {}
        for unit, size in zip(units, sizes, strict=True):
            is_count = unit == Unit.CONTRACTS and not self._has_unit_column
            if size is None:
                continue
            exact = Fraction(size, 1 if is_count else 10**SIZE_PLACES)
            if abs(given.setdefault(unit, exact)) != abs(exact):
                raise Refusal(_("the row has two different sizes in one unit"))
        return given

    def _whole_energy(self, given: dict[Unit, Fraction], contract: Contract, day: date) -> Fraction:
        """The MWh of a position in delivery over its whole period. The row may give only those that are still open."""
        mwh = given[Unit.MWH]
        open_volume = contract.product.volume(day + DAY, contract.period.last)
        if self._energy == "whole" or not mwh or open_volume in (0, contract.nominal):
            return mwh
        one_open = Fraction(open_volume, ONE_MWH)
        count = _count_beside_energy(given, contract)
        if count is not None:
            signed_count = abs(count) if mwh > 0 else -abs(count)
            # A sheet may round to whole MWh.
            fits_open = abs(mwh - signed_count * one_open) <= Fraction(1, 2)
            return signed_count * _one_whole(contract) if fits_open else mwh
        if self._energy == "open":
            return mwh * contract.nominal / open_volume
        if (mwh / one_open).denominator == 1:
            reason = _(
                "{contract} is in delivery on {day}, so {size} could be the energy that is still open, or that of its "
                "whole period. Say which with {choice.energy}."
            )
            raise Unclear(reason.format(contract=contract.name, day=day, size=_with_symbol(Unit.MWH, mwh)), "energy")
        return mwh


def _count_beside_energy(given: dict[Unit, Fraction], contract: Contract) -> int | None:
    """The number of contracts by a size that is not in MWh, if the row has one."""
    for unit, size in given.items():
        if unit != Unit.MWH:
            return _count(size, unit, contract)
    return None


def _sizes_disagree(given: dict[Unit, Fraction], contract: Contract) -> str:
    sizes = [f"{_with_symbol(unit, size)} = {_count(size, unit, contract)}" for unit, size in given.items()]
    reason = _("the sizes disagree, in contracts of {contract}: {sizes}")
    return reason.format(contract=contract.name, sizes=", ".join(sizes))


def _one_whole(contract: Contract) -> Fraction:
    return Fraction(contract.nominal, ONE_MWH)


def lacks_product(cell: Cell) -> bool:
    """Returns whether the cell is only a period."""
    try:
        find_contract(current_market(), cell)
    except Refusal as refusal:
        return isinstance(refusal, ProductMissing)
    return False


def _count(size: Fraction, unit: Unit, contract: Contract) -> int:
    count = in_contracts(size, unit, contract)
    if count is not None and count.denominator == 1 and abs(count.numerator) <= LARGEST_QUANTITY:
        return count.numerator
    slots = {"size": _with_symbol(unit, size), "contract": contract.name}
    if count is None:
        reason = _("{size}: {contract} is not sized in that unit; power is in MW, and gas in MWh a day")
        raise Refusal(reason.format(**slots))
    if count.denominator != 1:
        reason = _("{size} is no whole number of contracts: one {contract} is {one}")
        raise Refusal(reason.format(**slots, one=_with_symbol(unit, size_of_one(contract, unit) or Fraction())))
    reason = _("{size} of {contract} is more than {limit} contracts")
    raise Refusal(reason.format(**slots, limit=LARGEST_QUANTITY))


def _with_symbol(unit: Unit, size: Fraction) -> str:
    return f"{Decimal(size.numerator) / size.denominator:f}{_SYMBOLS[unit]}"
