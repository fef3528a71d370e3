"""Prints what an import did."""

from django.core.management.base import CommandError

from portal.importing.importer import Report
from portal.management.base import PortalCommand

MOST_FILES_LISTED = 25


def print_report(command: PortalCommand, report: Report, verbosity: int) -> None:
    taken = [file for file in report.files if not file.refusal]
    for file in taken:
        # Among years of daily files, only those with something to say are worth a line.
        if verbosity > 1 or len(taken) <= MOST_FILES_LISTED or file.kind != "omie-daily" or file.outcome.warnings:
            command.stdout.write(file.headline())
        command.warn_of(file.name, file.remarks, verbosity)
    command.warn_of("Indexes", report.indexes.warnings, verbosity)
    for file in report.refused:
        assert file.refusal
        command.stderr.write("\n".join([file.headline(), *(f"  {file.name}: {line}" for line in file.refusal.details)]))
    command.stdout.write(report.summary())


def fail_if_refused(report: Report) -> None:
    if report.refused:
        raise CommandError(f"{len(report.refused)} of {len(report.files)} files were refused.")
