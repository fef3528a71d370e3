"""Prints what an import did."""

from django.core.management.base import CommandError

from portal.importing.importer import Report
from portal.management.base import PortalCommand

MOST_FILES_LISTED = 25


def print_report(command: PortalCommand, report: Report, verbosity: int) -> None:
    """Prints the files that were taken, the warnings, the refusals, and then the counts."""
    taken = [file for file in report.files if not file.refusal]
    lists_all = verbosity > 1 or len(taken) <= MOST_FILES_LISTED
    for file in taken:
        # Among years of daily files, only those with something to say are worth a line.
        if lists_all or file.kind != "omie-daily" or file.outcome.warnings:
            command.stdout.write(file.headline())
        command.warn_of(file.name, file.remarks, verbosity)
    command.warn_of("Indexes", report.indexes.warnings, verbosity)
    for file in report.refused:
        assert file.refusal
        details = [f"  {file.name}: {line}" for line in file.refusal.details]
        command.stderr.write("\n".join([file.headline(), *details]))
    command.stdout.write(report.summary())


def fail_if_refused(report: Report) -> None:
    """Makes the command fail if any file was refused."""
    if report.refused:
        raise CommandError(f"{len(report.refused)} of {len(report.files)} files were refused.")
