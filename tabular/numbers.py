"""Numbers with either decimal mark, read exactly and never guessed."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal

from foundation.messages import message as _
from tabular.sheets import Cell
from tabular.text import BadCell, clean

_SIGNS = str.maketrans("\u2212\u2013\u2012\u2011\u00a0\u202f\u2009\u2019'", "----     ")
# The apostrophe marks decimals in Spain and thousands in Switzerland.
_LONE_APOSTROPHE = re.compile(r"\D*\d+['\u2019]\d+\D*")
_CURRENCY = re.compile(r"^(€|EUR) ?| ?(€|EUR)(/MWh)?$")
# A quick test that turns down nearly every word.
_LETTER_OF_NO_CURRENCY = re.compile("(?![EURMWh])[A-Za-z]")
_THOUSANDS_MARK = re.compile("[., ]")
# By decimal mark, the form of a number: its sign, its whole part and its decimals.
_FORMS = {
    ".": re.compile(
        r"([+-]?)(\d{0,18}|[1-9]\d{0,2}(?:,\d{3}){1,5}|[1-9]\d{0,2}(?: \d{3}){1,5})(?:\.(\d{1,20}))?", re.A
    ),
    ",": re.compile(
        r"([+-]?)(\d{0,18}|[1-9]\d{0,2}(?:\.\d{3}){1,5}|[1-9]\d{0,2}(?: \d{3}){1,5})(?:,(\d{1,20}))?", re.A
    ),
}
# Nearly every figure is written so: a whole part, and perhaps one mark and the digits after it.
_PLAIN = re.compile(r"(-?\d{1,12})(?:([.,])(\d{1,20}))?", re.A)
_FIRST_GROUP = re.compile(r"-?[1-9]\d{0,2}", re.A)


def plain_parts(cell: Cell) -> tuple[str, ...] | None:
    """Returns the whole part, the mark and the fraction of a plainly written figure, or None for any other cell."""
    match = _PLAIN.fullmatch(cell) if isinstance(cell, str) else None
    return match.groups("") if match else None


def could_be_thousands(whole: str, fraction: str) -> bool:
    """Returns whether the mark between these parts could also be one of thousands, as in 1.234 but not in 0.234."""
    return len(fraction) == 3 and _FIRST_GROUP.fullmatch(whole) is not None


def readings(cell: Cell) -> dict[str, Decimal]:
    """Returns the cell's value under each decimal mark that its spelling allows."""
    if isinstance(cell, Decimal):
        return dict.fromkeys(_FORMS, _without_noise(cell)) if cell.is_finite() else {}
    written = clean(cell)
    if _LETTER_OF_NO_CURRENCY.search(written) or _LONE_APOSTROPHE.fullmatch(written):
        return {}
    text = _CURRENCY.sub("", written.translate(_SIGNS))
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"  # An accountant's minus.
    elif text.endswith("-"):
        text = f"-{text[:-1]}"  # As accounting programs export it.
    by_mark = {}
    for mark, form in _FORMS.items():
        match = form.fullmatch(text)
        if not match:
            continue
        sign, whole, decimals = match.groups(default="")
        if whole or decimals:
            digits = whole if whole.isdigit() else _THOUSANDS_MARK.sub("", whole)
            value = Decimal(f"{sign}{digits or 0}.{decimals or 0}")
            by_mark[mark] = _without_noise(value) if len(decimals) > 8 else value
    return by_mark


def _without_noise(value: Decimal) -> Decimal:
    """60.300000000000004 is how a program prints the float nearest to a sum that should be 60.3."""
    if len(str(value)) >= 15 and 15 <= len(value.as_tuple().digits) <= 17 and value.adjusted() < 9:
        meant = round(value, 6)
        if abs(value - meant) < max(Decimal("1e-11"), abs(value).scaleb(-15)):
            return meant
    return value


@dataclass(frozen=True)
class Number:
    """A column of numbers, given as whole units of `10 ** -scale`."""

    scale: int
    largest: int
    decimals: int
    # The unit to ask for when a header names one that `wrong_units` matches.
    unit: object = field(default="", compare=False)
    wrong_units: str = ""

    def marks_shown(self, cells: Iterable[Cell]) -> set[str]:
        """Returns the decimal marks that a cell proves, by its spelling or, in a column with decimals, by its size."""
        proven: set[str] = set()
        for cell in cells:
            possible = [mark for mark, value in readings(cell).items() if self._is_plausible(value)]
            if len(possible) == 1:
                proven.update(possible)
        return proven

    def witnesses(self, cells: Iterable[Cell]) -> set[Cell]:
        """Returns a few of the cells that show all that they show together of the decimal mark."""
        least: dict[tuple[str, str], str] = {}
        for cell in cells:
            # A workbook's numbers show nothing.
            if isinstance(cell, str):
                shown = self._shown_by(cell)
                if shown not in least or cell < least[shown]:
                    least[shown] = cell
        return set(least.values())

    def _shown_by(self, text: str) -> tuple[str, str]:
        """The mark that the text proves, and the mark in it that could be one of thousands. Either may be empty."""
        if self.decimals and (parts := plain_parts(text)):
            whole, mark, fraction = parts
            if abs(int(whole)) < self.largest:
                if not could_be_thousands(whole, fraction):
                    return mark, ""
                return (mark if abs(int(whole + fraction)) > self.largest else ""), mark
        proven = "".join(self.marks_shown([text]))
        if not is_ambiguous(text):
            return proven, ""
        return proven, "," if "," in text else "."

    def plain_units(self, whole: str, fraction: str) -> int | None:
        """Returns a plain figure in whole units, or None if it is so fine or so large that `parse` must judge it."""
        if len(fraction) > self.decimals or abs(int(whole)) >= self.largest:
            return None
        return int(whole + fraction.ljust(self.scale, "0"))

    def parse(self, cell: Cell, mark: str | None = None) -> int:
        """Returns the cell in whole units, read with this decimal mark where it matters. Raises `BadCell`."""
        if parts := plain_parts(cell):
            whole, own_mark, fraction = parts
            is_certain = own_mark == mark or not could_be_thousands(whole, fraction)
            if is_certain and (units := self.plain_units(whole, fraction)) is not None:
                return units
        value = self._only_value(cell, mark)
        if abs(value) > self.largest:
            raise BadCell(_("“{value}” is beyond the limit of {limit}").format(value=clean(cell), limit=self.largest))
        if not self._fits(value):
            if self.decimals:
                reason = _("“{value}” has more than {decimals} decimals")
            else:
                reason = _("“{value}” is not a whole number")
            raise BadCell(reason.format(value=clean(cell), decimals=self.decimals))
        return int(value.scaleb(self.scale))

    def _only_value(self, cell: Cell, mark: str | None) -> Decimal:
        by_mark = readings(cell)
        values = set(by_mark.values())
        if not values:
            raise BadCell(_("“{value}” is not a number").format(value=clean(cell)[:40]))
        if len(values) == 1:
            return values.pop()
        if mark:
            return by_mark[mark]
        fitting = [value for value in values if self._fits(value)]
        if not fitting:
            # Either one will be refused, with the reason.
            return by_mark["."]
        if len(fitting) == 1:
            return fitting[0]
        small, large = sorted(fitting, key=abs)
        reason = _(
            "“{value}” could be {small} or {large}, and the file does not show which; "
            "write it with no thousands mark, or with a fourth decimal"
        )
        raise BadCell(reason.format(value=clean(cell), small=small, large=int(large)))

    def _fits(self, value: Decimal) -> bool:
        return self._is_plausible(value) and value == round(value, self.decimals)

    def _is_plausible(self, value: Decimal) -> bool:
        # A quantity of 150.000 is too large, not 150.
        return not self.decimals or abs(value) <= self.largest


def is_ambiguous(cell: Cell) -> bool:
    """Returns whether the cell's value depends on the decimal mark."""
    return len(set(readings(cell).values())) > 1
