"""A profile's figures: millions of cells, which are kept as text until the file has shown its decimal mark."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache, partial
from typing import cast

from foundation.messages import message as _
from risk.readers.profile_roles import BLANKS, EXPONENT, split_unit
from risk.rules.profiles import ENERGY_PLACES
from tabular.columns import CellReader, CellReaders, Column
from tabular.layouts import Doubt
from tabular.numbers import Number, is_ambiguous, readings
from tabular.sheets import Cell, Sheet
from tabular.text import BadCell, clean

# A figure is held in whole parts of its own unit, with three places more than an energy has.
FIGURE_PLACES = ENERGY_PLACES + 3
ONE = 10**FIGURE_PLACES
CACHED_FIGURES = 30_000
_LARGEST = 10_000_000_000
# Cells of one shape prove the same about the decimal mark, so one of each is enough.
_SHAPE = str.maketrans("23456789", "1" * 8)
_MOST_SHAPES = 20_000
# No text file holds it.
_SEPARATOR = "\0"
# The word by which a person gives the decimal mark. For each answer, a figure that proves that mark.
_MARK_WORD = "decimal_mark"
_PROOFS = {"point": "0.5", "comma": "0,5"}


class _Measured(Number):
    """Meters and simulations give any number of decimals."""

    def parse(self, cell: Cell, mark: str | None = None) -> int:
        text = clean(cell)
        return super().parse(Decimal(text.replace(",", ".")) if EXPONENT.fullmatch(text) else cell, mark)

    def _fits(self, value: Decimal) -> bool:
        return self._is_plausible(value)


def figure_column(name: str, *, optional: bool = False) -> Column:
    """Returns a column of figures in any unit."""
    return Column(name, _Measured(FIGURE_PLACES, _LARGEST, ENERGY_PLACES), optional=optional, may_be_blank=True)


def is_blank(cell: Cell) -> bool:
    """Returns whether a cell says that it has no figure."""
    return clean(cell).lower() in BLANKS


class PackedCells:
    """Some cells of one column. Texts are joined, and then take an eighth of the room."""

    def __init__(self) -> None:
        self._blocks: list[str | Sequence[Cell]] = []
        self.has_figures = False
        self.has_energy = False

    def extend(self, cells: Sequence[Cell], examples: dict[Cell, Cell]) -> None:
        """Keeps the cells, and adds one of each new shape to `examples`."""
        try:
            joined = _SEPARATOR.join(cast(Sequence[str], cells))
        except TypeError:
            joined = ""
        if joined and joined.count(_SEPARATOR) == len(cells) - 1:
            self._blocks.append(joined)
            shapes = joined.translate(_SHAPE).split(_SEPARATOR)
        else:
            self._blocks.append(cells)
            shapes = [f"{type(cell)}{cell}".translate(_SHAPE) for cell in cells]
        by_shape = dict(zip(shapes, cells, strict=True))
        if len(examples) < _MOST_SHAPES:
            examples.update(by_shape)
        self.has_figures = self.has_figures or not all(map(is_blank, by_shape.values()))
        self.has_energy = self.has_energy or any("1" in shape for shape in by_shape)

    def repeats(self, other: "PackedCells") -> bool:
        """Returns whether another column of the same rows has the same cells."""
        return self._blocks == other._blocks

    def __iter__(self) -> Iterator[Cell]:
        for block in self._blocks:
            yield from block.split(_SEPARATOR) if isinstance(block, str) else block


class Figures:
    """Reads the cells of a file's columns of energy, which share one decimal mark."""

    def __init__(self, sheet: Sheet, examples: dict[Cell, Cell], words: Mapping[str, str] | None = None) -> None:
        column = figure_column("energy")
        units_by_figure = [split_unit(cell) for cell in examples.values()]
        units = {unit for _figure, unit in units_by_figure if unit}
        # The unit that cells have after their figures. If they have several, none of those cells is read.
        self.unit = units.pop() if len(units) == 1 else ""
        cells = {figure for figure, _unit in units_by_figure}
        answer = _needed_answer(cells, column, words or {})
        readers = CellReaders(sheet, {column: {_PROOFS[answer]} if answer else cells}, "")
        self.notes = readers.notes
        read_with_care = readers.reader_of(column)
        self._mark = ""
        with suppress(BadCell):
            self._mark = "," if read_with_care("1,001") == ONE + ONE // 1000 else "."
        decimals = rf"(?:[{self._mark}](\d{{1,8}}))?" if self._mark else "()"
        plain_form = re.compile(rf"(-?\d{{1,9}}){decimals}", re.A)
        # Figures repeat, and equal ones then share their memory too.
        # The cache must not refer to `self`: a command seldom collects cycles, and each file would leave one.
        self.read = lru_cache(maxsize=CACHED_FIGURES)(partial(_read, plain_form, self.unit, read_with_care))

    def doubt_about(self, cell: Cell) -> Doubt | None:
        """Returns the question to ask if a cell cannot be read only because the decimal mark is unknown."""
        figure, _unit = split_unit(cell)
        if self._mark or not is_ambiguous(figure):
            return None
        reason = _(
            "“{value}” is {with_point} if the decimal mark is a point, and {with_comma} if it is a comma. "
            "The file does not show which. Say with {choice.word} what “decimal_mark” is: point, or comma."
        )
        by_mark = {mark: f"{value.normalize():f}" for mark, value in readings(figure).items()}
        question = reason.format(value=clean(figure), with_point=by_mark["."], with_comma=by_mark[","])
        return Doubt("words", question, _MARK_WORD, tuple(_PROOFS))

    def written(self, figure: int) -> str:
        """Returns a figure with the file's decimal mark, so that `read` gives it back."""
        text = f"{Decimal(figure).scaleb(-FIGURE_PLACES).normalize():f}"
        if not self._mark and len(text.partition(".")[2]) == 3:
            return f"{text}0"
        return text.replace(".", self._mark or ".")


def _needed_answer(cells: set[Cell], column: Column, words: Mapping[str, str]) -> str:
    """The mark that a person gave, unless the cells prove one: an answer may be remembered from another file."""
    for word, meaning in words.items():
        if word.casefold() == _MARK_WORD and meaning in _PROOFS:
            proven = cast(Number, column.kind).marks_shown(cells)
            return "" if len(proven) == 1 else meaning
    return ""


def _read(plain_form: re.Pattern[str], unit: str, read_with_care: CellReader, cell: Cell) -> int | None:
    """The cell in parts of `ONE`, or None if it is blank. Raises `BadCell`."""
    if isinstance(cell, str) and (plain := plain_form.fullmatch(cell)):
        whole, decimals = plain.groups("")
        return int(whole + decimals.ljust(FIGURE_PLACES, "0"))
    if is_blank(cell):
        return None
    figure, own_unit = split_unit(cell)
    return cast(int, read_with_care(figure if own_unit == unit else cell))
