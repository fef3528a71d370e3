"""Takes in settlement prices (16th clause; gas 19th)."""

from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext as _

from contracts.models import SettlementPrice
from contracts.operations.listings import contract_ids
from contracts.operations.price_rows import sort_rows, two_prices
from contracts.operations.price_warnings import Key, doubts, strip_warnings
from contracts.queries.market import (
    current_market,
)
from contracts.queries.prices import current_prices
from contracts.readers.records import PriceReading
from foundation import clock, db
from foundation.fields import units
from foundation.operations import Origin, supersede
from foundation.outcome import Outcome, future_warning, instead_of
from foundation.wording import said_once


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
        sorted_rows = sort_rows(market, reading)
        given, strips = sorted_rows.given, sorted_rows.strips
        outcome.skipped = sorted_rows.skipped
        outcome.warnings += sorted_rows.warnings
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
                reading.problems.add(new.line, two_prices(day, contract, old.price, new.price))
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
