"""Days of delivery as traders write them, such as `Q2-27` or `Cal-27`."""

import re
from contextlib import suppress
from datetime import date

from contracts.labels import period_label
from contracts.rules.names import make_name
from contracts.rules.periods import MONTHS_IN, Period, Tenor
from foundation.days import FIRST_DAY, LAST_DAY
from foundation.errors import Refusal
from foundation.messages import message as _
from pagekit.registry import Days
from settlement.readers.book_periods import period_named
from tabular.text import BadCell

TENORS = (Tenor.MONTH, Tenor.QUARTER, Tenor.YEAR)
# Such as PPA 27/31, Cal-27/31 or 2027-2031. Without a word before it, 2027-03 is a month.
_YEARS = re.compile(
    r"(?:(?:PPA|Cal|YR)[- ]?(?:20)?|20(?=\d\d ?[-/] ?20\d\d))(?P<first>\d\d) ?[-/] ?(?:20)?(?P<last>\d\d)",
    re.IGNORECASE | re.ASCII,
)
_UP_TO = re.compile(r" (?:to|a|-|\u2013) ", re.IGNORECASE)


def period_around(tenor: Tenor, day: date) -> Period:
    """Returns the month, quarter or year that a day lies in."""
    months_into_it = (day.month - 1) % MONTHS_IN[tenor]
    return Period.starting(tenor, date(day.year, day.month - months_into_it, 1))


def name_of_days(first: date, last: date) -> str:
    """Returns the name of a month, quarter or year, and for other days `first/last`."""
    for tenor in TENORS:
        period = period_around(tenor, first)
        if (period.first, period.last) == (first, last):
            return period_label(make_name("", period))
    return f"{first}/{last}"


def days_named(text: str) -> Days:
    """Returns the days of a period, of a run of periods or of `first/last`. Refuses any other text."""
    days = _days_in(text.strip())
    if days and FIRST_DAY < days.first <= days.last < LAST_DAY:
        return days
    reason = _("“{text}” is not a period. Write it like Mar-27, Q2-27, Cal-27 or PPA 27/31.")
    raise Refusal(reason.format(text=text))


def _days_in(text: str) -> Days | None:
    with suppress(ValueError):
        first, last = text.split("/")
        return Days(date.fromisoformat(first), date.fromisoformat(last))
    if years := _YEARS.fullmatch(text):
        return Days(date(2000 + int(years["first"]), 1, 1), date(2000 + int(years["last"]), 12, 31))
    with suppress(BadCell):
        if period := period_named(text):
            return Days(period.first, period.last)
        ends = [period_named(end) for end in _UP_TO.split(text, maxsplit=1)]
        if ends[0] and ends[-1]:
            return Days(ends[0].first, ends[-1].last)
    return None
