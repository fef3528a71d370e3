import pytest
from django.test import Client

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(
    ("address", "reason"),
    [
        ("/contracts/?on=soon", "is not a date"),
        ("/files/contracts.csv?year=9999", "2089"),
        ("/files/prices.csv?from=2020-01-01&to=2026-01-01", "at most 366 days"),
        ("/files/indexes.xlsx?from=1998-01-01&to=2026-01-01", "at most 4090 days"),
        ("/indexes/?from=2026-01-02&to=2026-01-01", "end lies before the start"),
        ("/notices/?q=%00", "malformed"),
    ],
)
def test_a_bad_or_unbounded_filter_gets_a_page_that_says_why(client, address, reason):
    response = client.get(address)
    assert (response.status_code, reason in response.text) == (400, True)


def test_errors_have_proper_pages(client, monkeypatch):
    for address in (
        "/nothing",
        "/contracts/FTS_M_Foo-26/",
        "/indexes/X/",
        "/indexes/SPEL-BASE/2026-02-30/",
        "/files/contracts.pdf",
    ):
        response = client.get(address)
        assert (response.status_code, "nothing at this address" in response.text) == (404, True)
    assert "form has expired" in Client(enforce_csrf_checks=True).post("/account/sign-in/").text
    monkeypatch.setattr("foundation.db.stamp", lambda name: 1 / 0)
    response = Client(raise_request_exception=False).get("/")
    assert (response.status_code, "Something went wrong" in response.text) == (500, True)
