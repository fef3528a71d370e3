"""The clocks that a table can be on, the words by which a header names one, and the questions about them."""

import re
from datetime import UTC, date, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from foundation.days import MADRID
from foundation.messages import either
from foundation.messages import message as _
from tabular.doubts import unclear
from tabular.layouts import CLOCKS, Doubt, Unclear

ZONES: dict[str, tzinfo] = {
    "madrid": MADRID,
    "lisbon": ZoneInfo("Europe/Lisbon"),
    "canary": ZoneInfo("Atlantic/Canary"),
    "utc": UTC,
    "utc+1": timezone(timedelta(hours=1)),
}
# For each clock that changes, the minute of the day at which the skipped or repeated hour begins.
CHANGES_AT = {"madrid": 120, "lisbon": 60, "canary": 60}
_WINTER_TIME = {"madrid": "utc+1", "lisbon": "utc", "canary": "utc"}
_NAMED = {
    "utc": r"(?<![a-z])(utc|gmt)(?![a-z]| ?[+-] ?0?[1-9])",
    "madrid": r"(?<![a-z])ces?t(?![a-z])|madrid|peninsul",
    "lisbon": r"(?<![a-z])wes?t(?![a-z])|lisbo|portug|\(pt\)",
    "canary": r"canar[iy]",
    "utc+1": r"(?<![a-z])(utc|gmt) ?\+ ?0?1(:?00)?(?![\d:/])",
}
_SUMMER_TIME = re.compile(r"[cw]est|madrid|peninsul|lisbo|portug|\(pt\)|canar[iy]")


def clock_named_in(title: str) -> str:
    """Returns the clock that a header names, or nothing."""
    for name, words in _NAMED.items():
        if re.search(words, title.casefold()):
            return name
    return ""


def may_mean_winter_time(title: str) -> bool:
    """Returns whether a header names its clock only as CET or WET, which some keep all year."""
    return not _SUMMER_TIME.search(title.casefold())


def stated_clock(title: str, given: str) -> str:
    """Returns the clock that a person gave, or else the one in the header. Asks if the two cannot be the same."""
    named = clock_named_in(title)
    if not named or not given or _can_mean(named, given, title):
        return given or named
    reason = _("The header “{title}” names another clock than {clock}. Change the header or {choice.clock}.")
    raise clock_question(reason.format(title=title[:200], clock=given), named)


def _can_mean(named: str, given: str, title: str) -> bool:
    if named == "utc+1":
        # People also write so for Madrid's clock, and for Lisbon's in summer.
        return given != "utc"
    if given == _WINTER_TIME.get(named):
        return may_mean_winter_time(title)
    return CHANGES_AT.get(named, named) == CHANGES_AT.get(given, given)


def clock_question(question: str, likely: str) -> Unclear:
    """Returns the refusal that asks for the clock."""
    return unclear([Doubt("clock", question, answers=CLOCKS, likely=likely)])


def unknown_clock(likely: str) -> Unclear:
    """Returns the question for times that neither name nor prove their clock."""
    with_a_choice = _("The times carry no offset. Say with {choice.clock} which clock they are on, such as {likely}.")
    without = _("The times carry no offset. Name their clock in their header: (CET), (WET) or (UTC).")
    return clock_question(either(with_a_choice.format(likely=likely), without), likely)


def contradiction(clock: str, day: date, likely: str = "") -> Unclear:
    """Returns the question for times that do not fit their clock on a day when the clocks change."""
    with_a_choice = _("On {day} the file's times do not change as the {clock} clock does. Check {choice.clock}.")
    without = _("On {day} the file's times do not change as the {clock} clock does. Check the header of the times.")
    question = either(with_a_choice.format(day=day, clock=clock), without.format(day=day, clock=clock))
    return clock_question(question, likely)


def unchanging_clock(day: date, likely: str) -> Unclear:
    """Returns the question for a table with 24 hours on the day when spring skips one."""
    with_a_choice = _(
        "The file has 24 hours on {day}, when the clocks go forward. Many sheets on a local clock have that extra "
        "hour. Say with {choice.clock} which clock it is on, such as {likely}."
    )
    without = _(
        "The file has 24 hours on {day}, when the clocks go forward. Many sheets on a local clock have that extra "
        "hour. Name its clock in the header of the times, such as (Madrid)."
    )
    return clock_question(either(with_a_choice.format(day=day, likely=likely), without.format(day=day)), likely)
