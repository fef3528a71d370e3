import pytest

from tests.support.market import load, omie, text_of

pytestmark = pytest.mark.django_db


def test_averages_and_the_capture_rate(client):
    load(omie("2025-01-15", [10] * 24))
    load(omie("2025-01-16", [50] * 8 + [26] * 9 + [50] * 7))
    assert "2025-Q1 SPEL-BASE 25.50 10.00 41.00 2" in text_of(client.get("/indexes/SPEL-BASE/?by=quarter"))
    assert "2025-01 18.00 25.50 70.6" in text_of(client.get("/indexes/capture/"))


def test_the_shared_history_keeps_to_the_range_and_follows_a_new_day(client):
    def values(query):
        rows = client.get(f"/api/v1/indexes/?index=SPEL-BASE&{query}").json()["results"]
        return [row["value"] for row in rows]

    load(omie("2025-01-15", [10] * 24))
    load(omie("2025-01-17", [30] * 24))
    assert values("from=2025-01-15&to=2025-01-16") == ["10.00"]
    load(omie("2025-01-16", [20] * 24))
    assert values("from=2025-01-16&to=2025-01-17") == ["20.00", "30.00"]
