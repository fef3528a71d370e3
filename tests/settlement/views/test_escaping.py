import re

import pytest

from settlement.models import Member
from tests.support.market import TRADES, load, settle_to, table
from tests.support.pages import plain_pages

pytestmark = pytest.mark.django_db


def test_members_names_stay_text_in_pages_and_files(member):
    load(table(TRADES, "<b>T,2026-01-05,SPB M Feb-26,=1+1,B,1,-40,"))
    Member.objects.filter(code="=1+1").update(name="<i>Firm")
    settle_to("2026-01-05")
    client = member("=1+1")
    response = client.get("/member/trades/?from=2026-01-01")
    assert ("&lt;b&gt;T" in response.text, "&lt;i&gt;Firm" in response.text) == (True, True)
    members_pages = [page for page in plain_pages() if page.startswith("/member/")]
    for page in members_pages:
        assert not re.search("<b>T|<i>Firm", client.get(page, {"from": "2026-01-01"}).text), page
    assert "script-src 'self';" in response["Content-Security-Policy"] + ";"
    assert (
        b",'=1+1,buy,SPB M Feb-26,1,-40.00,"
        in client.get("/member/trades/?from=2026-01-01&download=trades.csv").getvalue()
    )
