"""OMIP's contract names, made and parsed."""

import re
from datetime import date
from typing import NamedTuple

from contracts.rules.periods import Period, Tenor
from foundation.days import SATURDAY

# Spelt out, because `strftime` follows the machine's locale.
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_WEEKDAYS = ("Mo", "Tu", "We", "Th", "Fr", "Sa", "Su")

_MONTH = f"(?P<month>{'|'.join(_MONTHS).upper()})"
_DATE = rf"(?P<day>\d\d?){_MONTH}"
_WEEKDAY = f"(?P<weekday>{'|'.join(_WEEKDAYS).upper()})"
# What stands between the product and the year.
_BODIES = {
    Tenor.DAY: f"D{_WEEKDAY}{_DATE}",
    Tenor.BOM: f"BOM{_WEEKDAY}{_DATE}",
    Tenor.WEEKEND: f"WE{_DATE}",
    Tenor.WEEKDAYS: r"WKDS(?P<week>\d\d?)",
    Tenor.WEEK: r"WK(?P<week>\d\d?)",
    Tenor.MONTH: f"M{_MONTH}",
    Tenor.QUARTER: "Q(?P<quarter>[1-4])",
    Tenor.SEASON: "(?P<season>SUM|WIN)",
    Tenor.YEAR: "YR",
}
_FORMS = {
    tenor: re.compile(rf"(?P<product>[A-Z0-9]{{2,8}}?){body}-(?P<year>\d\d)", re.ASCII)
    for tenor, body in _BODIES.items()
}
_DASHES = str.maketrans("\u2010\u2011\u2012\u2013\u2212", "-----")


class BadName(ValueError):
    """The text is no contract name, or names a day or week that does not exist."""


class ParsedName(NamedTuple):
    product: str
    period: Period


def make_name(product: str, period: Period) -> str:
    """Returns OMIP's name for a product's contract, such as `FTB Q1-27`."""
    first = period.first
    month = _MONTHS[first.month - 1]
    dated = f"{first.day:02}{month}"
    iso_year, week, _weekday = first.isocalendar()
    body = {
        Tenor.DAY: f"D {_WEEKDAYS[first.weekday()]}{dated}",
        Tenor.BOM: f"BoM {_WEEKDAYS[first.weekday()]}{dated}",
        Tenor.WEEKEND: f"WE {dated}",
        Tenor.WEEK: f"Wk{week:02}",
        Tenor.WEEKDAYS: f"WkDs{week:02}",
        Tenor.MONTH: f"M {month}",
        Tenor.QUARTER: f"Q{(first.month + 2) // 3}",
        Tenor.SEASON: "Sum" if first.month == 4 else "Win",
        Tenor.YEAR: "YR",
    }[period.tenor]
    year = iso_year if period.tenor in (Tenor.WEEK, Tenor.WEEKDAYS) else first.year
    return f"{product} {body}-{year % 100:02}"


def make_strip_name(product: str, first_year: int, last_year: int) -> str:
    """Returns OMIP's name for a run of years, such as `FTB PPA 27/31`."""
    return f"{product} PPA {first_year % 100:02}/{last_year % 100:02}"


def squeeze(name: str) -> str:
    """Returns a name without what does not matter on input: case and spaces."""
    return "".join(name.split()).upper().translate(_DASHES)


def parse_name(name: str) -> ParsedName:
    """Returns the product code and the delivery period. Raises `BadName`."""
    text = squeeze(name)
    for tenor, form in _FORMS.items():
        if match := form.fullmatch(text):
            try:
                period = Period.starting(tenor, _first_day(tenor, match.groupdict()))
            except ValueError:
                break
            return ParsedName(match["product"], period)
    raise BadName(name)


def numbered_start(year: int, parts: dict[str, str]) -> date | None:
    """Returns the first day of the week or the quarter, if the parts of a name give one."""
    if "week" in parts:
        return date.fromisocalendar(year, int(parts["week"]), 1)
    if "quarter" in parts:
        return date(year, 3 * int(parts["quarter"]) - 2, 1)
    return None


def _first_day(tenor: Tenor, parts: dict[str, str]) -> date:
    year = 2000 + int(parts["year"])
    if numbered := numbered_start(year, parts):
        return numbered
    if "season" in parts:
        return date(year, 4 if parts["season"] == "SUM" else 10, 1)
    month = _MONTHS.index(parts.get("month", "JAN").title()) + 1
    first = date(year, month, int(parts.get("day", 1)))
    if "weekday" in parts and parts["weekday"].title() != _WEEKDAYS[first.weekday()]:
        raise ValueError("wrong weekday")
    if tenor == Tenor.WEEKEND and first.weekday() != SATURDAY:
        raise ValueError("not a Saturday")
    return first
