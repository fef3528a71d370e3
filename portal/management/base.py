"""What the commands share: arguments, progress on standard error, and refusals without a traceback."""

import gc
import getpass
import os
import re
import sys
import time
from argparse import ArgumentTypeError
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import cast

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import Error as DatabaseError
from django.db import connection

from foundation.errors import Refusal
from foundation.progress import Progress
from portal import environment, snapshots
from tabular import writing
from tabular.dates import parse_date
from tabular.text import BadCell

MOST_WARNINGS = 20
_UNDECODED_BYTE = re.compile("[\udc80-\udcff]")


def day_argument(text: str) -> date:
    """Returns the day that an argument names."""
    try:
        return parse_date(text)
    except BadCell as error:
        raise ArgumentTypeError(str(error)) from None


def add_range(parser: CommandParser) -> None:
    """Adds `--from` and `--to`, which arrive as `first` and `last`."""
    parser.add_argument("--from", dest="first", type=day_argument, metavar="DAY")
    parser.add_argument("--to", dest="last", type=day_argument, metavar="DAY")


def add_output(parser: CommandParser, more_formats: Iterable[str] = ()) -> None:
    """Adds `--format` and `--output`, as `write_table` reads them."""
    formats = [*writing.CONTENT_TYPES, *more_formats]
    parser.add_argument("--format", choices=formats, help="default: as --output ends, else csv")
    parser.add_argument("--output", type=Path, metavar="FILE", help="default: standard output")


def unapplied_migrations() -> bool:
    """Returns whether the database lacks any migration."""
    from django.db.migrations.executor import MigrationExecutor

    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


class PortalCommand(BaseCommand):
    # The checks load every page and the API, which no command needs. CI runs them.
    requires_system_checks = ()
    needs_market = True

    def run_from_argv(self, argv: list[str]) -> None:
        # What is loaded by now lives as long as the process. The collector need not scan it, above all at the exit.
        gc.freeze()
        super().run_from_argv(argv)

    def execute(self, *args: object, **options: object) -> str | None:
        try:
            if self.needs_market and _lacks_its_embedded_market():
                raise not_migrated()
            typed = {name: _as_typed(value) for name, value in options.items()}
            return super().execute(*args, **typed)
        except Refusal as refusal:
            raise CommandError(refusal) from None
        except DatabaseError as error:
            raise database_trouble(error) from None
        except BrokenPipeError:
            # The reader, such as `head`, has had enough.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            sys.exit(1)
        except OSError as error:
            raise CommandError(f"{error.filename or 'Input or output'}: {error.strerror or error}") from None
        except KeyboardInterrupt:
            raise CommandError(
                "Interrupted. What was finished is kept; run it again to go on.", returncode=130
            ) from None

    @property
    def actor(self) -> str:
        """Returns who runs the command, for the audit log."""
        try:
            return f"{_as_typed(getpass.getuser())} (command line)"
        except (KeyError, OSError, ImportError):
            return "command line"

    def warn(self, text: str) -> None:
        """Writes a line to standard error."""
        self.stderr.write(text, style_func=self.style.WARNING)

    def warn_of(self, subject: str, warnings: Sequence[str], verbosity: int) -> None:
        """Writes the first warnings about a subject, or all of them at a higher verbosity."""
        listed = warnings if verbosity > 1 else warnings[:MOST_WARNINGS]
        for warning in listed:
            self.warn(f"{subject}: {warning}")
        if left_out := len(warnings) - len(listed):
            self.warn(f"{subject}: and {left_out} more warnings; -v 2 shows all.")

    @contextmanager
    def progress(self) -> Iterator[Progress]:
        """Shows progress: a bar on a terminal, and elsewhere a line every few seconds."""
        if self.stderr.isatty():
            from rich import console, progress

            columns = (
                progress.BarColumn(),
                progress.MofNCompleteColumn(),
                progress.TextColumn("{task.description}", markup=False),
            )
            with progress.Progress(*columns, console=console.Console(stderr=True), transient=True) as bar:
                task = bar.add_task("")
                yield lambda label, done, total: bar.update(task, description=label[-50:], completed=done, total=total)
            return
        spoke_at = time.monotonic()

        def tell(label: str, done: int, total: int) -> None:
            nonlocal spoke_at
            if time.monotonic() - spoke_at > 5:
                spoke_at = time.monotonic()
                self.warn(f"{done}/{total} {label}")

        yield tell

    def write_table(self, columns: Sequence[str], rows: writing.Rows, options: Mapping[str, object]) -> None:
        """Writes a table to where the options `output` and `format` say, by default as CSV to standard output."""
        output = cast(Path | None, options.get("output"))
        file_format = str(options.get("format") or _format_by_ending(output))
        self.write_file(writing.write(file_format, columns, rows), file_format, output)

    def write_file(self, blocks: Iterable[bytes], file_format: str, output: Path | None) -> None:
        """Writes to the file, or without one to standard output."""
        if output:
            with output.open("wb") as file:
                file.writelines(blocks)
        elif file_format in ("xlsx", "pdf") and self.stdout.isatty():
            what = "PDF" if file_format == "pdf" else "workbook"
            raise Refusal(f"A {what} cannot be shown in a terminal. Give --output FILE.")
        elif buffer := getattr(self.stdout, "buffer", None):
            # Bytes, so that the file is UTF-8 whatever the machine's locale.
            self.stdout.flush()
            buffer.writelines(blocks)
            buffer.flush()
        else:
            for block in blocks:
                self.stdout.write(block.decode(), ending="")


def _format_by_ending(output: Path | None) -> str:
    ending = output.suffix.removeprefix(".").lower() if output else ""
    if ending in ("pdf", "xls", "ods"):
        raise Refusal(f"A .{ending} file cannot be written. End the name in .csv, .xlsx or .json.")
    return ending if ending in writing.CONTENT_TYPES else "csv"


def _as_typed(value: object) -> object:
    """An argument from a terminal that is not in the locale's encoding. A file's name stays as it is."""
    if type(value) is list or type(value) is tuple:
        return type(value)(map(_as_typed, value))
    if not isinstance(value, str) or not _UNDECODED_BYTE.search(value) or os.path.exists(value):
        return value
    typed = value.encode(errors="surrogateescape")
    try:
        return typed.decode()
    except UnicodeError:
        return typed.decode("cp1252", "replace")


def _lacks_its_embedded_market() -> bool:
    is_embedded = connection.settings_dict["NAME"] == settings.PORTAL_DATA_DIR / environment.DATABASE_FILE
    return is_embedded and not environment.has_market(demo=settings.PORTAL_DEMO)


def not_migrated() -> CommandError:
    """Returns the error for a market that is absent or from an older version."""
    place = "The database" if settings.DATABASE_URL else f"The market in {settings.PORTAL_DATA_DIR}"
    return CommandError(f"{place} is not set up, or is from an older version. Run the migrate command first.")


def database_trouble(error: Exception) -> CommandError:
    """Returns the error that explains a database's failure, with its remedy."""
    if snapshots.is_damage(error.__cause__):
        return CommandError(snapshots.Damaged(str(error)))
    try:
        if unapplied_migrations():
            return not_migrated()
    except DatabaseError:
        pass
    return CommandError(f"The database failed: {str(error).strip()}\nNothing is half done; run the command again.")
