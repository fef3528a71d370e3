"""Works out a table's layout: which sheet and header row, which kind, and each column's role."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from foundation.errors import Refusal
from foundation.messages import message as _
from foundation.wording import some_of
from tabular import margins
from tabular.documents import Document
from tabular.headers import Header, headers_of, places_called
from tabular.layouts import IGNORE, Choices, Layout, R, TableKind, Unclear
from tabular.numbers import readings
from tabular.sheets import Sheet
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
    has_rows: bool
    leads: bool

    @property
    def is_whole(self) -> bool:
        return not self.lacks and not self.foreign


def work_out(
    document: Document, kinds: Sequence[TableKind[object]], choices: Choices, labels: Mapping[str, object] | None = None
) -> Layout:
    """The layout of the first kind that explains a table in the file. Raises `Unclear` where none does.

    `labels` has what the reader calls each kind.
    """
    headers = [header for sheet in _sheets(document, choices) for header in headers_of(sheet, choices)]
    if not headers:
        reason = _("This is no kind of file that the portal reads. A table needs a header row.")
        raise Refusal(reason + _hidden(document, choices))
    partial: list[_Fit] = []
    for kind in kinds:
        if choices.kind == kind.name or (not choices.kind and kind.is_inferred):
            fits = [fit for header in headers if (fit := _fit(kind, header))]
            if whole := [fit for fit in fits if fit.is_whole]:
                return _noted(document, _one_sheet(whole))
            partial += fits
    question = _question(headers, partial, kinds, labels or {})
    raise Unclear(question.message + _hidden(document, choices), question.asks, question.layout)


def read_as(document: Document, kind: TableKind[R], choices: Choices | None = None) -> R | None:
    """The file's reading if it is a table of this kind, else None."""
    choices = choices or Choices()
    fits = [_fit(kind, header) for sheet in _sheets(document, choices) for header in headers_of(sheet, choices)]
    whole = [fit for fit in fits if fit and fit.is_whole]
    return kind.read(document, _noted(document, _one_sheet(whole))) if whole else None


def _sheets(document: Document, choices: Choices) -> list[Sheet]:
    names = [sheet.name for sheet in document.sheets if sheet.name]
    if not (choices.sheet and names):
        return [sheet for sheet in document.sheets if not sheet.is_hidden]
    chosen = [s for s in document.sheets if s.name == choices.sheet]
    chosen = chosen or [s for s in document.sheets if s.name.casefold().strip() == choices.sheet.casefold().strip()]
    if not chosen:
        raise Unclear(f"--sheet: {not_one_of(choices.sheet, names)}", "sheet")
    return chosen


def _hidden(document: Document, choices: Choices) -> str:
    names = [sheet.name for sheet in document.sheets if sheet.is_hidden and not choices.sheet]
    return (
        " " + _("Hidden sheets are read only if chosen with {choice.sheet}: {names}.").format(names=some_of(names))
        if names
        else ""
    )


def _role_in(kind: TableKind[object], word: str) -> str | None:
    """A role may be given by any word for it, such as `date` for a trade's `trade_date`."""
    if fold(word) == IGNORE:
        return IGNORE
    own = [column for column in kind.columns if fold(column.name) == fold(word)]
    return next((c.name for c in own or kind.columns if c.places_in([fold(word)])), None)


def _fit(kind: TableKind[object], header: Header) -> _Fit | None:
    if not any(header.layout.titles) and not any(header.layout.roles):
        return None  # Figures alone prove nothing.
    given = {place: _role_in(kind, word) for place, word in enumerate(header.layout.roles) if word}
    if None in given.values():
        return None
    roles = [given.get(place) or "" for place in range(len(header.folded))]
    for column in kind.columns:
        if column.name not in given.values():
            free = ["" if role else title for title, role in zip(header.folded, roles, strict=True)]
            for place in column.places_in(free):
                roles[place] = column.name
    # A column given by its number is in every row, and so tells nothing of which is the header.
    named = sum(bool(role) and f"#{n}" not in header.layout.choices.roles for n, role in enumerate(roles, 1))
    refined = kind.refine(replace(header.layout, kind=kind.name, roles=tuple(roles)), header.rows)
    layout = replace(refined, roles=tuple(given.get(place) or role for place, role in enumerate(refined.roles)))
    free = ["" if role else title for title, role in zip(header.folded, layout.roles, strict=True)]
    foreign = [layout.titles[place] for column in kind.foreign for place in column.places_in(free)]
    has_rows = any(not margins.is_units(row) and not margins.is_labelled_totals(row) for row in header.rows)
    return _Fit(layout, kind.lacks(layout), foreign, named, has_rows, header.leads)


def _one_sheet(whole: list[_Fit]) -> Layout:
    """The best header of each sheet. An empty template gives way to a sheet with rows."""
    best: dict[str, _Fit] = {}
    for fit in sorted(whole, key=lambda fit: (-min(fit.named, _CONVINCING), not (fit.named or fit.leads))):
        best.setdefault(fit.layout.sheet, fit)
    filled = [fit for fit in best.values() if fit.has_rows] or list(best.values())[:1]
    if len(filled) > 1:
        reason = _("The sheets {names} hold the same kind of table. Choose one with {choice.sheet}.")
        raise Unclear(reason.format(names=", ".join(fit.layout.sheet for fit in filled)), "sheet", filled[0].layout)
    return filled[0].layout


def _noted(document: Document, layout: Layout) -> Layout:
    notes = [] if any(layout.titles) else [_("The table has no header row, so its first row was read too.")]
    if others := [sheet.name for sheet in document.sheets if sheet.name != layout.sheet]:
        notes.append(_("These sheets were not read: {names}.").format(names=", ".join(others)))
    if absent := [name for name in layout.choices.roles if not places_called(layout, name)]:
        notes.append(
            _("No column has these headers, so their roles were not used: {names}.").format(names=some_of(absent))
        )
    return replace(layout, notes=(*layout.notes, *notes))


def _question(
    headers: list[Header], fits: list[_Fit], kinds: Sequence[TableKind[object]], labels: Mapping[str, object]
) -> Unclear:
    wordiest = max(headers, key=lambda header: (sum(map(_is_word, header.layout.titles)), header.leads)).layout
    fit = max(
        fits,
        key=lambda fit: (fit.named, -len(fit.lacks), not fit.named and fit.leads, fit.layout.titles == wordiest.titles),
        default=None,
    )
    choices = wordiest.choices
    bare = next((header.layout for header in headers if not any(header.layout.titles)), None)
    if bare and not choices.roles and (fit is None or fit.named < 2):
        reason = _(
            "The table has no header row. Add one, or give the roles of the columns #1 to #{last} with {choice.map}."
        )
        return Unclear(reason.format(last=len(bare.titles)), "roles", replace(bare, kind=choices.kind))
    if fit is None:
        roles = [column.name for kind in kinds if choices.kind in ("", kind.name) for column in kind.columns]
        reason = _("No kind of table has all of the roles {given}. With {choice.map}, choose among: {roles}.")
        listed = {"given": ", ".join(choices.roles.values()), "roles": ", ".join([*dict.fromkeys(roles), IGNORE])}
        return Unclear(reason.format(**listed), "roles", replace(wordiest, kind=choices.kind))
    if fit.named + sum(name.startswith("#") for name in choices.roles) < 2 and not choices.kind:
        reason = _(
            "The portal cannot tell what this table is. Say so with {choice.kind}, "
            "and give the roles with {choice.map}."
        )
        return Unclear(f"{reason} {_found(wordiest)}", "kind", wordiest)
    reasons = []
    if fit.lacks:
        reason = _("This looks like a table of {kind}, but it lacks: {columns}. Give the roles with {choice.map}.")
        reasons.append(reason.format(kind=labels.get(fit.layout.kind, fit.layout.kind), columns=", ".join(fit.lacks)))
    for other in [other for other in fits if other.foreign and not other.lacks][:1]:
        reason = _(
            "The column “{title}” does not belong in a table of {kind}. If it is one, ignore it with {choice.map}."
        )
        reasons.append(
            reason.format(kind=labels.get(other.layout.kind, other.layout.kind), title=other.foreign[0][:200])
        )
    return Unclear(" ".join([*reasons, _found(fit.layout)]), "roles", fit.layout)


def _is_word(title: str) -> bool:
    return any(map(str.isalpha, title)) and not readings(title)


def _found(layout: Layout) -> str:
    names = [name[:60] for name in layout.names]
    shown = ", ".join(names[:_MOST_HEADERS_SHOWN] + ["…"] * (len(names) > _MOST_HEADERS_SHOWN))
    return _("Its headers are: {headers}.").format(headers=shown)
