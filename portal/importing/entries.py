"""The entries of a job's report."""

from collections.abc import Iterable, Iterator
from typing import NotRequired, TypedDict

from portal.importing.importer import FileResult, Report

MOST_ENTRIES = 200


class ReportEntry(TypedDict):
    title: str
    lines: list[str]
    ok: bool
    # Absent from an entry that an earlier version stored, whose texts are finished words.
    holds_messages: NotRequired[bool]


def entry(title: str, lines: Iterable[str] = (), *, ok: bool = True) -> ReportEntry:
    """Returns an entry with the first of these lines."""
    return ReportEntry(title=title, lines=list(lines)[:MOST_ENTRIES], ok=ok, holds_messages=True)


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
