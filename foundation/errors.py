"""Refusals: errors that name their cause and reach the user without a traceback."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from foundation.wording import some_of

_MOST_PROBLEMS = 10_000
MOST_PROBLEMS_SHOWN = 30
# Up to this many rows with one kind of fault are each reported in full.
_HANDFUL = 5
_QUOTED = re.compile(r"[“«][^”»]*[”»]")
# What differs between faults of one kind: quoted values, figures and codes.
_PARTICULARS = re.compile(rf"(?:(?:{_QUOTED.pattern}|(?<!\S)[^\s\d]*\d\S*|\b[A-Z][A-Z-]*\b)[ ,]*)+")


class Refusal(Exception):
    """The portal will not do what was asked, and has changed nothing."""

    def __init__(self, message: str, details: Iterable[str] = ()) -> None:
        self.message = message
        self.details = list(details)
        super().__init__("\n  ".join([message, *self.details]))


@dataclass
class _Fault:
    count: int = 0
    # The first few lines and reasons.
    cases: list[tuple[int, str]] = field(default_factory=list)
    # The first few different values that the reasons quote.
    values: dict[str, None] = field(default_factory=dict)

    def add(self, line: int, reason: str) -> None:
        self.count += 1
        if len(self.cases) < _HANDFUL:
            self.cases.append((line, reason))
        if len(self.values) < _HANDFUL and (quoted := _QUOTED.search(reason)):
            self.values[quoted[0]] = None

    def reports(self) -> list[tuple[int, str, int]]:
        """Each with its line, its words and the number of problems that it stands for."""
        if self.count <= _HANDFUL:
            return [(line, reason, 1) for line, reason in self.cases]
        line, reason = min(self.cases)
        lines = some_of([str(line) for line, _reason in sorted(self.cases)], self.count)
        words = _("{count} like this, at lines {lines}") if line else _("{count} like this")
        words = words.format(count=self.count, lines=lines)
        if others := [value for value in self.values if value not in reason]:
            words += "; " + _("other values include {values}").format(values=", ".join(others))
        return [(line, f"{reason} ({words})", self.count)]


class Problems:
    """Collects a file's bad rows, so that all are reported at once, and a fault that repeats only once."""

    def __init__(self) -> None:
        self.count = 0
        self._faults: dict[str, _Fault] = {}

    def add(self, line: int, reason: str) -> None:
        """Line 0 is a row that came from a form, not from a file."""
        self.count += 1
        kind = _PARTICULARS.sub("*", reason[:500])
        if kind in self._faults or len(self._faults) < MOST_PROBLEMS_SHOWN:
            self._faults.setdefault(kind, _Fault()).add(line, reason)
        if self.count >= _MOST_PROBLEMS:
            self.refuse_if_any()

    def refuse_if_any(self) -> None:
        if not self.count:
            return
        # Each kind's first report goes before any kind's second, so that no kind is crowded out.
        ranked = [(n, report) for fault in self._faults.values() for n, report in enumerate(fault.reports())]
        kept = sorted(sorted(range(len(ranked)), key=lambda n: ranked[n][0])[:MOST_PROBLEMS_SHOWN])
        shown = [ranked[n][1] for n in kept]
        details = [
            _("line {line}: {reason}").format(line=line, reason=reason) if line else reason
            for line, reason, _count in sorted(shown, key=lambda report: report[0])
        ]
        if rest := self.count - sum(count for _line, _reason, count in shown):
            details.append(_("and {count} more").format(count=rest))
        if self.count >= _MOST_PROBLEMS:
            details.append(_("Reading stopped after {count} problems.").format(count=self.count))
        raise Refusal(_("Nothing was saved. Problems: {count}.").format(count=self.count), details)
