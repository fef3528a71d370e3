import pytest

from portal.importing.files import entry_of
from portal.importing.importer import Options, import_files
from tests.support.market import load, omie, published, spot, table

pytestmark = pytest.mark.django_db
FAR = "These prices do not come from the publisher itself, and they lie far from the days around them."


def hours(levels, first=10):
    """A table of Spain's hours, with one price for each day from that day of March 2025."""
    days = enumerate(levels, first)
    return table("date,period,ES", *(f"2025-03-{day},{hour},{level}" for day, level in days for hour in range(1, 25)))


def hold_from_omie(*days):
    for day in days:
        load(omie(f"2025-03-{day}", [80] * 24))


@pytest.mark.parametrize("held", [(17, 18, 19), (23, 24, 25), (19,)])
def test_a_file_that_is_four_times_too_high_is_named_once_and_still_taken(held):
    hold_from_omie(*held)
    (warning,) = load(hours([320, 320, 320], first=20)).warnings
    assert warning.startswith(FAR)
    assert "ES on 2025-03-20 reaches 320.00, and the days around it 80.00" in warning
    assert published("2025-03-20")["SPEL-BASE"] == "320.00"


@pytest.mark.parametrize(
    ("levels", "day"), [([80, 80, 80, 320, 320, 320], 13), ([320, 80, 80, 80], 10), ([80, 80, 80, 8], 13)]
)
def test_a_file_is_also_set_against_its_own_days(levels, day):
    (warning,) = load(hours(levels)).warnings
    assert f"(ES on 2025-03-{day} reaches" in warning


def test_wrong_files_that_come_together_do_not_vouch_for_each_other():
    hold_from_omie(17, 18, 19)
    entries = [entry_of(f"{day}.csv", spot(f"2025-03-{day}", [320] * 24).encode()) for day in (20, 21)]
    files = import_files(entries, Options("tester")).files
    assert [file.outcome.warnings[0].startswith(FAR) for file in files] == [True, True]


def test_the_publishers_own_prices_an_ordinary_move_and_one_spike_are_not_doubted():
    hold_from_omie(17, 18, 19)
    assert load(hours([159], first=20)).warnings == []
    assert load(spot("2025-03-21", [80] * 23 + [900])).warnings == []
    assert load(omie("2025-03-22", [320] * 24)).warnings == []
