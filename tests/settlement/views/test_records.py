import re

import pytest

from settlement.models import Account, LedgerLine, Member
from tests.support.market import PRICES, TRADES, load, rows_of, settle_to, table

pytestmark = pytest.mark.django_db
DAYS = {"from": "2026-01-01", "to": "2026-01-31"}


@pytest.fixture
def get(operator):
    trades = ("X1,2026-01-05,FTB YR-27,A,B,2,60,", "X2,2026-01-05,FTB M Mar-26,A,B,3,50,")
    load(table(TRADES, *trades))
    load(table(PRICES, "2026-01-05,FTB YR-27,61", "2026-01-05,FTB M Mar-26,49"))
    settle_to("2026-01-05")
    member = Account.objects.get(code="A").member.code
    return lambda page, **query: operator.get(f"/member/{page}/", {"member": member, **DAYS, **query})


def downloaded(get, page, **query):
    return rows_of(get(page, download=f"{page}.csv", account="A", **query).getvalue().decode())


@pytest.mark.parametrize("page", ["trades", "ledger"])
def test_search_by_contract_and_id_and_delivery_order(get, page):
    def contracts(**query):
        return [row["contract"] for row in downloaded(get, page, **query)]

    assert contracts(q="cal-27") == contracts(q="x1", to="2026-01-02") == ["FTB YR-27"]
    assert contracts(q="nonsense") == []
    assert contracts(**{f"{page}_sort": "contract"}) == ["FTB M Mar-26", "FTB YR-27"]
    assert contracts(**{f"{page}_sort": "-contract"}) == ["FTB YR-27", "FTB M Mar-26"]


def test_a_line_is_found_by_its_number(get):
    line = str(LedgerLine.objects.filter(account__code="A").first().pk)
    assert line in [row["line"] for row in downloaded(get, "ledger", q=line)]


def test_trades_give_power_and_volume_last_in_downloads(get):
    row = downloaded(get, "trades", trades_sort="-mwh")[0]
    assert [(key, float(value)) for key, value in list(row.items())[-2:]] == [("mw", 2), ("mwh", 17520)]


def test_the_ledger_has_a_total(get):
    # 2 x 8,760 x 1 less 3 x 743 x 1
    assert "15,291.00" in re.search("<tfoot>.*</tfoot>", get("ledger", account="A").text)[0]


def test_switching_member_drops_the_account_of_the_one_before(get):
    Member.objects.create(code="OTHER", name="Other")
    assert get("ledger", member="OTHER", account="A").status_code == 200
    assert get("ledger", account="NOBODY").status_code == 400
