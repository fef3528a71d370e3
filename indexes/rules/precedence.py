"""Which prices stand when two sources give the same day."""

from dataclasses import dataclass
from enum import Enum, auto

from indexes.rules.curves import Curve


@dataclass(frozen=True, slots=True)
class Standing:
    """Whether the publisher itself gave the prices, and under which of its revisions if known."""

    first_hand: bool
    revision: int = 0

    def yields_to(self, new: "Standing") -> bool:
        if not self.first_hand:
            return True
        return new.first_hand and not 0 < new.revision < self.revision

    def joined(self, other: "Standing") -> "Standing":
        return Standing(self.first_hand or other.first_hand, max(self.revision, other.revision))


class Verdict(Enum):
    SAME = auto()
    USE = auto()
    OUTRANKED = auto()
    LESS_COMPLETE = auto()


def judge(held: Curve, held_standing: Standing, new: Curve, new_standing: Standing, *, replace: bool) -> Verdict:
    differs = new.differences(held) > 0
    if not differs and not new.adds_to(held):
        return Verdict.SAME
    if held.is_complete and not new.is_complete:
        return Verdict.LESS_COMPLETE
    if not differs and new.quarters.count(None) >= held.quarters.count(None) > 0:
        return Verdict.LESS_COMPLETE
    # A day of quarter-hours that was cut off after 24 rows passes for a day of hours.
    if differs and new.minutes > held.minutes and new.prices == held.prices[: len(new.prices)]:
        return Verdict.LESS_COMPLETE
    if not differs or replace or held_standing.yields_to(new_standing):
        return Verdict.USE
    return Verdict.OUTRANKED
