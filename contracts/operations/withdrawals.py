"""Takes back wrong settlement prices, one at a time or a whole file. Each step is a new revision."""

from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from contracts.models import SettlementPrice, UndoneImport
from contracts.queries.market import current_market, find_contract
from contracts.queries.price_revisions import PriceKey, Revision, revisions_of, stored_by
from contracts.queries.prices import current_prices
from contracts.rules.market import Strip
from foundation import db
from foundation.errors import Refusal
from foundation.exact import Price, to_price
from foundation.fields import storable
from foundation.messages import message as _
from foundation.models import Source
from foundation.operations import Origin, audit, supersede


@dataclass
class Undoing:
    restored: int = 0
    withdrawn: int = 0
    # A sentence for each price that was changed again after the file, and so is left as it is.
    left: list[str] = field(default_factory=list)

    def summary(self) -> str:
        """Returns the counts in words."""
        text = _(
            "Prices put back: {restored}. Prices withdrawn: {withdrawn}. Prices left as they are, because they "
            "were changed later: {left}."
        )
        return text.format(restored=self.restored, withdrawn=self.withdrawn, left=len(self.left))


class _Reversal(NamedTuple):
    key: PriceKey
    current: Revision
    # What comes back. Nothing does if the file added the price.
    earlier: Revision | None

    @property
    def price(self) -> Price | None:
        return self.earlier.price if self.earlier else None


def withdraw_price(name: str, day: date, reason: str, actor: str) -> str:
    """Leaves a contract without a price on a day. Returns the contract, the day and the withdrawn price, in words."""
    reason = _checked_reason(reason)
    with db.writing():
        market = current_market()
        named = find_contract(market, name)
        if isinstance(named, Strip):
            raise Refusal(
                _(
                    "A PPA strip's price follows from the prices of its years. Withdraw the price of the year that is "
                    "wrong."
                )
            )
        contract = market.price_source(named)
        held = current_prices().filter(day=day, contract__name=contract.name).first()
        if held is None:
            refusal = _("{contract} has no settlement price on {day}, so there is none to withdraw.")
            raise Refusal(refusal.format(contract=contract.name, day=day))
        supersede(SettlementPrice, [held.pk])
        SettlementPrice.objects.create(
            day=day,
            contract_id=held.contract_id,
            price=None,
            reason=reason,
            revision=held.revision + 1,
            source_id=Origin("withdrawal", actor).source_id(),
        )
        db.restamp("prices")
        withdrawn = f"{contract.name}, {day}: {contract.price(to_price(held.price))}"
        audit(actor, "withdraw-price", f"{withdrawn}; {reason}")
    return withdrawn


def undo_prices(source_id: int, reason: str, actor: str, *, dry_run: bool = False) -> Undoing:
    """Puts back the prices that a file revised, and withdraws those that it added. What has changed since is left."""
    reason = _checked_reason(reason)
    with db.writing(dry_run=dry_run):
        file = _undoable_file(source_id)
        reversals, left = _plan(file)
        undoing_id = Origin(f"undo: {file.name}", actor).source_id()
        UndoneImport.objects.create(file=file, undoing_id=undoing_id, reason=reason)
        _store(reversals, reason, undoing_id)
        withdrawn = sum(reversal.price is None for reversal in reversals)
        undoing = Undoing(restored=len(reversals) - withdrawn, withdrawn=withdrawn, left=left)
        counts = f"{undoing.restored} put back, {withdrawn} withdrawn, {len(left)} left"
        audit(actor, "undo-prices", f"import {file.pk}, {file.name}: {counts}; {reason}")
    return undoing


def _checked_reason(reason: str) -> str:
    if not reason.strip():
        raise Refusal(_("Give a reason."))
    return str(storable(reason.strip()))


def _undoable_file(source_id: int) -> Source:
    file = Source.objects.exclude(sha256="").filter(pk=source_id).first()
    if file is None or not stored_by(source_id).exists():
        raise Refusal(_("Import {number} stored no settlement prices.").format(number=source_id))
    if UndoneImport.objects.filter(file=file).exists():
        raise Refusal(_("The prices of {file} are already undone.").format(file=file.name))
    return file


def _plan(file: Source) -> tuple[list[_Reversal], list[str]]:
    """The revisions to make, and the words for the prices that are left."""
    stored = list(stored_by(file.pk).values_list("day", "contract_id", "contract__name"))
    revisions = revisions_of(day for day, _contract_id, _name in stored)
    reversals = []
    left: list[str] = []
    later_sources: dict[int, Source] = {}
    for day, contract_id, name in stored:
        key = PriceKey(day, contract_id)
        # A price from another undone file must not come back, and one that an undoing put back is still this file's.
        *earlier, standing = revisions.in_force(key)
        if standing.source_id == file.pk:
            reversals.append(_Reversal(key, revisions.by_key[key][-1], earlier[-1] if earlier else None))
        elif standing.price is None:
            left.append(_("{contract} on {day} was withdrawn since.").format(contract=name, day=day))
        else:
            if standing.source_id not in later_sources:
                later_sources[standing.source_id] = Source.objects.get(pk=standing.source_id)
            sentence = _("{contract} on {day} was revised since, by {source}.")
            left.append(sentence.format(contract=name, day=day, source=later_sources[standing.source_id]))
    return reversals, left


def _store(reversals: list[_Reversal], reason: str, source_id: int) -> None:
    rows = []
    for reversal in reversals:
        day, contract_id = reversal.key
        as_twin = reversal.earlier is not None and reversal.earlier.as_twin
        revision = reversal.current.number + 1
        rows.append((day.isoformat(), contract_id, reversal.price, as_twin, reason, revision, True, source_id))
    supersede(SettlementPrice, (reversal.current.id for reversal in reversals))
    columns = ["day", "contract_id", "price", "given_as_twin", "reason", "revision", "current", "source_id"]
    db.insert(SettlementPrice, columns, rows)
    db.restamp("prices")
