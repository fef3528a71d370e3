"""Which prices stand when two sources give the same day."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from indexes.rules.curves import Curve


@dataclass(frozen=True, slots=True)
class Standing:
    """Whether the publisher itself gave the prices, and under which of its revisions if known."""

    first_hand: bool
    revision: int = 0

    def yields_to(self, new: "Standing") -> bool:
        """Returns whether prices of the new standing may replace prices of this one."""
        if not self.first_hand:
            return True
        # A file that has lost its number may be the first revision.
        return new.first_hand and max(new.revision, 1) >= self.revision

    def joined(self, other: "Standing") -> "Standing":
        """Returns the standing of prices that both have given."""
        return Standing(self.first_hand or other.first_hand, max(self.revision, other.revision))


class Verdict(Enum):
    SAME = auto()
    USE = auto()
    OUTRANKED = auto()
    LESS_COMPLETE = auto()
    OLD = auto()


def judge(held: Curve, held_standing: Standing, new: Curve, new_standing: Standing, *, replace: bool) -> Verdict:
    """Returns what to do with new prices for a day that is already held."""
    differs = new.differences(held) > 0
    if not differs and not new.adds_to(held):
        return Verdict.SAME
    if held.is_complete and not new.is_complete:
        return Verdict.LESS_COMPLETE
    if not differs and not held.is_complete and new.quarters.count(None) >= held.quarters.count(None):
        return Verdict.LESS_COMPLETE
    # A day of quarter-hours that was cut off after 24 rows passes for a day of hours.
    if differs and new.minutes > held.minutes and new.prices == held.prices[: len(new.prices)]:
        return Verdict.LESS_COMPLETE
    if not differs or replace or held_standing.yields_to(new_standing):
        return Verdict.USE
    return Verdict.OUTRANKED


def is_later_revision(claim: Standing, before: Sequence[Standing]) -> bool:
    """Returns whether the publisher's numbers prove the prices new, even if they go back to earlier ones."""
    highest = max(standing.revision for standing in before)
    return 0 < highest < claim.revision


def was_replaced(held: Curve, new: Curve, claim: Standing, former: Sequence[tuple[Curve, Standing]]) -> bool:
    """Returns whether the new prices stood before, or their publisher has revised them since.

    That second-hand prices were replaced says nothing against the same prices from the publisher.
    """
    if not new.differences(held):
        return False
    for curve, standing in former:
        if claim.first_hand and not standing.yields_to(claim):
            return True
        is_evidence = standing.first_hand or not claim.first_hand
        if is_evidence and curve.differences(held) and not new.differences(curve):
            return True
    return False
