from datetime import date
from decimal import Decimal

import pytest

from risk.rules.profiles import MWH
from risk.rules.sketch import sketch_of
from tabular.layouts import Choices
from tests.support.market import TRADES, attempt, load, table


def day_with(figures, length=24):
    return [figures.get(place, 0) * MWH for place in range(length)]


def test_dated_days():
    sketch = sketch_of({date(2025, 7, 1): day_with({14: 4}), date(2025, 6, 30): day_with({14: 8})}, meters=3)
    assert sketch.mean_day == [0] * 14 + [6] + [0] * 9
    assert list(sketch.months.items()) == [(date(2025, 6, 1), 8), (date(2025, 7, 1), 4)]
    # 6 MWh a day, for 365 days.
    assert (sketch.peak_mw, sketch.yearly_mwh, sketch.meters, sketch.hours) == (8, 2190, 3, 48)


def test_the_mean_day_follows_the_clock_when_it_changes():
    spring, autumn = day_with({13: 5}, 23), day_with({15: 7}, 25)
    assert sketch_of({date(2025, 3, 30): spring, date(2025, 10, 26): autumn}).mean_day[13:16] == [0, 6, 0]


def test_a_load_peaks_in_its_quarter_hour_and_unknown_hours_do_not_count():
    hours = [[-MWH, -MWH, -3 * MWH, -MWH], [-MWH, None, None, None], *[None] * 22]
    sketch = sketch_of({date(2025, 6, 1): hours})
    assert sketch.mean_day == [-6, *[None] * 23]
    assert (sketch.peak_mw, sketch.yearly_mwh, sketch.hours) == (-12, -6 * 8760, 1)


def test_a_typical_year_is_drawn_on_the_clock_of_each_season():
    sketch = sketch_of({}, day_with({12: 2}) * 365)
    assert (sketch.is_typical_year, sketch.yearly_mwh, sketch.peak_mw) == (True, 730, 2)
    assert list(sketch.months.values())[:3] == [62, 56, 62]
    assert [hour for hour, mw in enumerate(sketch.mean_day) if mw] == [12, 13]


@pytest.mark.django_db
def test_a_preview_has_a_sketch_even_while_the_profile_has_no_name():
    load(table(TRADES, "T1,2026-01-05,SPB YR-27,B,A,10,60,"))
    content = "date,hour,Output kWh\n2023-02-01,1,500"
    (file,) = attempt(content, choices=Choices(kind="profile"), dry_run=True).files
    assert (file.refusal.asks, file.sketch.peak_mw) == ("name", Decimal("0.5"))
