"""Reads files of every kind, and stores all but spot prices. Importing this module loads every reader."""

from typing import NamedTuple

from contracts.operations.prices import import_prices
from contracts.readers.records import PriceReading
from foundation.errors import Refusal
from foundation.messages import message as _
from foundation.operations import Origin
from foundation.progress import Progress
from indexes.operations.gas import import_quotes
from indexes.operations.publishing import import_values
from indexes.readers.records import GasReading, IndexReading
from portal.importing.kinds import KINDS
from portal.importing.recognition import Reading, understand
from portal.importing.results import FileResult, Options, without_frames
from portal.importing.samples import sample_of, span_of
from risk.operations.agreement_import import import_agreements
from risk.operations.profile_files import ProfileFile, packed
from risk.operations.profiles import ProfileStore
from risk.readers.agreement_table import AgreementReading
from risk.readers.profile_table import ProfileReading
from risk.rules.sketch import sketch_of
from settlement.operations.trade_preview import Previewed
from settlement.operations.trades import import_trades
from settlement.readers.trade_table import TradeReading
from settlement.rules.answers import Answers
from tabular.documents import Document
from tabular.layouts import Choices, Unclear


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


class OtherFiles:
    """The part of an import that OMIE's daily files do not need."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._later: list[_WaitingFile] = []
        self._profiles: list[_WaitingProfile] = []
        self._unclear_profiles: list[_UnclearProfile] = []
        self._agreements: list[_WaitingAgreements] = []

    def read(self, document: Document, choices: Choices, result: FileResult) -> Reading:
        """Returns the reading. It gives `result` as much as was understood, even where it then raises `Refusal`."""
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

    def take(self, reading: Reading, origin: Origin, result: FileResult) -> None:
        """Stores gas quotes and settlement prices, and keeps any other reading for later."""
        if isinstance(reading, GasReading):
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
        elif isinstance(reading, IndexReading | TradeReading):
            self._later.append(_WaitingFile(reading, origin, result))

    def ask_later(self, question: Unclear, choices: Choices, result: FileResult) -> None:
        """Keeps the question about a profile, to be asked when the profiles are stored."""
        self._unclear_profiles.append(_UnclearProfile(question, choices, result))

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
                result.refusal = without_frames(refusal)
            if result.outcome.changes:
                self._note_source(origin, result)
        store.report_on_meters()

    def _store_agreements(self) -> None:
        options = self._options
        for reading, origin, result in self._agreements:
            try:
                result.outcome = import_agreements(reading, origin, options.own_accounts, replace=options.replace)
            except Refusal as refusal:
                result.refusal = without_frames(refusal)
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
