"""Imports files, each whole or not at all; one bad file does not stop the others."""

import logging
import time
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from contracts.operations.prices import import_prices
from contracts.readers.records import PriceReading
from foundation import db
from foundation.errors import Refusal
from foundation.messages import message as _
from foundation.operations import Origin, audit
from foundation.outcome import Outcome
from foundation.progress import Progress, silent
from indexes.operations.gas import import_quotes
from indexes.operations.publishing import import_values, publish_pending
from indexes.operations.spot import import_curves
from indexes.readers.records import GasReading, IndexReading, SpotReading
from portal.importing.files import Entry, is_bundle, unpack
from portal.importing.recognition import KINDS, Reading, understand
from portal.importing.samples import sample_of, span_of
from risk.operations.profiles import import_profile
from risk.readers.profile_table import ProfileReading
from settlement.operations.trade_questions import Question
from settlement.operations.trades import import_trades
from settlement.queries.state import Accounts
from settlement.readers.trade_table import TradeReading
from settlement.rules.answers import Answers
from tabular import limits
from tabular.layouts import Choices, Layout

logger = logging.getLogger(__name__)
_CURVES_A_TRANSACTION = 1000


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
    # For a member's own upload: it can hold only trades, positions and profiles of these accounts.
    own_accounts: Accounts | None = None


@dataclass
class FileResult:
    name: str
    kind: str = ""
    outcome: Outcome = field(default_factory=Outcome)
    refusal: Refusal | None = None
    layout: Layout | None = None
    # The first and last day, and the first rows as they were understood.
    span: tuple[date, date] | None = None
    sample: list[Any] = field(default_factory=list)
    # Set once something of the file is stored.
    source_id: int | None = None
    # The first rows that may be trades already held.
    questions: list[Question] = field(default_factory=list)

    def headline(self) -> str:
        if self.refusal:
            return _("{file}: refused. {reason}").format(file=self.name, reason=self.refusal.message)
        days = ""
        if self.span:
            first, last = self.span
            days = f", {first}" if first == last else ", " + _("{first} to {last}").format(first=first, last=last)
        return f"{self.name}: {KINDS[self.kind]}{days} ({self.outcome.summary()})"

    @property
    def remarks(self) -> list[str]:
        """All that there is to say of a file that was taken."""
        if not (unread := self.layout.unread if self.layout else []):
            return list(self.outcome.warnings)
        names = ", ".join(title[:60] for title in unread[:20]) + " …" * (len(unread) > 20)
        return [_("Columns not read: {names}.").format(names=names), *self.outcome.warnings]


@dataclass
class Report:
    files: list[FileResult] = field(default_factory=list)
    indexes: Outcome = field(default_factory=Outcome)

    @property
    def refused(self) -> list[FileResult]:
        return [file for file in self.files if file.refusal]

    def summary(self) -> str:
        text = _("Files read: {read}. Refused: {refused}. Index values published: {published}.")
        published = self.indexes.added + self.indexes.revised
        return text.format(read=len(self.files) - len(self.refused), refused=len(self.refused), published=published)


def import_files(entries: Sequence[Entry], options: Options, progress: Progress = silent) -> Report:
    started, importer = time.monotonic(), _Importer(options)
    budgets = nullcontext() if options.own_accounts is None else limits.for_members()
    with budgets, db.writing(dry_run=True) if options.dry_run else nullcontext():
        for done, entry in enumerate(entries):
            progress(entry.name, done, len(entries))
            importer.take(entry)
        importer.store_curves()
        importer.report.indexes = publish_pending()
        importer.store_the_rest(progress)
        if any(file.outcome.changes for file in importer.report.files):
            names = ", ".join(entry.name for entry in entries[:20])
            audit(options.actor, "import", f"{len(entries)}: {names}".encode(errors="replace").decode())
    logger.info("imported %d files in %.3f s", len(importer.report.files), time.monotonic() - started)
    return importer.report


def _answers(layout: Layout | None) -> Answers:
    return Answers.from_words(layout.choices.answer, layout.choices.rows) if layout else Answers()


class _Importer:
    """Prices are stored first and trades last, whatever their order, since price limits need prices."""

    def __init__(self, options: Options) -> None:
        self.report = Report()
        self._options = options
        self._choices = replace(options.choices, zone=options.choices.zone or options.zone)
        self._curves: list[tuple[SpotReading, Origin, FileResult]] = []
        self._curve_count = 0
        self._later: list[tuple[IndexReading | TradeReading | ProfileReading, Origin, FileResult]] = []

    def take(self, entry: Entry, *, in_bundle: bool = False) -> None:
        result = FileResult(entry.name)
        try:
            document = entry.load()
            if is_bundle(document):
                if in_bundle:
                    raise Refusal(_("A zip inside a zip is not opened. Unpack it first."))
                for member in unpack(document):
                    self.take(member._replace(choices=entry.choices), in_bundle=True)
                return
            found = understand(document, entry.choices or self._choices)
            result.kind, result.layout, reading = found.kind, found.layout, found.reading
            if reading is None:
                raise found.refusal or AssertionError
            if self._options.check:
                self._options.check(result.kind, reading)
            if self._options.own_accounts is not None and not isinstance(reading, TradeReading | ProfileReading):
                reason = _("You can upload trades, opening positions and profiles, but this file holds: {kind}.")
                raise Refusal(reason.format(kind=KINDS[result.kind]))
            result.span = span_of(reading)
            if self._options.dry_run:
                result.sample = sample_of(reading)
            self._route(reading, Origin(document.base_name, self._options.actor, document.sha256), result)
        except Refusal as refusal:
            result.refusal = refusal
        self.report.files.append(result)

    def _route(self, reading: Reading, origin: Origin, result: FileResult) -> None:
        if isinstance(reading, SpotReading):
            self._curves.append((reading, origin, result))
            self._curve_count += len(reading.curves)
            if self._curve_count >= _CURVES_A_TRANSACTION:
                self.store_curves()
        elif isinstance(reading, GasReading):
            result.outcome = import_quotes(reading, origin, replace=self._options.replace)
        elif isinstance(reading, PriceReading):
            result.outcome = import_prices(reading, origin, replace=self._options.replace)
            if result.outcome.changes and not self._options.dry_run:
                result.source_id = origin.source_id()
        else:
            self._later.append((reading, origin, result))

    def store_curves(self) -> None:
        waiting, self._curves, self._curve_count = self._curves, [], 0
        if waiting:
            outcomes = import_curves([entry[:2] for entry in waiting], replace=self._options.replace)
            for (_reading, _origin, result), outcome in zip(waiting, outcomes, strict=True):
                result.outcome = outcome

    def store_the_rest(self, progress: Progress) -> None:
        # A profile may belong to an account that the trades create.
        for reading, origin, result in sorted(self._later, key=lambda later: isinstance(later[0], ProfileReading)):
            try:
                if isinstance(reading, ProfileReading):
                    result.outcome = import_profile(reading, self._options.own_accounts, replace=self._options.replace)
                    continue
                if isinstance(reading, IndexReading):
                    result.outcome = import_values(reading, origin, replace=self._options.replace)
                else:
                    result.outcome = import_trades(
                        reading,
                        origin,
                        create_accounts=self._options.create_accounts,
                        progress=progress,
                        override_limit=self._options.override_limit,
                        replace=self._options.replace,
                        own_accounts=self._options.own_accounts,
                        sample=result.sample if self._options.dry_run else None,
                        answers=_answers(result.layout),
                        questions=result.questions,
                    )
                    result.span = result.outcome.span
                brought_trades = isinstance(reading, TradeReading) and result.outcome.changes
                if (result.outcome.added or brought_trades) and not self._options.dry_run:
                    result.source_id = origin.source_id()
            except Refusal as refusal:
                result.refusal = refusal
