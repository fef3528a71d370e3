import pytest

from tests.support.market import PRICES, load, load_worked_example, settle_to, table

pytestmark = pytest.mark.django_db


def test_settling_keeps_public_pages_and_ends_private_ones(client, member):
    load_worked_example()
    user = member("FUTURE")
    user.get("/account/")
    asked = [(client, "/"), (user, "/"), (client, "/api/v1/indexes/"), (user, "/member/"), (user, "/api/v1/ledger/")]
    before = [who.get(address)["ETag"] for who, address in asked]
    settle_to("2026-02-01")
    after = [who.get(address)["ETag"] for who, address in asked]
    assert [old == new for old, new in zip(before, after, strict=True)] == [True, True, True, False, False]


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_a_public_file_is_made_once_until_a_price_changes(client, django_assert_num_queries, ending):
    load_worked_example()
    address = f"/files/prices.{ending}?from=2026-01-01&to=2026-01-31"
    first = client.get(address)
    content = first.getvalue()
    with django_assert_num_queries(1):
        again = client.get(address)
    assert (again.getvalue(), again["Content-Disposition"]) == (content, first["Content-Disposition"])
    load(table(PRICES, "2026-01-05,FPB M Feb-26,62.34"))
    assert client.get(address).getvalue() != content
