"""Figures that cannot be a period's energy, and a plant that is out of step with the sun."""

import pytest

from tests.support.meters import doubts_of, hours, mwh, reading_of, understood

LOAD = [3, 2, 2, 2, 3, 4, 6, 8, 7, 6, 6, 7, 8, 7, 6, 5, 6, 7, 9, 9, 8, 6, 5, 4]
SUN = [0] * 9 + [1, 3, 5, 7, 8, 8, 7, 5, 3, 1] + [0] * 5


def running(figures, start=0):
    return [start + sum(figures[: n + 1]) for n in range(len(figures))]


@pytest.mark.parametrize("odd", ["-9999", "-999,9", "999999", "65535", "6123"])
def test_a_figure_far_from_the_others_is_a_question(odd):
    content = hours("MWh", [*LOAD[:5], odd, *LOAD[6:]])
    (doubt,) = doubts_of(content)
    assert (doubt.subject, doubt.answers, "line 7" in doubt.message) == (odd, ("missing", "keep"), True)
    assert 5 not in mwh(reading_of(content, words={odd: "missing"}))
    assert mwh(reading_of(content, words={odd: "keep"}))[5] == odd.replace(",", ".")


@pytest.mark.parametrize("figures", [["1.250"] * 24, ["1.250", *[900] * 23], ["1.250 kWh"] * 24])
def test_a_mark_that_could_be_one_of_thousands_is_a_question(figures):
    content = hours("kWh", figures)
    (doubt,) = doubts_of(content)
    assert (doubt.subject, doubt.answers) == ("decimal_mark", ("point", "comma"))
    assert mwh(reading_of(content, words={"decimal_mark": "comma"}))[0] == "1.25"
    assert mwh(reading_of(content, words={"decimal_mark": "point"}))[0] == "0.00125"


def test_a_proven_decimal_mark_outranks_a_remembered_answer():
    content = hours("kWh", ["1.250", "1.5"] * 12)
    assert mwh(reading_of(content, words={"decimal_mark": "comma"}))[0] == "0.00125"


@pytest.mark.parametrize(("usual", "odd"), [("12,45", "1245"), ("12,4", "124")])
def test_a_whole_number_that_would_fit_with_the_others_decimals_is_a_question(usual, odd):
    assert [doubt.subject for doubt in doubts_of(hours("kWh", [usual] * 23 + [odd]))] == [odd]
    assert understood(hours("kWh", [usual] * 23 + [f"{odd},5"])).reading


def test_many_wild_hours_are_one_question():
    figures = LOAD * 10
    figures[3:7] = 2100, 3200, 4300, 6400
    assert [doubt.subject for doubt in doubts_of(hours("MWh", figures))] == ["outliers"]
    assert len(mwh(reading_of(hours("MWh", figures), words={"outliers": "missing"}))) == 20


@pytest.mark.parametrize(
    "figures",
    [[800, 999, 950] * 8, [999] * 24, ["0,001"] * 23 + ["1,2"], [0] * 22 + [900, 900], LOAD * 3, SUN * 3],
    ids=["near 999", "flat out", "an empty flat", "a peaker", "a load", "a solar plant"],
)
def test_ordinary_figures_raise_no_question(figures):
    assert understood(hours("kWh", figures)).reading


@pytest.mark.parametrize(
    ("totals", "own"),
    [
        (running(LOAD * 3, 15_000), LOAD),
        (running([4] * 72, 15_000), [4] * 24),
        (running(SUN * 3), SUN),
        (running(SUN) * 3, SUN),
        (running(LOAD) * 3, LOAD),
    ],
    ids=["a meter", "a flat load", "a plant", "energy today", "consumption today"],
)
def test_a_running_total_is_a_question_and_can_be_read(totals, own):
    content = hours("Energía MWh", totals)
    (doubt,) = doubts_of(content)
    reading = reading_of(content, words={doubt.subject: doubt.likely})
    assert list(mwh(reading, "2025-06-11").values()) == list(map(str, own))
    assert 0 not in mwh(reading)
    assert mwh(reading_of(content, words={doubt.subject: "per_period"}))[23] == str(totals[23])


@pytest.mark.parametrize("fault", ["2025-06-03;5;#VALUE!", "2025-06-03;5;77", "2025-06-03;25;1"])
def test_a_bad_day_is_left_out_of_a_long_history_but_refuses_a_short_one(fault):
    reading = reading_of(hours("MWh", LOAD * 30, first_day=1) + f"\n{fault}")
    assert len(reading.days) == 29
    assert any("left out" in note and "2025-06-03" in note for note in reading.notes)
    assert "line 74" in str(understood(hours("MWh", LOAD * 3, first_day=1) + f"\n{fault}").refusal)


def test_a_word_can_be_called_missing():
    assert mwh(reading_of(hours("MWh", [1, "sin dato", "NaN"]), words={"Sin dato": "missing"})) == {0: "1"}


@pytest.mark.parametrize(("clock", "remark"), [("madrid", ""), ("utc", "would fit: madrid")])
def test_a_plant_is_held_against_the_sun(clock, remark):
    rows = [f"2025-06-{10 + n // 24} {n % 24:02}:00,{figure}" for n, figure in enumerate(SUN * 3)]
    notes = reading_of("\n".join(["time,mwh", *rows]), clock=clock, zone="ES").notes
    about_the_sun = "".join(note for note in notes if "solar noon" in note)
    assert (remark in about_the_sun, bool(about_the_sun)) == (True, bool(remark))
