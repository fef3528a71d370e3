"""Takes in settlement prices (16th clause; gas 19th)."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext as _

from contracts.models import SettlementPrice
from contracts.operations.listings import contract_ids
from contracts.operations.price_warnings import Key, StripRow, doubts, strip_warnings
from contracts.queries.market import (
    NoSuchContract,
    ProductNotListed,
    current_market,
    find_contract,
    why_not_open,
    why_off_tick,
)
from contracts.queries.names import ContractNeverListed, without_shared_prefix
from contracts.queries.prices import current_prices
from contracts.readers.records import PriceReading
from contracts.rules.market import Contract, Market, Strip
from foundation import clock, db
from foundation.errors import Refusal
from foundation.fields import units
from foundation.operations import Origin, supersede
from foundation.outcome import Outcome, future_warning, instead_of
from foundation.wording import Remarks, said_once

_MOST_CLOSED_SHOWN = 5


@dataclass
class _Given:
    line: int
    price: int
    as_twin: bool


class _Held(NamedTuple):
    id: int
    price: int
    revision: int
    as_twin: bool


def import_prices(reading: PriceReading, origin: Origin, *, replace: bool = False) -> Outcome:
    """Store all of the prices or none. A different price is a new revision; an old one only with `replace`."""
    outcome = Outcome(warnings=list(reading.notes))
    with db.writing():
        market = current_market()
        strips: list[StripRow] = []
        given = _checked(market, reading, outcome, strips)
        ids = contract_ids(market, dict.fromkeys(contract for _day, contract in given))
        days = sorted({day for day, _contract in given})
        held, replaced = _held_on(days), _replaced_on(days)
        changed: dict[Key, _Held | None] = {}
        confirmed, stale = [], []
        for (day, contract), new in given.items():
            old = held.get((day, ids[contract]))
            if old and old.price == new.price:
                outcome.unchanged += 1
                confirmed += [old.id] if old.as_twin and not new.as_twin else []
            elif old and not replace and origin.is_old(replaced=(day, ids[contract], new.price) in replaced):
                stale.append(instead_of(contract.name, day, contract.price(new.price), contract.price(old.price)))
            elif old and new.as_twin and not old.as_twin:
                reading.problems.add(new.line, _two_prices(day, contract, old.price, new.price))
            else:
                changed[day, contract] = old
        reading.problems.refuse_if_any()
        outcome.withhold_old(stale)
        for some in db.chunks(confirmed):
            SettlementPrice.objects.filter(pk__in=some).update(given_as_twin=False)
        rows = []
        for (day, contract), old in changed.items():
            new, revision = given[day, contract], old.revision + 1 if old else 1
            rows.append((day.isoformat(), ids[contract], new.price, new.as_twin, revision, True, origin.source_id()))
            outcome.count(revision=revision)
            if old:
                outcome.warnings.append(
                    _("{subject} on {day} is revised from {old} to {new}.").format(
                        subject=contract.name, day=day, old=contract.price(old.price), new=contract.price(new.price)
                    )
                )
        supersede(SettlementPrice, (old.id for old in changed.values() if old))
        columns = ["day", "contract_id", "price", "given_as_twin", "revision", "current", "source_id"]
        db.insert(SettlementPrice, columns, rows)
        db.restamp("prices")
        outcome.warnings += strip_warnings(market, strips)
        outcome.warnings += doubts(market, list(changed))
        zeros = (f"{c.name}, {day}" for day, c in changed if c.period.days >= 28 and not given[day, c].price)
        outcome.warnings += said_once(_("A month or longer is priced at zero. Is its price missing?"), zeros)
        outcome.warnings += future_warning(((contract.name, day) for day, contract in changed), clock.today())
    return outcome


def _checked(market: Market, reading: PriceReading, outcome: Outcome, strips: list[StripRow]) -> dict[Key, _Given]:
    """The prices under the contracts that own them. Bad rows go to the reading's problems, and strips to `strips`."""
    given: dict[Key, _Given] = {}
    closed: list[tuple[int, str]] = []
    kept = 0
    for line, day, contract, price in _named(market, reading, outcome, closed):
        if isinstance(contract, Strip):
            if not line:
                reading.problems.add(line, _("A PPA strip's price follows from its years'. Enter those."))
            strips.append((day, contract, price))
            outcome.skipped += 1
            continue
        why_closed = None if market.is_priced_on(contract, day) else why_not_open(market, contract, day)
        if why_closed and reading.skips_closed:
            closed.append((line, why_closed))
            continue
        kept += 1
        source = market.price_source(contract)
        first = given.setdefault((day, source), _Given(line, price, as_twin=True))
        first.as_twin &= source is not contract
        reason = why_closed or why_off_tick(contract, price, contract.product.bilateral.tick)
        if not reason and first.price != price:
            reason = _two_prices(day, source, first.price, price)
        if reason:
            reading.problems.add(line, reason)
    cases = [_("line {line}: {reason}").format(line=line, reason=reason) for line, reason in closed]
    if len(closed) > kept and not reading.problems.count:
        reason = _(
            "Nothing was saved. {count} of {total} prices are for a closed day or a contract that was not open. "
            "Are the dates misread? Give their order with --dates."
        )
        raise Refusal(reason.format(count=len(closed), total=len(closed) + kept), cases[:_MOST_CLOSED_SHOWN])
    outcome.skipped += len(closed)
    outcome.warnings += said_once(_("Prices for a closed day or a contract that was not open were skipped."), cases)
    return given


def _named(
    market: Market, reading: PriceReading, outcome: Outcome, closed: list[tuple[int, str]]
) -> Iterator[tuple[int, date, Contract, int]]:
    """The line, day, contract and price of each row that has them. Contracts that never open go to `closed`."""
    names, prefix = without_shared_prefix(market, reading.headers)
    if prefix:
        outcome.warnings.append(_("The headers' shared prefix “{prefix}” was ignored.").format(prefix=prefix))
    found: dict[tuple[str, str], Contract | NoSuchContract] = {}
    unlisted: dict[str, str] = {}
    remarks = Remarks()
    for line, (day, name, price) in reading.rows:
        if price is None:
            outcome.skipped += 1
            if not reading.lists_other_contracts:
                remarks.add(_("Rows without a price were skipped: lines {cases}."), line)
            continue
        key = names.get(name, name), reading.products.get(line, "")
        if is_new := key not in found:
            try:
                found[key] = find_contract(market, *key)
            except NoSuchContract as error:
                found[key] = error
        if isinstance(contract := found[key], Contract):
            yield line, day, contract, price
        elif reading.lists_other_contracts:
            outcome.skipped += 1
        elif isinstance(contract, ProductNotListed):
            outcome.skipped += 1
            unlisted.setdefault(contract.message, " ".join(reversed(key)).strip()[:40])
        elif isinstance(contract, ContractNeverListed) and reading.skips_closed:
            closed.append((line, contract.message))
        elif is_new or not reading.headers:
            reading.problems.add(line, contract.message)
    outcome.warnings += remarks
    outcome.warnings += said_once(_("Rows of products that the portal does not list were skipped."), unlisted.values())


def _two_prices(day: date, contract: Contract, one: int, other: int) -> str:
    return _("{subject} on {day} is given as both {one} and {other}").format(
        subject=contract.name, day=day, one=contract.price(one), other=contract.price(other)
    )


def _held_on(days: list[date]) -> dict[tuple[date, int], _Held]:
    columns = ("day", "contract_id", "pk", units("price"), "revision", "given_as_twin")
    return {
        (day, contract_id): _Held(*rest)
        for chunk in db.chunks(days)
        for day, contract_id, *rest in current_prices().filter(day__in=chunk).values_list(*columns)
    }


def _replaced_on(days: list[date]) -> set[tuple[date, int, int]]:
    """The day, contract and price of each revision that no longer stands."""
    former = SettlementPrice.objects.filter(current=False).values_list("day", "contract_id", units("price"))
    return {row for chunk in db.chunks(days) for row in former.filter(day__in=chunk)}
