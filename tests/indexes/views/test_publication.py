import pytest

from tests.support.market import load, omie, text_of

pytestmark = pytest.mark.django_db


def test_a_publication_shows_its_arithmetic_its_file_and_its_old_revisions(client):
    load(omie("2025-01-15", range(1, 25)), "first.1")
    load(omie("2025-01-15", [7] * 24), "second.1")
    page = text_of(client.get("/indexes/SPEL-SOLAR/2025-01-15/?revision=1"))
    assert "later revision" in page
    assert "Sum of the weighted prices 34.5800 Sum of the weights 2.66" in page
    assert ("first.1" in page, "tester" in page) == (True, False)
