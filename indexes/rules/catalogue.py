"""The eleven indexes."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from functools import cached_property

from foundation.days import SATURDAY
from foundation.exact import Price, to_decimal, to_price

# Germany and Austria were one price zone until this day (paragraph 12).
GERMAN_SPLIT = date(2018, 10, 1)


class Formula(StrEnum):
    BASE = "base"
    PEAK = "peak"
    SOLAR = "solar"
    EXCESS = "excess"
    GAS = "gas"
    SPREAD = "spread"


class Method(StrEnum):
    """How a published value came about."""

    COMPUTED = "computed"
    APPROXIMATE = "approximate"
    IMPORTED = "imported"
    BACKUP = "backup"


# Values that are marked wherever they show.
DOUBTFUL = (Method.APPROXIMATE, Method.BACKUP)


@dataclass(frozen=True)
class Index:
    code: str
    name: str
    formula: Formula
    paragraph: int | None
    zones: tuple[str, ...] = ()

    @property
    def decimals(self) -> int:
        """Returns how many decimals its values have: two for power and three for gas."""
        return 2 if self.zones else 3

    @cached_property
    def step(self) -> Price:
        """Returns the smallest difference between two of its values."""
        return to_price(to_decimal(1, self.decimals))

    def zones_on(self, day: date) -> tuple[str, ...]:
        """Returns the zones whose prices it needs on a day."""
        if self.zones == ("DE-LU",) and day < GERMAN_SPLIT:
            return ("DE-AT-LU",)
        return self.zones

    def exists_on(self, day: date) -> bool:
        """Returns whether it has a value on a day. A peak index has none at weekends."""
        return self.formula != Formula.PEAK or day.weekday() < SATURDAY


INDEXES = {
    index.code: index
    for index in (
        Index("SPEL-BASE", "SPEL Base", Formula.BASE, 4, ("ES",)),
        Index("PTEL-BASE", "PTEL Base", Formula.BASE, 6, ("PT",)),
        Index("SPEL-PEAK", "SPEL Peak", Formula.PEAK, 5, ("ES",)),
        Index("PTEL-PEAK", "PTEL Peak", Formula.PEAK, 7, ("PT",)),
        Index("IFTR-EP", "IFTR E-P", Formula.EXCESS, 8, ("ES", "PT")),
        Index("IFTR-PE", "IFTR P-E", Formula.EXCESS, 9, ("PT", "ES")),
        Index("SPEL-SOLAR", "SPEL Solar", Formula.SOLAR, 10, ("ES",)),
        Index("DEEL-BASE", "DEEL Base", Formula.BASE, 12, ("DE-LU",)),
        Index("FREL-BASE", "FREL Base", Formula.BASE, 13, ("FR",)),
        Index("PVB-ES", "PVB-ES", Formula.GAS, 14),
        Index("PVBES-TTF", "PVBES-TTF", Formula.SPREAD, None),
    )
}
