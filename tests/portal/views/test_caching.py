import pytest

from tests.support.market import load, spot

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize("address", ["/", "/files/indexes.csv?from=2025-01-15&to=2025-01-15", "/api/v1/indexes/"])
def test_a_copy_is_good_until_a_revision_and_no_longer(client, address):
    load(spot("2025-01-15", ["11.11"] * 24))
    first = client.get(address)
    assert (first["Cache-Control"], b"11.11" in first.getvalue()) == ("no-cache", True)
    assert client.get(address, headers={"If-None-Match": first["ETag"]}).status_code == 304
    load(spot("2025-01-15", ["22.22"] * 24))
    assert b"22.22" in client.get(address, headers={"If-None-Match": first["ETag"]}).getvalue()
