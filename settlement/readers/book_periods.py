"""A row's period of delivery, where it is given by its first and last day, or by its start and its length."""

import re
from contextlib import suppress
from datetime import date
from functools import lru_cache

from contracts.rules.periods import MONTHS_IN, Period, Tenor
from contracts.rules.written_periods import (
    DateForMonth,
    SplitName,
    period_between,
    period_from,
    period_of,
    split_name,
    text_of,
    words_of,
)
from foundation.days import DAY, month_end
from foundation.errors import Refusal
from foundation.messages import message as _
from settlement.readers.book_sample import day_in
from tabular.sheets import Cell

_RANGE = re.compile(r"(del? |from )?(?P<first>.+?)( (-|al?|to|hasta|até) | ?\u2013 ?)(?P<last>.+)", re.IGNORECASE)
_MONTHS_OF_A_YEAR = re.compile(r"(?P<first>[^\W\d]{3,10}) ?[-/] ?(?P<last>[^\W\d]{3,10})[- ]?(?P<year>(20)?\d\d)")


def name_parts(cell: Cell) -> SplitName | None:
    """Returns the words for the product and the period in a cell, or None if it names no period."""
    text = text_of(cell)
    if period := _period_of_range(text):
        return SplitName((), period)
    with suppress(DateForMonth):
        return split_name(text)
    return None


@lru_cache(maxsize=4096)
def _period_of_range(text: str) -> Period | None:
    """The period of “01/01/2027 - 31/12/2027”, “Abr-26 a Jun-26” or “Jan-Dec 2027”."""
    ends = _RANGE.fullmatch(text[:80])
    if months := _MONTHS_OF_A_YEAR.fullmatch(text[:80]):
        start, end = f"{months['first']} {months['year']}", f"{months['last']} {months['year']}"
    elif ends:
        start, end = ends["first"], ends["last"]
    else:
        return None
    first_month, last_month = period_of(words_of(start)), period_of(words_of(end))
    if first_month and last_month:
        return period_between(first_month.first, last_month.last)
    first, last = day_in(start), day_in(end)
    return period_between(first, last) if first and last else None


def period_named(cell: Cell) -> Period | None:
    """Returns the period that a cell names with no other word, or None."""
    parts = name_parts(cell)
    return parts.period if parts and not parts.product_words else None


def enclosed(first: date, last: date) -> Period | None:
    """Returns the period from the first day to the last, or None.

    An end on the first of a month may be the day after the period, or stand for that whole month.
    """
    if period := period_between(first, last):
        return period
    if last.day != 1:
        return None
    for true_last in (last - DAY, month_end(last)):
        period = period_between(first, true_last)
        if period and period.tenor in MONTHS_IN:
            return period
    return None


def days_of(first: Cell | None, last: Cell | None) -> tuple[date | None, date | None]:
    """Returns the first and the last day of delivery. Either cell may be a date, or a month such as Jan-27."""
    first_day = first if isinstance(first, date) or first is None else _period_in(first).first
    last_day = last if isinstance(last, date) or last is None else _period_in(last).last
    return first_day, last_day


def _period_in(cell: Cell) -> Period:
    if period := period_named(cell):
        return period
    raise Refusal(_("“{value}” is neither a day nor a month").format(value=text_of(cell)[:40]))


def period_of_days(first: date, last: date, *, ends_are_days: bool) -> Period:
    """Returns the period that two days enclose. Raises `Refusal` if that is none which could be listed.

    `ends_are_days` says whether the file shows that its ends are true days, and not months that were typed as Jan-27.
    """
    period = enclosed(first, last)
    if period is None:
        reason = _("no contract delivers from {first} to {last}; give each month, quarter or year a row of its own")
        raise Refusal(reason.format(first=first, last=last))
    if period.tenor == Tenor.DAY and first.day == 1 and not ends_are_days:
        reason = _("a delivery from {day} to {day} could be that day or its month; give the true last day")
        raise Refusal(reason.format(day=first))
    return period


def period_of_length(tenor: Tenor, first: date, word: str) -> Period:
    """Returns the period of a tenor from its first day. Raises `Refusal` if none starts then."""
    if period := period_from(tenor, first):
        return period
    raise Refusal(_("no period of the type “{type}” starts on {day}").format(type=word[:40], day=first))
