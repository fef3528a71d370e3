"""Finds the columns that say when a row is, by their headers and by what they hold."""

import re
from collections.abc import Callable, Sequence

from contracts.readers.records import DATE_COLUMN
from indexes.readers.time_cells import is_date, is_timestamp, numbered, split_timestamp, time_of_day
from tabular.layouts import Layout
from tabular.reading import Column
from tabular.sheets import Cell
from tabular.text import clean, fold

# The role of each column that is headed by a period.
ACROSS = "period_column"
PARTS = ("year", "month", "day")
_DAY_WORDS = ("day", "dia")
_FEWEST_ACROSS = 23

COLUMNS = (
    Column("date", aliases=(*DATE_COLUMN.aliases, "delivery date", "delivery day")),
    Column("period", aliases=("hour", "hora", "período")),
    Column("time", aliases=("interval", "intervalo", "start", "start time", "time of day", "hora inicio")),
    Column("timestamp", aliases=("datetime", "datetime utc", "fecha y hora", "fecha hora", "data hora")),
    Column("year", aliases=("año",)),
    Column("month", aliases=("mes",)),
    Column("day", aliases=_DAY_WORDS),
    Column(ACROSS),
)
# Times of something else than the delivery.
_OTHER_TIME = re.compile(r"creat|updat|modif|publi|emisi|extract|download|scrap|fetch|trad|actualiz|atualiz")
END = re.compile(r"(?<![a-z])(end|ending|to|until|fin|fim|final|hasta|até)(?![a-z])|^end|end$", re.I)
START = re.compile(r"start|begin|from|in[ií]cio|desde", re.I)


def sample(rows: Sequence[Sequence[Cell]], place: int) -> list[str]:
    return [text for row in rows if place < len(row) and (text := clean(row[place]))]


def mostly(test: Callable[[str], object], texts: Sequence[str]) -> bool:
    """A row of units, of totals or with a slip does not decide what a column is."""
    return 2 * sum(bool(test(text)) for text in texts[:9]) > len(texts[:9])


def refine(layout: Layout, rows: Sequence[Sequence[Cell]]) -> Layout:
    """Leaves roles on only those columns that will be read."""
    if any(map(is_timestamp, layout.titles)):
        return layout
    if layout.has("year") and layout.has("month") and not layout.has("day"):
        layout = layout.with_role([n for n in layout.places("date") if fold(layout.titles[n]) in _DAY_WORDS], "day")
    for place, role in enumerate(layout.roles):
        if role in ("", "date", "period", "time", "timestamp"):
            layout = layout.with_role([place], _role_shown(role, layout.titles[place], sample(rows, place)))
    free = [n for n in layout.places("") if numbered(layout.titles[n]) or time_of_day(layout.titles[n])]
    if len(free) >= _FEWEST_ACROSS:
        layout = layout.with_role(free, ACROSS)
    for role, test in (("date", is_date), ("period", numbered), ("time", time_of_day)):
        if good := [n for n in layout.places(role) if mostly(test, sample(rows, n))]:
            layout = layout.with_role(set(layout.places(role)) - set(good), "")
        elif role == "period" and rows and layout.has("time", "timestamp"):
            layout = layout.with_role(layout.places(role), "")
    mapped = _mapped(layout)
    if layout.has("date") and mapped.intersection(layout.places("time")):
        layout = layout.with_role(set(layout.places("timestamp")) - mapped, "")
    for role in ("timestamp", "time"):
        ranked = sorted(layout.places(role), key=lambda n: (n not in mapped, _doubt(layout.titles[n], sample(rows, n))))
        layout = layout.with_role(ranked[1:], "")
    stamps = [text for place in layout.places("timestamp") for text in sample(rows, place)]
    if layout.has("time") and not layout.has("date") and len({split_timestamp(text)[1] for text in stamps}) == 1:
        layout = layout.with_role(layout.places("timestamp"), "date")
    used = used_roles(layout)
    return layout.with_role(layout.places(*(c.name for c in COLUMNS if c.name not in used)), "")


def _mapped(layout: Layout) -> set[int]:
    """The places whose roles a person gave."""
    given, folded = layout.choices.roles, set(map(fold, layout.choices.roles)) - {""}
    return {n for n, title in enumerate(layout.titles) if f"#{n + 1}" in given or fold(title) in folded}


def _role_shown(role: str, title: str, texts: list[str]) -> str:
    if mostly(is_timestamp, texts) and (role or not _OTHER_TIME.search(fold(title))):
        # A workbook's dates are all at midnight.
        is_day = all(time_of_day(split_timestamp(text)[1]) == (0, None, False) for text in texts)
        return ("date" if role else "") if is_day else "timestamp"
    if role in ("period", "time") and mostly(time_of_day, texts):
        return "time"
    return "period" if role == "time" and mostly(numbered, texts) and not START.search(title) else role


def _doubt(title: str, texts: list[str]) -> tuple[bool, bool]:
    """Of several times, a start is the plainest, and then one that names its clock."""
    has_offset = mostly(lambda text: (t := time_of_day(split_timestamp(text)[1])) and t.offset is not None, texts)
    return bool(END.search(title)), not (has_offset or "utc" in title.casefold())


def used_roles(layout: Layout) -> tuple[str, ...]:
    """The roles that give the day, then the one that gives the time within it. A period outranks a time."""
    day: tuple[str, ...] = ()
    if layout.has("date"):
        day = ("date",)
    elif all(map(layout.has, PARTS)):
        day = PARTS
    within = next(((role,) for role in (ACROSS, "period") if layout.has(role)), None)
    if layout.has("timestamp") and not (day and within):
        return ("timestamp", *(within or ()))
    return (*day, *(within or (("time",) if layout.has("time") else ())))


def lacks(layout: Layout) -> list[str]:
    used = set(used_roles(layout))
    needs = {"date": {"date", "day", "timestamp"}, "period": {"period", "time", "timestamp", ACROSS}}
    return [name for name, roles in needs.items() if not roles & used]
