"""Sorts the rows of a file of settlement prices: those to store, those to skip, and those that refuse the file."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from contracts.operations.price_names import ContractFinder, NotWanted, UnknownWords
from contracts.operations.price_warnings import Key, StripRow
from contracts.queries.market import NoSuchContract, ProductNotListed, why_not_open, why_off_tick
from contracts.queries.names import ContractNeverListed
from contracts.readers.records import PriceReading
from contracts.rules.market import Contract, Market, Strip
from foundation.errors import Refusal
from foundation.exact import Price
from foundation.messages import joined
from foundation.messages import message as _
from foundation.wording import Remarks, said_once
from tabular.doubts import unclear
from tabular.layouts import Doubt

_MOST_CLOSED_SHOWN = 5
_MOST_QUESTIONS = 30


@dataclass
class GivenPrice:
    line: int
    price: Price
    # Given only under the name of a product that takes this contract's prices.
    as_twin: bool


@dataclass
class SortedRows:
    # Under the contracts that own them.
    given: dict[Key, GivenPrice] = field(default_factory=dict)
    strips: list[StripRow] = field(default_factory=list)
    skipped: int = 0
    warnings: list[str] = field(default_factory=list)


class _Row(NamedTuple):
    line: int
    day: date
    contract: Contract
    price: Price


def sort_rows(market: Market, reading: PriceReading) -> SortedRows:
    """Returns the prices to store, and says what was skipped. Bad rows go to the reading's problems."""
    return _Sorter(market, reading).sort()


def two_prices(day: date, contract: Contract, one: Price, other: Price) -> str:
    """Returns the words for a contract that has two prices on one day."""
    return _("{subject} on {day} is given as both {one} and {other}").format(
        subject=contract.name, day=day, one=contract.price(one), other=contract.price(other)
    )


class _Sorter:
    def __init__(self, market: Market, reading: PriceReading) -> None:
        self._market = market
        self._reading = reading
        # OMIP knows better than our rules what was open, so its own files are never refused for that.
        self._skips_closed = reading.skips_closed or reading.lists_other_contracts
        self._sorted = SortedRows()
        self._remarks = Remarks()
        self._taken = 0
        self._unpriced = 0
        self._unlisted = 0
        self._unwanted = 0
        self._unlisted_names: dict[str, str] = {}
        self._closed: list[str] = []

    def sort(self) -> SortedRows:
        for row in self._named_rows():
            self._take(row)
        self._refuse_if_mostly_closed()
        not_taken = self._unpriced + self._unlisted + self._unwanted
        self._sorted.skipped = not_taken + len(self._closed) + len(self._sorted.strips)
        if self._sorted.skipped and not self._taken:
            self._sorted.warnings.append(self._why_all_were_skipped())
        else:
            self._sorted.warnings += self._skipped_rows()
        return self._sorted

    def _named_rows(self) -> Iterator[_Row]:
        """The rows that have a price and name a contract."""
        reading = self._reading
        finder = ContractFinder(self._market, reading)
        if finder.prefix:
            note = _("The headers' shared prefix “{prefix}” was ignored.")
            self._sorted.warnings.append(note.format(prefix=finder.prefix))
        unknown: dict[str, Doubt] = {}
        reported: set[NoSuchContract] = set()
        for line, (day, name, price) in reading.rows:
            if price is None:
                self._unpriced += 1
                if not reading.lists_other_contracts:
                    self._remarks.add(_("Rows without a price were skipped: lines {cases}."), line)
                continue
            contract = finder.find(line, name)
            if isinstance(contract, Contract):
                yield _Row(line, day, contract, price)
            elif self._skips(line, name, contract):
                continue
            elif isinstance(contract, UnknownWords) and reading.skips_closed:
                if len(unknown) < _MOST_QUESTIONS:
                    unknown.setdefault(contract.doubt.subject, contract.doubt)
            elif contract not in reported or not reading.headers:
                reading.problems.add(line, contract.message)
                reported.add(contract)
        if unknown:
            raise unclear(list(unknown.values()))

    def _skips(self, line: int, name: str, why: NoSuchContract) -> bool:
        """Counts a row that names no contract, if that is no fault."""
        if self._reading.lists_other_contracts:
            self._unlisted += 1
            self._unlisted_names[name] = name[:40]
        elif isinstance(why, ProductNotListed):
            self._unlisted += 1
            product = self._reading.products.get(line, "")
            self._unlisted_names.setdefault(why.message, f"{product} {name}".strip()[:40])
        elif isinstance(why, NotWanted):
            self._unwanted += 1
            self._remarks.add(_("Prices were skipped as you asked: lines {cases}."), line)
        elif isinstance(why, ContractNeverListed) and self._skips_closed:
            self._skip_closed(line, why.message)
        else:
            return False
        return True

    def _take(self, row: _Row) -> None:
        line, day, contract, price = row
        market = self._market
        problems = self._reading.problems
        if isinstance(contract, Strip):
            if not line:
                problems.add(
                    line, _("A PPA strip's price follows from the prices of its years. Enter those prices instead.")
                )
            self._sorted.strips.append(StripRow(day, contract, price))
            return
        why_closed = None if market.is_priced_on(contract, day) else why_not_open(market, contract, day)
        if why_closed and self._skips_closed:
            self._skip_closed(line, why_closed)
            return
        self._taken += 1
        owner = market.price_source(contract)
        first = self._sorted.given.setdefault((day, owner), GivenPrice(line, price, as_twin=True))
        if owner is contract:
            first.as_twin = False
        reason = why_closed or why_off_tick(contract, price, contract.product.bilateral.tick)
        if not reason and first.price != price:
            reason = two_prices(day, owner, first.price, price)
        if reason:
            problems.add(line, reason)

    def _skip_closed(self, line: int, reason: str) -> None:
        self._closed.append(_("line {line}: {reason}").format(line=line, reason=reason))

    def _refuse_if_mostly_closed(self) -> None:
        """Only in people's tables can the day and the month be read the wrong way round."""
        closed = len(self._closed)
        if closed <= self._taken or self._reading.lists_other_contracts or self._reading.problems.count:
            return
        reason = _(
            "Nothing was saved. {count} of {total} prices are for a closed day or a contract that was not open. "
            "Are the dates misread? Give their order with {choice.dates}."
        )
        if closed == 1:
            reason = _(
                "Nothing was saved. The only price is for a closed day or a contract that was not open. "
                "Is the date misread? Give its order with {choice.dates}."
            )
        raise Refusal(reason.format(count=closed, total=closed + self._taken), self._closed[:_MOST_CLOSED_SHOWN])

    def _why_all_were_skipped(self) -> str:
        sentences = [_("No price was stored, because every row was skipped.")]
        if self._unpriced and self._reading.lists_other_contracts:
            sentences.append(_("Rows without a price: {count}.").format(count=self._unpriced))
        if strips := self._sorted.strips:
            sentences.append(_("Rows of PPA strips, which are only checked: {count}.").format(count=len(strips)))
        return joined(" ", [*sentences, *self._skipped_rows()])

    def _skipped_rows(self) -> list[str]:
        unlisted = _("Rows of products that the portal does not list were skipped.")
        if self._reading.lists_other_contracts:
            unlisted = _("Contracts that the portal does not list were skipped.")
        return [
            *self._remarks,
            *said_once(unlisted, self._unlisted_names.values()),
            *said_once(_("Prices for a closed day or a contract that was not open were skipped."), self._closed),
        ]
