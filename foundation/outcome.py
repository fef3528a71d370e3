"""What an import did with the records that it was given."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date

from foundation.messages import joined, labelled
from foundation.messages import message as _
from foundation.wording import said_once as said_once


def instead_of(subject: str, day: date, given: object, held: object) -> str:
    """Returns the words for a figure that differs from the one held."""
    return _("{subject} on {day}: {given} where {held} is held").format(
        subject=subject, day=day, given=given, held=held
    )


def future_warning(dated: Iterable[tuple[str, date]], latest: date) -> list[str]:
    """Returns a warning that names the subjects which are dated after the latest day that can be known."""
    cases = (f"{subject}, {day}" for subject, day in dated if day > latest)
    return said_once(_("A date lies in the future. Is it mistyped?"), cases)


@dataclass
class Outcome:
    added: int = 0
    revised: int = 0
    unchanged: int = 0
    withheld: int = 0
    incomplete: int = 0
    blank: int = 0
    skipped: int = 0
    warnings: list[str] = field(default_factory=list)
    # The first and last day, where the records are read only as they are stored.
    span: tuple[date, date] | None = None
    # Trades that were cancelled because the file marks them so.
    cancelled: int = 0

    @property
    def changes(self) -> int:
        """Returns how many records were stored, revised or cancelled."""
        return self.added + self.revised + self.cancelled

    def count(self, *, revision: int) -> None:
        """Counts a stored record as new or revised."""
        if revision == 1:
            self.added += 1
        else:
            self.revised += 1

    def withhold_old(self, cases: list[str]) -> None:
        """Counts and reports old input that would have undone a later value."""
        self.withheld += len(cases)
        self.warnings += said_once(
            _(
                "The portal already holds later values, and keeps them. These older ones are used only with "
                "{choice.replace}."
            ),
            cases,
        )

    def absorb(self, other: "Outcome") -> None:
        """Adds another outcome's counts and warnings to its own."""
        for name, value in vars(other).items():
            if name != "span":
                setattr(self, name, getattr(self, name) + value)

    def summary(self) -> str:
        """Returns the counts that are not zero, in words."""
        counts = {
            _("new"): self.added,
            _("revised"): self.revised,
            _("cancelled"): self.cancelled,
            _("unchanged"): self.unchanged,
            _("not used"): self.withheld,
            _("incomplete"): self.incomplete,
            _("blank days ignored"): self.blank,
            _("rows skipped"): self.skipped,
        }
        parts = [labelled(label, count) for label, count in counts.items() if count]
        return joined(", ", parts) if parts else _("no rows")
