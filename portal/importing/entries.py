"""The entries of a job's report."""

from collections.abc import Iterable, Iterator
from typing import NotRequired, TypedDict

from foundation.messages import TERMINAL, worded
from portal.importing.importer import FileResult, Report

MOST_ENTRIES = 200


class _Messages(TypedDict):
    title: str
    lines: list[str]


class ReportEntry(TypedDict):
    # Finished words in the language of the job's starter, for programs that read a job's report.
    title: str
    lines: list[str]
    ok: bool
    # The same as data, which pages word for their reader. An entry that an earlier version stored lacks it.
    messages: NotRequired[_Messages]


def entry(title: str, lines: Iterable[str] = (), *, ok: bool = True) -> ReportEntry:
    """Returns an entry with the first of these lines."""
    first_lines = list(lines)[:MOST_ENTRIES]
    return ReportEntry(
        title=worded(title, TERMINAL),
        lines=[worded(line, TERMINAL) for line in first_lines],
        ok=ok,
        messages=_Messages(title=title, lines=first_lines),
    )


def import_entries(report: Report) -> Iterator[ReportEntry]:
    """Yields an import's summary, and then an entry for each file."""
    yield entry(report.summary(), report.indexes.warnings)
    yield from file_entries(report.files)


def file_entries(files: Iterable[FileResult]) -> Iterator[ReportEntry]:
    """Yields an entry for each of the first files: refused ones, then those with warnings, then the rest."""
    worst_first = sorted(files, key=lambda file: (not file.refusal, not file.outcome.warnings))
    for file in worst_first[:MOST_ENTRIES]:
        lines = file.refusal.details if file.refusal else file.remarks
        yield entry(file.headline(), lines, ok=not file.refusal)
