import pytest
from django.utils.translation import override

from pagekit.formatting import with_local_dates


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("2026-01-05: FTB M Feb-26 (2026-01-02), 2026-11.", "05/01/2026: FTB M Feb-26 (02/01/2026), 11/2026."),
        ("“2026-02-30” prices-2026-01-31.csv 2026-01-31.csv LIMIT-2026-01-05-1", None),
    ],
)
def test_dates_in_a_message_follow_the_language_but_names_and_quotations_stay(text, shown):
    assert with_local_dates(text) == text
    with override("pt"):
        assert with_local_dates(text) == (shown or text)
