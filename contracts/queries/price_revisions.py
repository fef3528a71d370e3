"""The revisions of settlement prices: what a file changed, and what undoing it would change."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from django.db.models import Count, QuerySet

from contracts.models import SettlementPrice, UndoneImport
from contracts.queries.market import current_market
from foundation import db
from foundation.exact import Price, price_decimal, to_price
from foundation.fields import units


class PriceKey(NamedTuple):
    day: date
    contract_id: int


class Revision(NamedTuple):
    id: int
    number: int
    # None where the price was withdrawn.
    price: Price | None
    as_twin: bool
    source_id: int


class Fate(StrEnum):
    """What has become of a price that a file stored."""

    STANDS = "stands"
    REVISED = "revised"
    WITHDRAWN = "withdrawn"
    UNDONE = "undone"


class PriceChange(NamedTuple):
    date: date
    contract: str
    before: Decimal | None
    price: Decimal | None
    now: Decimal | None
    state: Fate


@dataclass
class Revisions:
    """Every revision of some days' prices, oldest first, and which of their sources have to do with an undoing."""

    by_key: dict[PriceKey, list[Revision]] = field(default_factory=dict)
    undone_files: set[int] = field(default_factory=set)
    undoings: set[int] = field(default_factory=set)

    def current(self, key: PriceKey) -> Revision | None:
        """Returns the latest revision, which may be a withdrawal."""
        return self.by_key[key][-1] if key in self.by_key else None

    def in_force(self, key: PriceKey) -> list[Revision]:
        """Returns the revisions that would exist if no undone file had ever come."""
        return [
            revision
            for revision in self.by_key[key]
            if revision.source_id not in self.undone_files and revision.source_id not in self.undoings
        ]


def revisions_of(days: Iterable[date]) -> Revisions:
    """Returns all the revisions of these days' prices."""
    by_key: dict[PriceKey, list[Revision]] = defaultdict(list)
    columns = ("day", "contract_id", "pk", "revision", units("price"), "given_as_twin", "source_id")
    for some in db.chunks(set(days)):
        rows = SettlementPrice.objects.filter(day__in=some).order_by("revision").values_list(*columns)
        for day, contract_id, *revision in rows:
            by_key[PriceKey(day, contract_id)].append(Revision(*revision))
    revisions = Revisions(dict(by_key))
    for file_id, undoing_id in UndoneImport.objects.values_list("file", "undoing"):
        revisions.undone_files.add(file_id)
        revisions.undoings.add(undoing_id)
    return revisions


def stored_by(source_id: int) -> QuerySet[SettlementPrice]:
    """Returns the prices that a file added or revised."""
    prices = SettlementPrice.objects.filter(source=source_id)
    return prices.select_related("contract").order_by("day", "contract_id")


def price_counts(source_ids: Sequence[int]) -> dict[int, int]:
    """Returns how many prices each of these files added or revised."""
    prices = SettlementPrice.objects.filter(source__in=source_ids).values_list("source")
    return dict(prices.annotate(count=Count("pk")).order_by())


def price_changes(prices: Sequence[SettlementPrice]) -> Iterator[PriceChange]:
    """Yields each stored price with the one that it replaced, and with what has become of it."""
    revisions = revisions_of(stored.day for stored in prices)
    products = current_market().products
    for stored in prices:
        key = PriceKey(stored.day, stored.contract_id)
        history = revisions.by_key[key]
        places = products[stored.contract.product_id].decimals
        before = next((other.price for other in history if other.number == stored.revision - 1), None)
        price = None if stored.price is None else to_price(stored.price)
        yield PriceChange(
            date=stored.day,
            contract=stored.contract.name,
            before=_in_euros(before, places),
            price=_in_euros(price, places),
            now=_in_euros(history[-1].price, places),
            state=_fate(stored, key, revisions),
        )


def _in_euros(price: Price | None, places: int) -> Decimal | None:
    return None if price is None else price_decimal(price, places)


def _fate(stored: SettlementPrice, key: PriceKey, revisions: Revisions) -> Fate:
    if stored.source_id in revisions.undone_files:
        return Fate.UNDONE
    standing = revisions.in_force(key)[-1]
    if standing.id == stored.pk:
        return Fate.STANDS
    return Fate.WITHDRAWN if standing.price is None else Fate.REVISED
