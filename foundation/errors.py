"""Refusals: errors that name their cause and reach the user without a traceback."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import zip_longest
from operator import attrgetter
from typing import NamedTuple

from foundation.messages import joined
from foundation.messages import message as _
from foundation.wording import some_of, with_aside

_MOST_PROBLEMS = 10_000
MOST_PROBLEMS_SHOWN = 30
# Up to this many rows with one kind of fault are each reported in full.
_HANDFUL = 5
_QUOTED = re.compile(r"[“«][^”»]*[”»]")
# What differs between faults of one kind: quoted values, figures and codes.
_PARTICULARS = re.compile(rf"(?:(?:{_QUOTED.pattern}|(?<!\S)[^\s\d]*\d\S*|\b[A-Z][A-Z-]*\b)[ ,]*)+")


class Refusal(Exception):
    """The portal will not do what was asked, and has changed nothing. Its texts are messages."""

    def __init__(self, message: str, details: Iterable[str] = ()) -> None:
        self.message = message
        self.details = list(details)
        super().__init__(joined("\n  ", [message, *self.details]))


class _Report(NamedTuple):
    line: int
    reason: str
    # How many problems it stands for.
    problems: int = 1

    def with_its_line(self) -> str:
        if not self.line:
            return self.reason
        return _("line {line}: {reason}").format(line=self.line, reason=self.reason)


@dataclass
class _Fault:
    """The problems of one kind."""

    count: int = 0
    first_cases: list[_Report] = field(default_factory=list)
    # The first few different values that the reasons quote.
    values: dict[str, None] = field(default_factory=dict)

    def add(self, line: int, reason: str) -> None:
        self.count += 1
        if len(self.first_cases) < _HANDFUL:
            self.first_cases.append(_Report(line, reason))
        if len(self.values) < _HANDFUL and (quoted := _QUOTED.search(reason)):
            self.values[quoted[0]] = None

    def reports(self) -> list[_Report]:
        """Each case if there are few, and else the first with a count."""
        if self.count <= _HANDFUL:
            return self.first_cases
        cases = sorted(self.first_cases)
        first = cases[0]
        lines = some_of([str(case.line) for case in cases], self.count)
        how_many = _("{count} like this, at lines {lines}") if first.line else _("{count} like this")
        aside = [how_many.format(count=self.count, lines=lines)]
        if other_values := [value for value in self.values if value not in first.reason]:
            aside.append(_("other values include {values}").format(values=", ".join(other_values)))
        return [_Report(first.line, with_aside(first.reason, joined("; ", aside)), self.count)]


class Problems:
    """Collects a file's bad rows, so that all are reported at once, and a fault that repeats only once."""

    def __init__(self) -> None:
        self.count = 0
        self._faults: dict[str, _Fault] = {}

    def add(self, line: int, reason: str) -> None:
        """Keeps one problem. Line 0 is a row that came from a form, not from a file."""
        self.count += 1
        kind = _PARTICULARS.sub("*", reason[:500])
        if kind in self._faults or len(self._faults) < MOST_PROBLEMS_SHOWN:
            self._faults.setdefault(kind, _Fault()).add(line, reason)
        if self.count >= _MOST_PROBLEMS:
            self.refuse_if_any()

    def refuse_if_any(self) -> None:
        """Raises a `Refusal` that lists the problems by line, if there are any."""
        if not self.count:
            return
        reports = sorted(self._reports_to_show(), key=attrgetter("line"))
        details = [report.with_its_line() for report in reports]
        unreported = self.count - sum(report.problems for report in reports)
        if unreported:
            details.append(_("and {count} more").format(count=unreported))
        if self.count >= _MOST_PROBLEMS:
            details.append(_("Reading stopped after {count} problems.").format(count=self.count))
        raise Refusal(_("Nothing was saved. Problems: {count}.").format(count=self.count), details)

    def _reports_to_show(self) -> list[_Report]:
        """Each kind's first report goes before any kind's second, so that no kind is crowded out."""
        reports_by_kind = [fault.reports() for fault in self._faults.values()]
        in_turns: list[_Report] = []
        for one_of_each_kind in zip_longest(*reports_by_kind):
            in_turns.extend(report for report in one_of_each_kind if report)
        return in_turns[:MOST_PROBLEMS_SHOWN]
