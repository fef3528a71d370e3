"""Works out a table's layout: which sheet and header row, which kind, and each column's role."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from foundation.errors import Refusal
from foundation.messages import choice, joined, labelled
from foundation.messages import message as _
from foundation.wording import some_of
from tabular import cell_formats, margins
from tabular.documents import Document
from tabular.headers import Header, headers_among, places_called
from tabular.joining import as_one_table
from tabular.layouts import IGNORE, Choices, Layout, R, TableKind, Unclear
from tabular.numbers import readings
from tabular.sheets import Cell, Sheet
from tabular.text import fold, not_one_of

_MOST_HEADERS_SHOWN = 20
# Beyond this many known headers, an earlier row wins over a fuller one.
_CONVINCING = 3


class _Fit(NamedTuple):
    layout: Layout
    lacks: list[str]
    foreign: list[str]
    # How many roles the headers' own words gave.
    named: int
    rows: list[list[Cell]]
    leads: bool

    @property
    def is_whole(self) -> bool:
        return not self.lacks and not self.foreign

    @property
    def has_rows(self) -> bool:
        return any(not margins.is_units(row) and not margins.is_labelled_totals(row) for row in self.rows)


def work_out(
    document: Document, kinds: Sequence[TableKind[object]], choices: Choices, labels: Mapping[str, object] | None = None
) -> Layout:
    """Returns the layout of the first kind that explains a table in the file. Raises `Unclear` where none does.

    `labels` has what the reader calls each kind.
    """
    headers = _headers_in(document, choices)
    if not headers:
        reason = _("The portal does not recognise this kind of file. A table needs a header row.")
        raise Refusal(_naming_hidden_sheets(reason, document, choices))
    partial: list[_Fit] = []
    for kind in kinds:
        is_candidate = choices.kind == kind.name if choices.kind else kind.is_inferred
        if not is_candidate:
            continue
        fits = _fits(kind, headers)
        if whole := [fit for fit in fits if fit.is_whole]:
            return _with_notes(document, _one_table(document, kind, whole))
        partial += fits
    question = _question(headers, partial, kinds, labels or {})
    raise Unclear(_naming_hidden_sheets(question.message, document, choices), question.asks, question.layout)


def read_as(document: Document, kind: TableKind[R], choices: Choices | None = None) -> R | None:
    """Returns the file's reading if it is a table of this kind, else None."""
    headers = _headers_in(document, choices or Choices())
    whole = [fit for fit in _fits(kind, headers) if fit.is_whole]
    if not whole:
        return None
    return kind.read(document, _with_notes(document, _one_table(document, kind, whole)))


def _headers_in(document: Document, choices: Choices) -> list[Header]:
    return headers_among(_sheets(document, choices), choices)


def _sheets(document: Document, choices: Choices) -> list[Sheet]:
    names = [sheet.name for sheet in document.sheets if sheet.name]
    if not (choices.sheet and names):
        return [sheet for sheet in document.sheets if not sheet.is_hidden]
    chosen = [sheet for sheet in document.sheets if sheet.name == choices.sheet]
    if not chosen:
        wanted = choices.sheet.casefold().strip()
        chosen = [sheet for sheet in document.sheets if sheet.name.casefold().strip() == wanted]
    if not chosen:
        raise Unclear(labelled(choice("sheet"), not_one_of(choices.sheet, names)), "sheet")
    return chosen


def _naming_hidden_sheets(reason: str, document: Document, choices: Choices) -> str:
    names = [sheet.name for sheet in document.sheets if sheet.is_hidden]
    if choices.sheet or not names:
        return reason
    hint = _("Hidden sheets are read only if chosen with {choice.sheet}: {names}.")
    return joined(" ", [reason, hint.format(names=some_of(names))])


def _role_in(kind: TableKind[object], word: str) -> str | None:
    """A role may be given by any word for it, such as `date` for a trade's `trade_date`."""
    if fold(word) == IGNORE:
        return IGNORE
    of_that_name = [column for column in kind.columns if fold(column.name) == fold(word)]
    for column in of_that_name or kind.columns:
        if column.places_in([fold(word)]):
            return column.name
    return None


def _fits(kind: TableKind[object], headers: list[Header]) -> list[_Fit]:
    fits = [_fit(kind, header) for header in headers]
    return [fit for fit in fits if fit]


def _fit(kind: TableKind[object], header: Header) -> _Fit | None:
    if not any(header.layout.titles) and not any(header.layout.roles):
        return None  # Figures alone prove nothing.
    given = {place: _role_in(kind, word) for place, word in enumerate(header.layout.roles) if word}
    if None in given.values():
        return None
    roles = [given.get(place) or "" for place in range(len(header.folded))]
    for column in kind.columns:
        if column.name not in given.values():
            for place in column.places_in(_unclaimed_titles(header, roles)):
                roles[place] = column.name
    refined = kind.refine(replace(header.layout, kind=kind.name, roles=tuple(roles)), header.rows)
    final_roles = tuple(given.get(place) or role for place, role in enumerate(refined.roles))
    layout = replace(refined, roles=final_roles)
    foreign: list[str] = []
    for column in kind.foreign:
        places = column.places_in(_unclaimed_titles(header, final_roles))
        foreign.extend(layout.titles[place] for place in places)
    foreign.extend(layout.names[place] for place in kind.foreign_places(layout, header.rows))
    return _Fit(layout, kind.lacks(layout), foreign, _count_named(header, roles), header.rows, header.leads)


def _unclaimed_titles(header: Header, roles: Sequence[str]) -> list[str]:
    """The folded titles, with a blank for each that has a role."""
    return ["" if role else title for title, role in zip(header.folded, roles, strict=True)]


def _count_named(header: Header, roles: Sequence[str]) -> int:
    # A column given by its number is in every row, and so tells nothing of which is the header.
    numbers = [f"#{number}" for number, role in enumerate(roles, 1) if role]
    return sum(number not in header.layout.choices.roles for number in numbers)


def _conviction(fit: _Fit) -> tuple[int, bool]:
    """A key by which the likelier header is the greater."""
    return min(fit.named, _CONVINCING), bool(fit.named or fit.leads)


def _one_table(document: Document, kind: TableKind[object], whole: list[_Fit]) -> Layout:
    """The best header of each sheet. An empty template gives way to a sheet with rows."""
    best: dict[str, _Fit] = {}
    for fit in sorted(whole, key=_conviction, reverse=True):
        best.setdefault(fit.layout.sheet, fit)
    filled = [fit for fit in best.values() if fit.has_rows] or list(best.values())[:1]
    if len(filled) > 1:
        if kind.joins_sheets and (layout := as_one_table(document, [fit.layout for fit in filled])):
            return layout
        reason = _("The sheets {names} hold the same kind of table. Choose one with {choice.sheet}.")
        raise Unclear(reason.format(names=", ".join(fit.layout.sheet for fit in filled)), "sheet", filled[0].layout)
    return filled[0].layout


def _with_notes(document: Document, layout: Layout) -> Layout:
    notes = list(layout.notes)
    if not any(layout.titles):
        notes.append(_("The table has no header row, so its first row was read too."))
    read = {layout.sheet, *(part.sheet for part in layout.parts)}
    if others := [sheet.name for sheet in document.sheets if sheet.name not in read]:
        notes.append(_("These sheets were not read: {names}.").format(names=", ".join(others)))
    if absent := [name for name in layout.choices.roles if not places_called(layout, name)]:
        note = _("No column has these headers, so their roles were not used: {names}.")
        notes.append(note.format(names=some_of(absent)))
    return _with_struck_apart(document, replace(layout, notes=tuple(notes)))


def _with_struck_apart(document: Document, layout: Layout) -> Layout:
    """The answer about struck rows explains no word in the cells, so the kind's reader is not given it."""
    answer = cell_formats.answer_in(layout.choices.words)
    # Where nothing is struck through, "Struck" may be a state whose rows are to be skipped.
    if not answer or (answer == cell_formats.SKIP and not any(sheet.marks() for sheet in document.sheets)):
        return layout
    words = {word: meaning for word, meaning in layout.choices.words.items() if fold(word) != cell_formats.STRUCK}
    return replace(layout, struck=answer, choices=replace(layout.choices, words=words))


def _question(
    headers: list[Header], fits: list[_Fit], kinds: Sequence[TableKind[object]], labels: Mapping[str, object]
) -> Unclear:
    """What to ask of a file that no kind explains."""
    wordiest = max(headers, key=_wordiness).layout
    choices = wordiest.choices
    nearest = max(fits, key=lambda fit: _nearness(fit, wordiest), default=None)
    untitled = [header.layout for header in headers if not any(header.layout.titles)]
    if untitled and not choices.roles and (nearest is None or nearest.named < 2):
        reason = _(
            "The table has no header row. Add one, or give the roles of the columns #1 to #{last} with {choice.map}."
        )
        layout = replace(untitled[0], kind=choices.kind)
        return Unclear(reason.format(last=len(layout.titles)), "roles", layout)
    if nearest is None:
        return Unclear(_no_kind_has_the_roles(kinds, choices), "roles", replace(wordiest, kind=choices.kind))
    given_by_number = sum(name.startswith("#") for name in choices.roles)
    if nearest.named + given_by_number < 2 and not choices.kind:
        reason = _(
            "The portal cannot tell what this table is. Say so with {choice.kind}, "
            "and give the roles with {choice.map}."
        )
        return Unclear(joined(" ", [reason, _its_headers(wordiest)]), "kind", wordiest)
    sentences = [*_why_not_whole(nearest, fits, labels), _its_headers(nearest.layout)]
    return Unclear(joined(" ", sentences), "roles", nearest.layout)


def _wordiness(header: Header) -> tuple[int, bool]:
    return sum(map(_is_word, header.layout.titles)), header.leads


def _nearness(fit: _Fit, wordiest: Layout) -> tuple[int, int, bool, bool]:
    """A key by which the fit that is nearer to being whole is the greater."""
    only_leads = not fit.named and fit.leads
    return fit.named, -len(fit.lacks), only_leads, fit.layout.titles == wordiest.titles


def _no_kind_has_the_roles(kinds: Sequence[TableKind[object]], choices: Choices) -> str:
    roles: list[str] = []
    for kind in kinds:
        if choices.kind in ("", kind.name):
            roles.extend(column.name for column in kind.columns)
    offered = [*dict.fromkeys(roles), IGNORE]
    reason = _("No kind of table has all of the roles {given}. With {choice.map}, choose among: {roles}.")
    return reason.format(given=", ".join(choices.roles.values()), roles=", ".join(offered))


def _why_not_whole(nearest: _Fit, fits: list[_Fit], labels: Mapping[str, object]) -> list[str]:
    reasons: list[str] = []
    if nearest.lacks:
        kind = nearest.layout.kind
        reason = _("This looks like a table of {kind}, but it lacks: {columns}. Give the roles with {choice.map}.")
        reasons.append(reason.format(kind=labels.get(kind, kind), columns=", ".join(nearest.lacks)))
    for fit in fits:
        # A kind that explains far fewer of the headers is no rival, and would only confuse.
        if fit.foreign and not fit.lacks and fit.named >= nearest.named - 1:
            kind = fit.layout.kind
            reason = _(
                "The column “{title}” does not belong in a table of {kind}. If it is one, ignore it with {choice.map}."
            )
            reasons.append(reason.format(kind=labels.get(kind, kind), title=fit.foreign[0][:200]))
            break
    return reasons


def _is_word(title: str) -> bool:
    return any(map(str.isalpha, title)) and not readings(title)


def _its_headers(layout: Layout) -> str:
    names = [name[:60] for name in layout.names]
    if len(names) > _MOST_HEADERS_SHOWN:
        names = [*names[:_MOST_HEADERS_SHOWN], "…"]
    return _("Its headers are: {headers}.").format(headers=", ".join(names))
