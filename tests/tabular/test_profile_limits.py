import pytest

from tabular import limits


def test_a_member_may_bring_a_year_of_300_meters_but_only_as_a_profile():
    rows = 300 * 8784
    with limits.for_members():
        with limits.for_kind("profile"):
            limits.check_rows(rows)
            limits.check_size(80 * rows)
            with pytest.raises(limits.TooLarge):
                limits.check_rows(2 * rows)
        with limits.for_kind("trades"), pytest.raises(limits.TooLarge):
            limits.check_rows(rows)
