"""What an import is asked to do, and what came of each file."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING

from foundation.errors import Refusal
from foundation.messages import joined, labelled
from foundation.messages import message as _
from foundation.outcome import Outcome
from foundation.wording import with_aside
from portal.importing.kinds import KINDS
from tabular.layouts import Choices, Layout

if TYPE_CHECKING:
    from portal.importing.recognition import Reading
    from portal.importing.samples import SampleRow
    from risk.rules.sketch import Sketch
    from settlement.operations.trade_questions import Question
    from settlement.queries.state import Accounts

MOST_NAMES = 20


@dataclass(frozen=True)
class Options:
    actor: str
    create_accounts: bool = False
    zone: str = ""
    replace: bool = False
    dry_run: bool = False
    # Lets a caller refuse a file that is sound, but not the one it asked for.
    check: Callable[[str, Reading], None] | None = None
    # An operator's reason for letting trades pass their price limit.
    override_limit: str = ""
    choices: Choices = field(default_factory=Choices)
    # For a member's own upload: it can hold only trades, positions, profiles and agreements of these accounts.
    own_accounts: Accounts | None = None
    # False where nobody will read the warnings on settlement prices. It changes nothing that is stored or refused.
    with_price_doubts: bool = True


@dataclass
class FileResult:
    name: str
    kind: str = ""
    outcome: Outcome = field(default_factory=Outcome)
    refusal: Refusal | None = None
    layout: Layout | None = None
    # The first and last day, and the first rows as they were understood.
    span: tuple[date, date] | None = None
    sample: Sequence[SampleRow] = field(default_factory=list)
    # Set once something of the file is stored.
    source_id: int | None = None
    # The first rows that may be trades already held.
    questions: list[Question] = field(default_factory=list)
    # Of a profile, in a dry run.
    sketch: Sketch | None = None

    def headline(self) -> str:
        """Returns the file's name, with why it was refused or else its kind, its days and its counts."""
        if self.refusal:
            return _("{file}: refused. {reason}").format(file=self.name, reason=self.refusal.message)
        about = [str(KINDS[self.kind])]
        if self.span:
            first, last = self.span
            about.append(str(first) if first == last else _("{first} to {last}").format(first=first, last=last))
        return labelled(self.name, with_aside(joined(", ", about), self.outcome.summary()))

    @property
    def remarks(self) -> list[str]:
        """Returns all that there is to say of a file that was taken."""
        unread = self.layout.unread if self.layout else []
        if not unread:
            return list(self.outcome.warnings)
        names = ", ".join(title[:60] for title in unread[:MOST_NAMES])
        if len(unread) > MOST_NAMES:
            names += " …"
        return [_("Columns not read: {names}.").format(names=names), *self.outcome.warnings]


def without_frames(refusal: Refusal) -> Refusal:
    """Returns the refusal without its traceback, which would keep the whole file in memory until the import ends."""
    refusal.__context__ = None
    return refusal.with_traceback(None)
