"""A reader's question names a choice where one can be made, and another remedy where none can."""

import pytest

from foundation.messages import worded
from pagekit.audiences import UPLOAD_PAGE, for_a_page
from portal.importing.recognition import understand
from tabular.documents import Document
from tabular.layouts import Choices, Unclear


def hours(header, row, day="2025-01-15"):
    return "\n".join([header, *(row.format(day=day, hour=hour, next=hour + 1) for hour in range(23))])


def understood(text):
    return understand(Document("file.csv", text.encode()), Choices())


ENTSOE = hours("MTU (CET/CEST),Day-ahead Price [EUR/MWh]", "15.01.2025 {hour:02}:00 - 15.01.2025 {next:02}:00,50")
NO_CLOCK = hours("timestamp,ES", "{day} {hour:02}:00,50")


@pytest.mark.parametrize(
    ("text", "asks", "flag", "field", "remedy"),
    [
        (ENTSOE, "zone", "--zone", "“Zone”", "their zone as header"),
        (hours("date,hour,price", "{day},{next},50"), "zone", "--zone", "“Zone”", "their zone as header"),
        (hours("date,hour,ES,price", "{day},{next},50,51"), "roles", "--map", "“Columns”", "the zone in its header"),
        ("date,ES\n2025-01-15,50\n2025-01-16,51", "roles", "--map", "“Columns”", "the header “period”"),
        (NO_CLOCK, "clock", "--clock", "“Clock”", "(CET), (WET) or (UTC)"),
        (hours("timestamp (CET),ES", "{day} {hour:02}:00,50", "2025-03-30"), "clock", "--clock", "“Clock”", "header"),
    ],
    ids=["publisher", "zone", "second price", "daily", "no clock", "wrong clock"],
)
def test_each_audience_gets_a_remedy_that_it_can_follow(text, asks, flag, field, remedy):
    refusal = understood(text).refusal
    assert isinstance(refusal, Unclear)
    assert refusal.asks == asks
    assert flag in refusal.message
    assert field in worded(refusal.message, UPLOAD_PAGE)
    assert remedy in for_a_page(refusal.message)
    assert field not in for_a_page(refusal.message)


@pytest.mark.parametrize(("clock", "first_period"), [("(CET)", 1), ("(WET)", 2), ("(UTC)", 2)])
def test_naming_the_clock_in_the_header_answers_the_question(clock, first_period):
    (curve,) = understood(NO_CLOCK.replace("timestamp", f"timestamp {clock}")).reading.curves
    assert curve.prices.index(50_000) + 1 == first_period
