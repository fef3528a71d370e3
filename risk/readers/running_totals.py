"""Recognises a meter's running total, and turns it into each period's own energy."""

from collections.abc import Sequence
from datetime import date
from itertools import chain, pairwise

from foundation.days import DAY
from foundation.messages import message as _
from risk.readers.channels import Channel
from risk.readers.figures import ONE
from risk.readers.profile_roles import RUNNING_TOTAL
from tabular.layouts import Choices, Doubt

RUNNING = "running_total"
_ANSWERS = (RUNNING, "per_period")
# The word that stands for the figures where no one header does.
_ALL = "figures"
_FEWEST_RISES = 12
_FEWEST_RISES_A_DAY = 4
_RISES_FOR_EACH_RESET = 50
_FEWEST_DAYS = 3


def answer_for(channel: Channel, choices: Choices) -> str:
    """Returns what a person said of the channel's figures: `RUNNING`, that they are not, or nothing."""
    for word, meaning in choices.words.items():
        if meaning in _ANSWERS and word.casefold() in (channel.title.casefold(), _ALL):
            return meaning
    return ""


def doubt_about(channel: Channel) -> Doubt | None:
    """Returns the question to ask if the channel's header or its figures are those of a running total."""
    days = [[figure for figure in channel.days[key] if figure is not None] for key in sorted(channel.days)]
    if not (RUNNING_TOTAL.search(channel.title.casefold()) or _keeps_rising(days) or _rises_through_each_day(days)):
        return None
    subject = channel.title if channel.title and "=" not in channel.title else _ALL
    reason = _(
        "The figures look like a running total, and not like each period's own energy. "
        "Say with {choice.word} what “{subject}” is: running_total, or per_period."
    )
    return Doubt("words", reason.format(subject=subject[:200]), subject, _ANSWERS, RUNNING)


def _steps(figures: Sequence[int]) -> list[int]:
    return [after - before for before, after in pairwise(figures)]


def _keeps_rising(days: list[list[int]]) -> bool:
    figures = list(chain.from_iterable(days))
    steps = _steps(figures)
    rises = sum(step > 0 for step in steps)
    falls = sum(step < 0 for step in steps)
    if rises < max(_FEWEST_RISES, _RISES_FOR_EACH_RESET * falls, len(steps) // 10):
        return False
    # Figures that merely count the periods are someone's trial, as a single day's straight line from zero is.
    is_a_line_from_zero = len({step for step in steps if step > 0}) == 1 and figures[0] <= max(steps) and 0 not in steps
    return not (is_a_line_from_zero and (max(steps) == ONE or falls or len(figures) <= len(max(days, key=len)) + 1))


def _rises_through_each_day(days: list[list[int]]) -> bool:
    """As an inverter's “energy today” does."""
    rising = level = others = 0
    for figures in days:
        # On another clock than the market's, the total starts again an hour or two from midnight.
        steps = _steps(figures[len(figures) // 8 : -1])
        if min(steps, default=0) < 0:
            others += 1
        elif sum(step > 0 for step in steps) >= _FEWEST_RISES_A_DAY and len(set(steps)) > 1:
            rising += 1
            level += not any(steps[-2:])
    return rising > 10 * others and (level > 0 or rising >= _FEWEST_DAYS)


def take_differences(channel: Channel) -> None:
    """Gives each period what the total gained in it. That is unknown after a gap, and mostly where it starts again."""
    total: int | None = None
    gain: int | None = None
    last_day: date | None = None
    for day, minutes in sorted(channel.days):
        if day and last_day and day - last_day > DAY:
            total = None
        last_day = day
        figures = channel.days[day, minutes]
        for place, figure in enumerate(figures):
            if figure is None or total is None:
                gain = None
            elif figure >= total:
                gain = figure - total
            elif place == 0 and 2 * figure < total:
                gain = figure
            else:
                is_idle = figure == 0 and gain == 0
                gain = 0 if is_idle else None
            total = figure
            figures[place] = gain
