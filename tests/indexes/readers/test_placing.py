"""Rows of energy find their hours. A row's figure is its number in the file, so a row out of place shows."""

from datetime import date

import pytest

from foundation.errors import Refusal
from indexes.readers import period_roles
from indexes.readers.periods import read_periods
from tabular.documents import Document
from tabular.inference import read_as
from tabular.layouts import Choices, Layout, TableKind, Unclear
from tabular.numbers import Number
from tabular.reading import Column
from tests.support.market import table

WINTER, SUMMER, SPRING, AUTUMN = "2025-01-15", "2025-06-10", "2025-03-30", "2025-10-26"
FIGURE = Column("mwh", Number(0, 1000, 0), may_be_blank=True)
KIND = TableKind(
    "energy",
    (*period_roles.COLUMNS, FIGURE),
    period_roles.lacks,
    lambda document, layout: read_periods(document, layout, [FIGURE]),
    period_roles.refine,
)
ALL_24 = list(range(1, 25))
WITHOUT_THE_THIRD = [1, 2, *range(4, 25)]
REPEAT_MISSING = [1, 2, 3, None, *range(4, 25)]


def read(header, labels, **choices):
    content = table(f"{header};mwh", *(f"{label};{n}" for n, label in enumerate(labels, 1)))
    return read_as(Document("file", content.encode()), KIND, Choices(**choices))


def day_of(rows, day):
    """The figures of a market day, up to its last."""
    figures = {}
    for slot, figure in zip(rows.slots, rows.values[0], strict=True):
        if slot and slot[0] == date.fromisoformat(day):
            assert figures.setdefault(slot[2], figure) == figure
    return [figures.get(period) for period in range(1, max(figures, default=0) + 1)]


def asked(header, labels, **choices):
    with pytest.raises(Unclear) as question:
        read(header, labels, **choices)
    return {doubt.asks: doubt.likely for doubt in question.value.doubts}


def times(day, hours, offset=""):
    return [f"{day} {hour:02}:00{offset}" for hour in hours]


def numbers(day, hours):
    return [f"{day};{hour}" for hour in hours]


@pytest.mark.parametrize(("end", "expected"), [("start", [None, 1, 2]), ("end", [1, 2])])
def test_a_file_that_begins_one_step_late_is_asked_for_its_end_and_its_clock_at_once(end, expected):
    labels = times(WINTER, [1, 2])
    assert asked("timestamp", labels) == {"clock": "madrid", "times": "end"}
    assert day_of(read("timestamp", labels, clock="madrid", times=end), WINTER) == expected


@pytest.mark.parametrize("meter", ["CUPS;timestamp", "CPE;timestamp", "timestamp;Consumo registado"])
def test_a_distributors_export_has_ends_wherever_it_stops(meter):
    labels = [f"x;{time}" if meter.endswith("timestamp") else f"{time};x" for time in times(WINTER, [1, 2, 3])]
    assert day_of(read(meter, labels, clock="madrid"), WINTER) == [1, 2, 3]


def test_whole_utc_days_in_local_time_are_a_question():
    labels = times(WINTER, range(1, 24), "+01:00") + times("2025-01-16", [0], "+01:00")
    assert asked("timestamp", labels) == {"times": "start"}
    assert day_of(read("timestamp", labels, times="start"), WINTER) == [None, *range(1, 24)]


@pytest.mark.parametrize("midnight", ["24:00", "1 day, 0:00:00", "1900-01-01", "1899-12-31", "1900-01-01 00:00:00"])
def test_a_workbooks_midnight_ends_its_day(midnight):
    labels = [*(f"{WINTER};{hour:02}:00:00" for hour in range(1, 24)), f"{WINTER};{midnight}"]
    assert day_of(read("date;hora", labels, clock="madrid"), WINTER) == ALL_24


def test_the_day_that_all_times_stand_on_is_their_first_midnight():
    labels = [f"{WINTER};1900-01-01", *(f"{WINTER};1900-01-01 {hour:02}:00:00" for hour in range(1, 24))]
    assert day_of(read("date;hora", labels, clock="madrid"), WINTER) == ALL_24


def test_times_that_lost_their_format_are_parts_of_a_day():
    labels = [f"{WINTER};{hour / 24:.9g}" for hour in range(1, 25)]
    assert day_of(read("date;hora", labels, clock="madrid"), WINTER) == ALL_24


@pytest.mark.parametrize(
    ("clock", "before_summers_first", "before_winters_first"),
    [("madrid", 0, 0), ("lisbon", 1, 1), ("canary", 1, 1), ("utc", 2, 1), ("utc+1", 1, 0)],
)
@pytest.mark.parametrize(
    ("header", "labels"),
    [
        ("timestamp", lambda day: times(day, [0, 1])),
        ("date;hour", lambda day: numbers(day, [1, 2])),
        ("date;hour", lambda day: numbers(day, [0, 1])),
    ],
)
def test_each_clock_governs_times_and_numbers(header, labels, clock, before_summers_first, before_winters_first):
    for day, gap in ((SUMMER, before_summers_first), (WINTER, before_winters_first)):
        rows = read(header, labels(day), clock=clock)
        assert (day_of(rows, day), rows.clock) == ([*[None] * gap, 1, 2], clock)


def test_lisbons_last_hour_is_the_next_market_days_first():
    assert day_of(read("date;hour", numbers(WINTER, ALL_24), clock="lisbon"), "2025-01-16") == [24]


def test_a_portuguese_meters_numbered_hours_need_their_clock():
    assert asked("CPE;date;hour", numbers(f"x;{WINTER}", ALL_24)) == {"clock": "lisbon"}


@pytest.mark.parametrize(
    ("header", "labels"),
    [
        ("timestamp", lambda day: times(day, range(24))),
        ("date;time", lambda day: [f"{day};{hour:02}:00" for hour in ALL_24]),
        ("date;hour", lambda day: numbers(day, ALL_24)),
        ("date;hour", lambda day: numbers(day, range(24))),
    ],
    ids=["starts", "ends", "from 1", "from 0"],
)
def test_24_rows_on_every_day_lose_one_in_spring_and_lack_one_in_autumn(header, labels):
    spring = read(header, labels(SPRING), clock="madrid")
    assert day_of(spring, SPRING) == WITHOUT_THE_THIRD
    assert f"dropped on: {SPRING}" in " ".join(spring.table.notes)
    assert day_of(read(header, labels(SPRING), clock="lisbon"), SPRING) == [None, 1, *range(3, 24)]
    autumn = read(header, labels(AUTUMN), clock="madrid")
    assert day_of(autumn, AUTUMN) in (REPEAT_MISSING, [1, 2, None, *range(3, 25)])
    assert f"missing on: {AUTUMN}" in " ".join(autumn.table.notes)


@pytest.mark.parametrize("header", ["timestamp", "timestamp (CET)"])
def test_24_rows_in_spring_do_not_point_to_utc(header):
    with pytest.raises(Unclear) as question:
        read(header, times(SPRING, range(24)))
    assert "utc" not in str(question.value).lower()
    assert question.value.doubts[0].likely == "madrid"


def test_23_times_that_do_not_skip_are_not_taken_for_a_padded_day():
    assert "clock" in asked("timestamp", times(SPRING, range(23)), clock="madrid")


def test_winter_time_all_year():
    labels = times(SPRING, range(24))
    for rows in (read("timestamp (UTC+1)", labels), read("timestamp (CET)", labels, clock="utc+1")):
        assert (day_of(rows, SPRING), day_of(rows, "2025-03-31")) == (ALL_24[:23], [24])
    assert asked("timestamp (UTC+1)", labels, clock="madrid") == {"clock": "utc+1"}


def test_gmt_plus_1_above_times_that_change_is_madrids_clock():
    assert day_of(read("Date (GMT+1)", times(SPRING, [0, 1, *range(3, 24)])), SPRING) == ALL_24[:23]


@pytest.mark.parametrize(
    ("day", "hours", "expected"),
    [
        (SPRING, range(1, 24), ALL_24[:23]),
        (SPRING, WITHOUT_THE_THIRD, ALL_24[:23]),
        (SPRING, [0, 1, *range(3, 24)], ALL_24[:23]),
        (SPRING, [*range(1, 9), *range(13, 97)], list(range(1, 93))),
        (AUTUMN, range(1, 26), [*ALL_24, 25]),
        (AUTUMN, range(25), [*ALL_24, 25]),
        (AUTUMN, [1, 2, 3, *range(3, 25)], [*ALL_24, 25]),
        (AUTUMN, [0, 1, 2, *range(2, 24)], [*ALL_24, 25]),
        (AUTUMN, [1, 2, 3, 25, *range(4, 25)], [*ALL_24, 25]),
        (AUTUMN, [*range(24, 2, -1), 3, 2, 1], list(range(25, 0, -1))),
        (AUTUMN, [*range(1, 13), *range(9, 97)], list(range(1, 101))),
    ],
)
def test_numbers_may_count_or_follow_the_wall_clock(day, hours, expected):
    assert day_of(read("date;hour", numbers(day, hours)), day) == expected


def test_where_spring_skips_a_number_hour_25_is_the_repeated_one():
    rows = read("date;hour", numbers(AUTUMN, range(1, 26)) + numbers(SPRING, WITHOUT_THE_THIRD))
    assert day_of(rows, AUTUMN) == [1, 2, 3, 25, *range(4, 25)]


def test_where_spring_counts_24_hours_in_autumn_lack_the_last():
    assert day_of(read("date;hour", numbers(AUTUMN, ALL_24) + numbers(SPRING, range(1, 24))), AUTUMN) == ALL_24


def test_numbers_that_change_with_another_clock_are_a_question():
    assert asked("date;hour", numbers(SPRING, [0, *range(2, 24)])) == {"clock": "lisbon"}
    assert asked("date;hour", numbers(SPRING, WITHOUT_THE_THIRD), clock="lisbon") == {"clock": "madrid"}
    assert asked("date;hour", numbers(SPRING, range(1, 24)), clock="utc+1") == {"clock": "madrid"}
    assert asked("date;hour", numbers(AUTUMN, range(1, 26)), clock="utc") == {"clock": "madrid"}


def test_numbers_written_as_times():
    labels = [f"{AUTUMN};{hour:02}:00" for hour in range(1, 26)] + [f"{SPRING};{hour:02}:00" for hour in range(1, 24)]
    rows = read("date;hora", labels)
    assert (day_of(rows, AUTUMN), day_of(rows, SPRING)) == (list(range(1, 26)), list(range(26, 49)))


@pytest.mark.parametrize("last_date", [WINTER, "2025-01-16"])
def test_hour_0_after_hour_23_can_end_the_day(last_date):
    assert day_of(read("date;hour", [*numbers(WINTER, range(1, 24)), f"{last_date};0"]), WINTER) == ALL_24


def test_hours_from_0_give_way_to_the_times_beside_them():
    labels = [f"{SUMMER}T{hour:02}:00Z;{hour}" for hour in range(3)]
    assert day_of(read("timestamp;hour", labels), SUMMER) == [None, None, 1, 2, 3]


def test_zeros_that_fill_25_columns_are_dropped():
    header = ";".join(map(str, range(1, 26)))
    days = [f"{day};{'5;' * count}{'0;' * (25 - count)}"[:-1] for day, count in ((WINTER, 24), (SPRING, 23))]
    rows = read_as(Document("file", table(f"date;{header}", *days).encode()), KIND)
    assert (day_of(rows, WINTER), day_of(rows, SPRING)) == ([5] * 24, [5] * 23)


@pytest.mark.parametrize("time", ["2025-01-20 noon", "2025-01-32 05:00", "########", ""])
def test_one_time_that_cannot_be_read_is_refused_however_long_the_history(time):
    labels = [f"2025-01-{day:02} {hour:02}:00" for day in range(1, 31) for hour in range(24)]
    labels[500] = time
    with pytest.raises(Refusal, match="line 502"):
        read("timestamp", labels, clock="madrid")


def beside_figures(role, text):
    layout = Layout("profile", "", ";", 1, ("when", "mwh"), (role, "mwh"))
    period_roles.refuse_unread_times(layout, [[text, "5"]] * 3)


@pytest.mark.parametrize("text", ["20230101:0010", "Sun Jan 1 00:00 2023", "1672531200", "01.01.2023 00.00"])
def test_dates_that_cannot_be_read_make_no_typical_year(text):
    with pytest.raises(Unclear, match="cannot be read"):
        beside_figures("", text)


@pytest.mark.parametrize("text", ["01/01/90 00:00", "Jan 1, 12:00 am", "01/01 05:00", "1"])
def test_a_simulations_days_are_those_of_no_year(text):
    beside_figures("date", text)
