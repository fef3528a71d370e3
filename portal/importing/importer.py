"""Imports files, each whole or not at all; one bad file does not stop the others."""

import logging
import time
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

from foundation import db
from foundation.errors import Refusal
from foundation.messages import message as _
from foundation.operations import Origin, audit
from foundation.outcome import Outcome
from foundation.progress import Progress, silent
from indexes.operations.publishing import publish_pending
from indexes.operations.spot import import_curves
from indexes.readers import omie_daily
from indexes.readers.records import SpotReading
from portal.importing.files import Entry, is_bundle, unpack
from portal.importing.results import MOST_NAMES, without_frames
from portal.importing.results import FileResult as FileResult
from portal.importing.results import Options as Options
from tabular import limits
from tabular.documents import Document
from tabular.layouts import Choices, Unclear

if TYPE_CHECKING:
    from portal.importing.other_files import OtherFiles

logger = logging.getLogger(__name__)
_CURVES_A_TRANSACTION = 1000


@dataclass
class Report:
    files: list[FileResult] = field(default_factory=list)
    indexes: Outcome = field(default_factory=Outcome)

    @property
    def refused(self) -> list[FileResult]:
        """Returns the files that were refused."""
        return [file for file in self.files if file.refusal]

    def summary(self) -> str:
        """Returns the counts of files and of published index values, as sentences."""
        text = _("Files read: {read}. Refused: {refused}. Index values published: {published}.")
        published = self.indexes.added + self.indexes.revised
        return text.format(read=len(self.files) - len(self.refused), refused=len(self.refused), published=published)


def import_files(entries: Sequence[Entry], options: Options, progress: Progress = silent) -> Report:
    """Imports the files, publishes the indexes that become possible, and returns what came of each file."""
    started = time.monotonic()
    importer = _Importer(options)
    budgets = nullcontext() if options.own_accounts is None else limits.for_members()
    undone_if_dry = db.writing(dry_run=True) if options.dry_run else nullcontext()
    with budgets, undone_if_dry:
        for done, entry in enumerate(entries):
            progress(entry.name, done, len(entries))
            importer.take(entry)
        importer.store_curves()
        importer.report.indexes = publish_pending()
        importer.store_the_rest(progress)
        if any(file.outcome.changes for file in importer.report.files):
            names = ", ".join(entry.name for entry in entries[:MOST_NAMES])
            audit(options.actor, "import", f"{len(entries)}: {names}".encode(errors="replace").decode())
    logger.info("imported %d files in %.3f s", len(importer.report.files), time.monotonic() - started)
    return importer.report


class _WaitingCurves(NamedTuple):
    reading: SpotReading
    origin: Origin
    result: FileResult


class _Importer:
    """Prices are stored first and trades last, whatever their order, since price limits need prices."""

    def __init__(self, options: Options) -> None:
        self.report = Report()
        self._options = options
        self._choices = replace(options.choices, zone=options.choices.zone or options.zone)
        self._curves: list[_WaitingCurves] = []
        self._curve_count = 0
        self._loaded_others: OtherFiles | None = None

    @property
    def _others(self) -> "OtherFiles":
        """Loading every reader takes as long as importing a year of OMIE's files, so it waits until one is needed."""
        if self._loaded_others is None:
            from portal.importing.other_files import OtherFiles

            self._loaded_others = OtherFiles(self._options)
        return self._loaded_others

    def take(self, entry: Entry, *, in_bundle: bool = False) -> None:
        """Reads a file or a zip of files, and stores what need not wait."""
        result = FileResult(entry.name)
        choices = entry.choices or self._choices
        try:
            with limits.for_kind(choices.kind):
                document = entry.load()
                if is_bundle(document):
                    if in_bundle:
                        raise Refusal(_("A zip inside a zip is not opened. Unpack it first."))
                    for member in unpack(document):
                        self.take(member._replace(choices=entry.choices), in_bundle=True)
                    return
                reading = self._read_omie(document, choices, result) or self._others.read(document, choices, result)
            origin = Origin(document.base_name, self._options.actor, document.sha256)
            if isinstance(reading, SpotReading):
                self._keep_curves(_WaitingCurves(reading, origin, result))
            else:
                self._others.take(reading, origin, result)
        except Refusal as refusal:
            result.refusal = without_frames(refusal)
            if isinstance(refusal, Unclear) and "profile" in (choices.kind, result.kind):
                self._others.ask_later(refusal, choices, result)
        self.report.files.append(result)

    def _read_omie(self, document: Document, choices: Choices, result: FileResult) -> SpotReading | None:
        """Reads OMIE's daily file as `OtherFiles.read` would, where the import asks for nothing but its prices."""
        options = self._options
        asks_for_more = options.dry_run or options.check or options.own_accounts is not None or choices.kind
        if asks_for_more or not document.content.startswith(b"MARGINALPDBC"):
            return None
        reading = omie_daily.read(document)
        if reading:
            days = [curve.day for curve in reading.curves]
            result.kind = "omie-daily"
            result.span = (min(days), max(days))
        return reading

    def _keep_curves(self, file: _WaitingCurves) -> None:
        self._curves.append(file)
        self._curve_count += len(file.reading.curves)
        if self._curve_count >= _CURVES_A_TRANSACTION:
            self.store_curves()

    def store_curves(self) -> None:
        """Stores the spot prices that wait, in one transaction."""
        waiting = self._curves
        self._curves = []
        self._curve_count = 0
        if not waiting:
            return
        outcomes = import_curves([(file.reading, file.origin) for file in waiting], replace=self._options.replace)
        for file, outcome in zip(waiting, outcomes, strict=True):
            file.result.outcome = outcome

    def store_the_rest(self, progress: Progress) -> None:
        """Stores the files that waited for the prices."""
        if self._loaded_others:
            self._loaded_others.store_the_rest(progress)
