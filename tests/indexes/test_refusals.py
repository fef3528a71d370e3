import pytest

from foundation.errors import Refusal
from foundation.operations import Origin
from indexes.models import Publication
from indexes.operations.backup import Filling, enter_model_value, fill_day
from indexes.operations.publishing import decide_challenge
from tabular.layouts import Choices
from tests.support.market import (
    QUOTES,
    VALUES,
    D,
    entsoe,
    entsoe_series,
    load,
    publication,
    published,
    refusal,
    spot,
    table,
)

pytestmark = pytest.mark.django_db
DAY, FORM = "2025-01-15", Origin("form", "tester")
GAS_DAY = "2025-01-14,2025-01-15,2025-01-15"
ENTSOE = entsoe(entsoe_series("2025-01-14T23:00", "2025-01-15T23:00", [10] * 24))


def timed(*times, title="time"):
    return table(f"date,{title},ES", *(f"{DAY},{time},10" for time in times))


BAD_FILES = {
    "two values": (table(VALUES, f"{DAY},SPEL-BASE,10", f"{DAY},SPEL-BASE,11"), "both 10.00 and 11.00"),
    "two quotes": (table(QUOTES, f"TTF,{GAS_DAY},30", f"TTF,{GAS_DAY},31"), "line 3: TTF"),
    "hub": (table(QUOTES, f"NBP,{GAS_DAY},30"), "“NBP”"),
    "basis": (table(f"{QUOTES},basis", f"TTF,{GAS_DAY},30,last"), "“last”"),
    "backwards": (table(QUOTES, "TTF,2025-01-14,2025-01-16,2025-01-15,30"), "end lies before the start"),
    "pounds": (ENTSOE.replace(">EUR<", ">GBP<"), "not in euros"),
    "load": (ENTSOE.replace("A44", "A65"), "of type A65"),
    "half-hours": (timed("00:00", "00:30", "01:00", "01:30"), "neither an hour nor a quarter-hour"),
    "odd time": (timed("00:00", "01:00", "02:10"), "02:10 is not the start of a period"),
    "no values": ('{"indicator": {"id": 600, "values": []}}', "holds no prices"),
    "cut short": ('{"indicator": {"id": 600, "values": [{"value": 1}]}}', "damaged or cut short"),
}


@pytest.mark.parametrize("case", BAD_FILES)
def test_a_doubtful_file_publishes_nothing(case):
    content, reason = BAD_FILES[case]
    assert reason in refusal(content)
    assert not Publication.objects.exists()


def test_a_clock_that_the_header_contradicts_is_refused():
    content = timed(*(f"{hour:02}:00" for hour in range(24)), title="time (UTC)")
    assert "names another clock" in refusal(content, choices=Choices(clock="lisbon"))


def test_a_gap_at_the_edge_of_the_day_is_not_interpolated():
    load(spot(DAY, [None, *[10] * 23]))
    with pytest.raises(Refusal):
        fill_day(Filling(D(DAY), ["ES"], "interpolation"), "The file was cut", FORM)
    assert published(DAY) == {}


def test_a_modelled_power_value_is_in_whole_cents():
    with pytest.raises(Refusal, match="decimals"):
        enter_model_value("SPEL-BASE", D(DAY), 50_001, "OMIE was down", FORM)
    assert published(DAY) == {}


def test_a_computed_value_cannot_be_accepted_in_place_of_itself():
    load(spot(DAY, [10] * 24))
    with pytest.raises(Refusal, match="give no other value"):
        decide_challenge("SPEL-BASE", D(DAY), accept=True, actor="tester")
    assert publication(DAY, "SPEL-BASE") == ("10.00", 1, "computed")
