import pytest

from tests.support.market import command, text_of

pytestmark = pytest.mark.django_db


def test_the_contract_list_filters_pages_and_matches_the_command(client):
    assert "Contracts: 9" in text_of(client.get("/contracts/", {"q": "q1-27", "on": "26/10/2026"}))
    assert "FTS M Jan-20" in text_of(client.get("/contracts/", {"q": "fts m jan-20"}))
    first, second = (client.get("/contracts/", {"on": "2026-10-26", "contracts_page": n}).text for n in (1, 2))
    assert (first.count("<tr>"), "FDB YR-27" in first, "FDB YR-27" in second) == (51, True, False)
    assert client.get("/files/contracts.csv?year=2030").getvalue().decode() == command(
        "export", "contracts", "--year", 2030
    )
