"""What an import did with the records that it was given."""

from dataclasses import dataclass, field

from django.utils.translation import gettext as _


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

    def count(self, *, revision: int) -> None:
        """Count a stored record as new or revised."""
        if revision == 1:
            self.added += 1
        else:
            self.revised += 1

    def absorb(self, other: "Outcome") -> None:
        for name, value in vars(other).items():
            setattr(self, name, getattr(self, name) + value)

    def summary(self) -> str:
        counts = {
            _("new"): self.added,
            _("revised"): self.revised,
            _("unchanged"): self.unchanged,
            _("not used"): self.withheld,
            _("incomplete"): self.incomplete,
            _("blank days ignored"): self.blank,
            _("rows skipped"): self.skipped,
        }
        return ", ".join(f"{label}: {count}" for label, count in counts.items() if count) or _("no rows")
