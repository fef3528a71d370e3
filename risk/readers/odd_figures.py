"""Finds figures that stand for “none”, and figures that lie far beyond all the others."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from heapq import nlargest
from statistics import median_low

from foundation.messages import message as _
from foundation.wording import some_of
from risk.readers.channels import MISSING, Channel
from risk.readers.figures import ONE, Figures
from risk.readers.profile_roles import UNITS
from tabular.doubts import Doubts
from tabular.layouts import Doubt
from tabular.text import BadCell

KEEP = "keep"
# The word that answers for all odd figures of a file at once.
_ALL = "outliers"
_ANSWERS = (MISSING, KEEP)
_MOST_ASKED_SINGLY = 3
# What loggers write for “none”: nines, and the ends of the ranges of whole numbers.
_NINES = re.compile(r"(-99|9{3})9*([.,]9+)?|-9{3,}|-9[.,]9{3,}")
_RANGE_ENDS = {-32768, 32767, 65535, -(2**31), 2**31 - 1, 2**32 - 1}
_STANDS_APART = 3
# A lost decimal point multiplies some ordinary hour by a thousand, and that hour may have been a low one.
_TIMES_THE_NEXT = 30
_TIMES_THE_MEDIAN = 200
_FEWEST_TO_COMPARE = 6
_ONE_WILD_IN = 50
# An empty flat takes a few Wh an hour, and now and then a thousand times that.
_SMALLEST_WILD_KWH = 15
# A whole number among figures with decimals needs a narrower gap.
_WHOLE_TIMES_THE_NEXT = 5
_MOST_WHOLE_ONE_IN = 4


def settle_odd_figures(
    channels: Sequence[Channel], figures: Figures, words: Mapping[str, str], doubts: Doubts
) -> list[str]:
    """Blanks the figures that a person called missing, and returns notes. Asks about odd ones that have no answer."""
    answers = _answers_by_figure(words, figures)
    answer_for_all = next((meaning for word, meaning in words.items() if word.casefold() == _ALL), "")
    said_missing = {figure for figure, meaning in answers.items() if meaning == MISSING}
    first_lines: dict[str, dict[int, int]] = defaultdict(dict)
    for channel in channels:
        distinct = set(filter(None, channel.figures))
        stand_ins = _stand_ins(distinct - said_missing, channel, figures)
        odd = stand_ins | _wild(channel, stand_ins | said_missing)
        missing = {figure for figure in said_missing if figure in channel.figures}
        for figure in odd | missing:
            answer = answers.get(figure, answer_for_all if answer_for_all in _ANSWERS else "")
            first_lines[answer].setdefault(figure, channel.line_of(channel.figures.index(figure)))
            if answer != KEEP:
                missing.add(figure)
        if missing:
            channel.figures = [None if figure in missing else figure for figure in channel.figures]
    doubts.add(*_questions(first_lines[""], figures))
    notes = {
        MISSING: _("These figures were read as missing: {figures}."),
        KEEP: _("These figures were kept, although they are far from the others: {figures}."),
    }
    listed = {answer: some_of(list(map(figures.written, first_lines[answer]))) for answer in notes}
    return [note.format(figures=listed[answer]) for answer, note in notes.items() if listed[answer]]


def _answers_by_figure(words: Mapping[str, str], figures: Figures) -> dict[int, str]:
    answers = {}
    for word, meaning in words.items():
        with suppress(BadCell):
            figure = figures.read(word)
            if figure is not None and meaning in _ANSWERS:
                answers[figure] = meaning
    return answers


def _stand_ins(distinct: set[int], channel: Channel, figures: Figures) -> set[int]:
    """A figure such as -9999 is one only if the channel's other figures come nowhere near it."""
    found = set()
    for sign in (1, -1):
        largest = nlargest(4, (figure for figure in distinct if sign * figure > 0), key=abs)
        for figure, next_figure in zip(largest, [*largest[1:], 0], strict=False):
            is_idle_load = figure == -ONE and channel.measure.flow == "load" and max(distinct) > 0
            is_usual = _NINES.fullmatch(figures.written(figure)) or figure / ONE in _RANGE_ENDS or is_idle_load
            # A plant that runs flat out at 999 kW has no other figure.
            is_flat = not next_figure and 0 < figure < 10_000 * ONE
            if not is_usual or is_flat or abs(figure) < _STANDS_APART * abs(next_figure):
                break
            found.add(figure)
    return found


def _wild(channel: Channel, left_out: set[int]) -> set[int]:
    """The few largest figures, if a wide gap parts them from the rest."""
    sizes = sorted((abs(figure) for figure in channel.figures if figure and figure not in left_out), reverse=True)
    if len(sizes) < _FEWEST_TO_COMPARE:
        return set()
    smallest = _SMALLEST_WILD_KWH * ONE * UNITS.get(channel.measure.unit, 1) // UNITS["kwh"]
    far_from_the_median = _TIMES_THE_MEDIAN * median_low(sizes)
    for count in range(max(2, len(sizes) // _ONE_WILD_IN), 0, -1):
        least_wild = sizes[count - 1]
        if least_wild < max(smallest, _WHOLE_TIMES_THE_NEXT * sizes[count]):
            continue
        is_far = least_wild >= max(far_from_the_median, _TIMES_THE_NEXT * sizes[count])
        if is_far or _have_lost_their_marks(sizes[:count], sizes[count:]):
            return {figure for figure in channel.figures if figure and abs(figure) >= least_wild} - left_out
    return set()


def _have_lost_their_marks(largest: list[int], others: list[int]) -> bool:
    """Whether the largest are whole, and would lie among the others with as many decimals as those have."""
    if any(size % ONE for size in largest) or _MOST_WHOLE_ONE_IN * sum(not size % ONE for size in others) > len(others):
        return False
    shift = next((shift for shift in (10, 100) if not any(size * shift % ONE for size in others)), 1000)
    return all(others[-1] // 2 <= size // shift <= 2 * others[0] for size in largest)


def _questions(first_lines: Mapping[int, int], figures: Figures) -> list[Doubt]:
    written = {figures.written(figure): line for figure, line in sorted(first_lines.items())}
    if len(written) > _MOST_ASKED_SINGLY:
        reason = _(
            "Some figures are far from all the others, at lines {lines}: {figures}. Correct them, "
            "or say with {choice.word} what “outliers” are: missing, or keep."
        )
        message = reason.format(lines=some_of(list(map(str, written.values()))), figures=some_of(list(written)))
        return [Doubt("words", message, _ALL, _ANSWERS, MISSING)]
    reason = _(
        "The figure {figure} at line {line} is far from all the others. It may stand for “none”, or have lost its "
        "decimal mark. Correct it, or say with {choice.word} what it means: missing, or keep."
    )
    return [
        Doubt("words", reason.format(figure=text, line=line), text, _ANSWERS, MISSING) for text, line in written.items()
    ]
