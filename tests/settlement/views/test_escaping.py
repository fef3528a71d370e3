import re

import pytest

from settlement.models import Member
from tests.support.market import TRADES, load, table

pytestmark = pytest.mark.django_db


def test_members_names_stay_text_in_pages_and_files(member):
    load(table(TRADES, "<b>T,2026-01-05,SPB M Feb-26,=1+1,B,1,-40,"))
    Member.objects.filter(code="=1+1").update(name="<i>Firm")
    client = member("=1+1")
    response = client.get("/member/trades/?from=2026-01-01")
    assert not re.search("<[bi]>", response.text)
    assert "script-src 'self';" in response["Content-Security-Policy"] + ";"
    assert (
        b",'=1+1,buy,SPB M Feb-26,1,-40.00,"
        in client.get("/member/trades/?from=2026-01-01&download=trades.csv").getvalue()
    )
