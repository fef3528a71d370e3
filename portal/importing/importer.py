"""Imports files, each whole or not at all; one bad file does not stop the others."""

import logging
import time
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

from contracts.operations.prices import import_prices
from contracts.readers.records import PriceReading
from foundation import db
from foundation.errors import Refusal
from foundation.messages import joined, labelled
from foundation.messages import message as _
from foundation.operations import Origin, audit
from foundation.outcome import Outcome
from foundation.progress import Progress, silent
from foundation.wording import with_aside
from indexes.operations.gas import import_quotes
from indexes.operations.publishing import import_values, publish_pending
from indexes.operations.spot import import_curves
from indexes.readers.records import GasReading, IndexReading, SpotReading
from portal.importing.files import Entry, is_bundle, unpack
from portal.importing.recognition import KINDS, Reading, understand
from portal.importing.samples import SampleRow, sample_of, span_of
from risk.operations.agreement_import import import_agreements
from risk.operations.profile_files import ProfileFile, packed
from risk.operations.profiles import ProfileStore
from risk.readers.agreement_table import AgreementReading
from risk.readers.profile_table import ProfileReading
from risk.rules.sketch import Sketch, sketch_of
from settlement.operations.trade_preview import Previewed
from settlement.operations.trade_questions import Question
from settlement.operations.trades import import_trades
from settlement.queries.state import Accounts
from settlement.readers.trade_table import TradeReading
from settlement.rules.answers import Answers
from tabular import limits
from tabular.documents import Document
from tabular.layouts import Choices, Layout, Unclear

logger = logging.getLogger(__name__)
_CURVES_A_TRANSACTION = 1000
_MOST_NAMES = 20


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
        names = ", ".join(title[:60] for title in unread[:_MOST_NAMES])
        if len(unread) > _MOST_NAMES:
            names += " …"
        return [_("Columns not read: {names}.").format(names=names), *self.outcome.warnings]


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
            names = ", ".join(entry.name for entry in entries[:_MOST_NAMES])
            audit(options.actor, "import", f"{len(entries)}: {names}".encode(errors="replace").decode())
    logger.info("imported %d files in %.3f s", len(importer.report.files), time.monotonic() - started)
    return importer.report


class _WaitingCurves(NamedTuple):
    reading: SpotReading
    origin: Origin
    result: FileResult


class _WaitingFile(NamedTuple):
    reading: IndexReading | TradeReading
    origin: Origin
    result: FileResult


class _WaitingProfile(NamedTuple):
    file: ProfileFile
    origin: Origin
    result: FileResult


class _WaitingAgreements(NamedTuple):
    reading: AgreementReading
    origin: Origin
    result: FileResult


class _UnclearProfile(NamedTuple):
    question: Unclear
    choices: Choices
    result: FileResult


class _Importer:
    """Prices are stored first and trades last, whatever their order, since price limits need prices."""

    def __init__(self, options: Options) -> None:
        self.report = Report()
        self._options = options
        self._choices = replace(options.choices, zone=options.choices.zone or options.zone)
        self._curves: list[_WaitingCurves] = []
        self._curve_count = 0
        self._later: list[_WaitingFile] = []
        self._profiles: list[_WaitingProfile] = []
        self._unclear_profiles: list[_UnclearProfile] = []
        self._agreements: list[_WaitingAgreements] = []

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
                reading = self._read(document, choices, result)
            self._route(reading, Origin(document.base_name, self._options.actor, document.sha256), result)
        except Refusal as refusal:
            result.refusal = _without_frames(refusal)
            if isinstance(refusal, Unclear) and "profile" in (choices.kind, result.kind):
                self._unclear_profiles.append(_UnclearProfile(refusal, choices, result))
        self.report.files.append(result)

    def _read(self, document: Document, choices: Choices, result: FileResult) -> Reading:
        """Gives `result` as much as was understood, even where it then raises `Refusal`."""
        understood = understand(document, choices)
        result.kind = understood.kind
        result.layout = understood.layout
        reading = understood.reading
        if reading is None:
            raise understood.refusal or AssertionError
        if self._options.check:
            self._options.check(result.kind, reading)
        is_of_a_member = isinstance(reading, TradeReading | ProfileReading | AgreementReading)
        if self._options.own_accounts is not None and not is_of_a_member:
            reason = _(
                "You can upload trades, opening positions, profiles and agreements, but this file holds: {kind}."
            )
            raise Refusal(reason.format(kind=KINDS[result.kind]))
        result.span = span_of(reading)
        if self._options.dry_run:
            result.sample = sample_of(reading)
            if isinstance(reading, ProfileReading):
                result.sketch = sketch_of(reading.days, reading.typical_year, sum(map(bool, reading.meters)))
        return reading

    def _route(self, reading: Reading, origin: Origin, result: FileResult) -> None:
        if isinstance(reading, SpotReading):
            self._curves.append(_WaitingCurves(reading, origin, result))
            self._curve_count += len(reading.curves)
            if self._curve_count >= _CURVES_A_TRANSACTION:
                self.store_curves()
        elif isinstance(reading, GasReading):
            result.outcome = import_quotes(reading, origin, replace=self._options.replace)
        elif isinstance(reading, PriceReading):
            with_doubts = self._options.with_price_doubts
            result.outcome = import_prices(reading, origin, replace=self._options.replace, with_doubts=with_doubts)
            if result.outcome.changes:
                self._note_source(origin, result)
        elif isinstance(reading, ProfileReading):
            self._profiles.append(_WaitingProfile(packed(reading), origin, result))
        elif isinstance(reading, AgreementReading):
            self._agreements.append(_WaitingAgreements(reading, origin, result))
        else:
            self._later.append(_WaitingFile(reading, origin, result))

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
        """Stores index values and trades, then profiles, whose account trades may create, and then their agreements."""
        for file in self._later:
            try:
                self._store(file, progress)
            except Refusal as refusal:
                file.result.refusal = refusal
        self._store_profiles(progress)
        self._store_agreements()

    def _store_profiles(self, progress: Progress) -> None:
        options = self._options
        store = ProfileStore(options.own_accounts, replace=options.replace, create_accounts=options.create_accounts)
        for question, choices, result in self._unclear_profiles:
            try:
                store.ask(question, choices, result.name)
            except Refusal as refusal:
                result.refusal = refusal
        for done, (file, origin, result) in enumerate(self._profiles):
            progress(result.name, done, len(self._profiles))
            try:
                result.outcome = store.store(file, origin)
            except Refusal as refusal:
                result.refusal = _without_frames(refusal)
            if result.outcome.changes:
                self._note_source(origin, result)
        store.report_on_meters()

    def _store_agreements(self) -> None:
        options = self._options
        for reading, origin, result in self._agreements:
            try:
                result.outcome = import_agreements(reading, origin, options.own_accounts, replace=options.replace)
            except Refusal as refusal:
                result.refusal = _without_frames(refusal)
            if result.outcome.changes:
                self._note_source(origin, result)

    def _store(self, file: _WaitingFile, progress: Progress) -> None:
        reading, origin, result = file
        if isinstance(reading, IndexReading):
            result.outcome = import_values(reading, origin, replace=self._options.replace)
            if result.outcome.added:
                self._note_source(origin, result)
        else:
            self._store_trades(reading, origin, result, progress)

    def _store_trades(self, reading: TradeReading, origin: Origin, result: FileResult, progress: Progress) -> None:
        options = self._options
        choices = result.layout.choices if result.layout else Choices()
        # It is filled as the rows are read, and so holds the first ones even if the file is refused.
        sample: list[Previewed] = []
        result.sample = sample
        result.outcome = import_trades(
            reading,
            origin,
            create_accounts=options.create_accounts,
            progress=progress,
            override_limit=options.override_limit,
            replace=options.replace,
            own_accounts=options.own_accounts,
            sample=sample if options.dry_run else None,
            answers=Answers.from_words(choices.answer, choices.rows),
            questions=result.questions,
        )
        result.span = result.outcome.span
        if result.outcome.changes:
            self._note_source(origin, result)

    def _note_source(self, origin: Origin, result: FileResult) -> None:
        if not self._options.dry_run:
            result.source_id = origin.source_id()


def _without_frames(refusal: Refusal) -> Refusal:
    """A traceback would keep all of a refused file in memory until the import ends."""
    refusal.__context__ = None
    return refusal.with_traceback(None)
