"""Takes in settlement prices (16th clause; gas 19th)."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from contracts.models import SettlementPrice
from contracts.operations.listings import contract_ids
from contracts.operations.price_rows import GivenPrice, sort_rows, two_prices
from contracts.operations.price_warnings import Key, doubts, strip_warnings
from contracts.queries.market import current_market
from contracts.queries.price_revisions import PriceKey, Revision, Revisions, revisions_of
from contracts.readers.records import PriceReading
from contracts.rules.market import Contract, Market
from foundation import clock, db
from foundation.errors import Problems
from foundation.messages import either
from foundation.messages import message as _
from foundation.operations import Origin, supersede
from foundation.outcome import Outcome, future_warning, instead_of
from foundation.repeats import Repeats
from foundation.wording import said_once


class _Offer(NamedTuple):
    """A given price, beside the latest revision that is held."""

    key: PriceKey
    contract: Contract
    new: GivenPrice
    old: Revision | None

    @property
    def day(self) -> date:
        return self.key.day

    @property
    def revision(self) -> int:
        return self.old.number + 1 if self.old else 1


def import_prices(reading: PriceReading, origin: Origin, *, replace: bool = False, with_doubts: bool = True) -> Outcome:
    """Stores all of the prices or none. A different price is a new revision; an old one only with `replace`.

    Without `with_doubts`, it does not look for doubtful prices, which only ever gives warnings.
    """
    with db.writing():
        market = current_market()
        rows = sort_rows(market, reading)
        outcome = Outcome(skipped=rows.skipped, warnings=[*reading.notes, *rows.warnings])
        revisions = revisions_of(day for day, _contract in rows.given)
        offers = _offers(market, rows.given, revisions)
        differing = [offer for offer in offers if offer.old is None or offer.old.price != offer.new.price]
        outcome.unchanged = len(offers) - len(differing)
        changes = differing if replace else _without_old_input(differing, offers, revisions, origin, outcome)
        _check_twins(changes, reading.problems)
        reading.problems.refuse_if_any()
        _confirm_twins(offers)
        _store(changes, origin)
        for change in changes:
            outcome.count(revision=change.revision)
        outcome.warnings += _revised(changes)
        outcome.warnings += strip_warnings(market, rows.strips)
        if with_doubts:
            outcome.warnings += _doubts(market, changes)
    return outcome


def _offers(market: Market, given: dict[Key, GivenPrice], revisions: Revisions) -> list[_Offer]:
    ids = contract_ids(market, dict.fromkeys(contract for _day, contract in given))
    offers = []
    for (day, contract), new in given.items():
        key = PriceKey(day, ids[contract])
        offers.append(_Offer(key, contract, new, revisions.current(key)))
    return offers


def _without_old_input(
    differing: list[_Offer], offers: list[_Offer], revisions: Revisions, origin: Origin, outcome: Outcome
) -> list[_Offer]:
    """Leaves out, and reports, the prices that were revised, withdrawn or undone before."""
    # Undoing a file does not say which of its prices were wrong. A file that corrects it may repeat the others.
    excused = _corrected_files(offers, revisions) | revisions.undoings
    changes, stale, withdrawn, repeated = [], [], [], []
    for offer in differing:
        contract = offer.contract
        old = offer.old
        if old is None:
            changes.append(offer)
            continue
        given_by = {former.source_id for former in revisions.by_key[offer.key] if former.price == offer.new.price}
        price = contract.price(offer.new.price)
        case = f"{contract.name}, {offer.day}: {price}"
        is_excused = old.source_id in revisions.undoings and given_by <= excused
        if not origin.is_old(replaced=bool(given_by) and not is_excused):
            changes.append(offer)
            if given_by and origin.sha256:
                repeated.append(case)
        elif old.price is None:
            withdrawn.append(case)
        else:
            stale.append(instead_of(contract.name, offer.day, price, contract.price(old.price)))
    outcome.withhold_old(stale)
    outcome.withheld += len(withdrawn)
    stay_withdrawn = either(
        _("These prices were withdrawn, and come back only with {choice.replace}."),
        _("These prices were withdrawn. To bring one back, enter it by hand."),
    )
    outcome.warnings += said_once(stay_withdrawn, withdrawn)
    outcome.warnings += said_once(
        _("This file corrects a file that was undone. It repeats these prices of that file."), repeated
    )
    return changes


def _corrected_files(offers: list[_Offer], revisions: Revisions) -> set[int]:
    """The undone files for which some price is now given differently."""
    corrected = set()
    for offer in offers:
        for former in revisions.by_key.get(offer.key, ()):
            if former.source_id in revisions.undone_files and former.price != offer.new.price:
                corrected.add(former.source_id)
    return corrected


def _check_twins(changes: list[_Offer], problems: Problems) -> None:
    """A price under a swap's name cannot revise one that was given as the future's own."""
    for key, contract, new, old in changes:
        if old and old.price is not None and new.as_twin and not old.as_twin:
            problems.add(new.line, two_prices(key.day, contract, old.price, new.price))


def _confirm_twins(offers: list[_Offer]) -> None:
    confirmed = []
    for _key, _contract, new, old in offers:
        if old and old.price == new.price and old.as_twin and not new.as_twin:
            confirmed.append(old.id)
    for some in db.chunks(confirmed):
        SettlementPrice.objects.filter(pk__in=some).update(given_as_twin=False)


def _store(changes: list[_Offer], origin: Origin) -> None:
    rows = []
    for change in changes:
        day, contract_id = change.key
        new = change.new
        rows.append((day.isoformat(), contract_id, new.price, new.as_twin, change.revision, True, origin.source_id()))
    supersede(SettlementPrice, (change.old.id for change in changes if change.old))
    columns = ["day", "contract_id", "price", "given_as_twin", "revision", "current", "source_id"]
    db.insert(SettlementPrice, columns, rows)
    db.restamp("prices")


def _revised(changes: Iterable[_Offer]) -> list[str]:
    repeats = Repeats()
    for key, contract, new, old in changes:
        if old is None or old.price is None:
            continue
        sentence = _("{subject} on {day} is revised from {old} to {new}.").format(
            subject=contract.name, day=key.day, old=contract.price(old.price), new=contract.price(new.price)
        )
        repeats.add(_("Prices that were held are revised."), sentence)
    return repeats.said()


def _doubts(market: Market, changes: list[_Offer]) -> list[str]:
    zeros = [change for change in changes if change.contract.period.days >= 28 and not change.new.price]
    zero_cases = [f"{zero.contract.name}, {zero.day}" for zero in zeros]
    warnings = list(doubts(market, [(change.day, change.contract) for change in changes]))
    warnings += said_once(_("A month or longer is priced at zero. Is its price missing?"), zero_cases)
    warnings += future_warning(((change.contract.name, change.day) for change in changes), clock.today())
    return warnings
