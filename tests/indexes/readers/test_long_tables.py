"""Long tables take short cuts: blocks of rows, and whole days at once. No short cut may change what is read."""

from datetime import UTC, date, datetime, timedelta, timezone

import pytest

from portal.importing.recognition import understand
from tabular.documents import Document
from tabular.layouts import Choices

# Twelve days of quarter-hours, of which 26 October has 100. A price is its row's number.
START, ROWS = datetime(2025, 10, 19, 22, tzinfo=UTC), 11 * 96 + 100


def lines(hours_ahead=0):
    clock = timezone(timedelta(hours=hours_ahead))
    return [f"{(START + timedelta(minutes=15 * n)).astimezone(clock)},{n}" for n in range(ROWS)]


def understood(rows):
    return understand(Document("file", "\n".join(["timestamp,ES", *rows]).encode()), Choices())


def prices(rows):
    found = understood(rows)
    assert not found.refusal, found.refusal
    curves = sorted(found.reading.curves, key=lambda curve: curve.day)
    assert [curve.day for curve in curves] == [date(2025, 10, day) for day in range(20, 32)]
    return [price and price // 1000 for curve in curves for price in curve.prices]


@pytest.mark.parametrize(
    "rows",
    [
        lines(),
        [f"{line}\r" for line in lines()],
        [line.replace(",", ", ") for line in lines()],
        [line.replace(",", ',"') + '"' for line in lines()],
        lines(-12),
        lines(14),
        lines()[::-1],
        lines() + lines()[:96],
        [*lines()[:600], lines()[601], lines()[600], *lines()[602:]],
        [*lines()[:700], "", *lines()[700:], f"Total,{sum(range(ROWS))}"],
    ],
    ids=["plain", "CRLF", "spaces", "quotes", "west", "east", "newest first", "a day again", "swapped", "totals"],
)
def test_each_price_lands_in_its_period(rows):
    assert prices(rows) == list(range(ROWS))


def test_a_missing_row_leaves_a_gap():
    assert prices(lines()[:800] + lines()[801:]) == [None if n == 800 else n for n in range(ROWS)]


def test_a_whole_day_again_with_other_prices_is_refused():
    refusal = understood(lines() + [f"{line}.5" for line in lines()[-96:]]).refusal
    assert "is given as both 1060.00 and 1060.50" in refusal.details[0]


def test_a_bad_cell_far_down_is_named_by_its_line():
    rows = lines()
    rows[1000] += "x"
    assert "1002" in understood(rows).refusal.details[0]
