from datetime import date

import pytest

from forward_curve.rules.day_kinds import DayKind, kind_of

WORKING, SATURDAY, REST = DayKind


@pytest.mark.parametrize(
    ("day", "spain", "portugal", "france"),
    [
        ("2026-01-05", WORKING, WORKING, WORKING),
        ("2026-01-06", REST, WORKING, WORKING),
        ("2026-01-10", SATURDAY, SATURDAY, SATURDAY),
        ("2026-01-11", REST, REST, REST),
        # Good Friday, Easter Monday and Corpus Christi.
        ("2026-04-03", REST, REST, WORKING),
        ("2026-04-06", WORKING, WORKING, WORKING),
        ("2026-06-04", WORKING, REST, WORKING),
        # A holiday on a Saturday.
        ("2026-04-25", SATURDAY, REST, SATURDAY),
    ],
)
def test_each_zone_has_its_own_holidays(day, spain, portugal, france):
    assert [kind_of(zone, date.fromisoformat(day)) for zone in ("ES", "PT", "FR")] == [spain, portugal, france]
