import re

import pytest
from django.core.management import CommandError

from contracts.models import SettlementPrice
from contracts.operations.withdrawals import undo_prices, withdraw_price
from foundation.models import Source
from settlement.models import LedgerLine
from tests.support.market import PRICES, D, attempt, command, export, load, rows_of, settle_to, sums, table, text_of
from tests.support.pages import plain_pages

pytestmark = pytest.mark.django_db
MORE_PAGES = ["/products/FST/", "/contracts/FPB_YR-26/", "/curves/?product=SPB", "/indexes/SPEL-BASE/"]
MORE_PAGES += ["/admin/contracts/settlementprice/"]
# These need the right to trade.
FOR_TRADERS = ("/member/trades/new/", "/member/upload/", "/member/imports/", "/member/journal/codes/")
ROUTES = ("settlement-prices", "quotes", "strips", "needed-prices", "positions", "book", "ladder", "results", "ledger")


def prices(*rows):
    return table(PRICES, *(f"2026-01-05,{row}" for row in rows))


def test_an_operator_withdraws_a_price_and_the_page_lists_it(operator):
    load(prices("FTB M Feb-26,50"))
    form = {"withdraw": "", "withdraw-day": "2026-01-05", "withdraw-contract": "FTB Feb-26", "withdraw-reason": "typo"}
    assert "required" in text_of(operator.post("/operations/prices/", form | {"withdraw-reason": ""}))
    shown = text_of(operator.post("/operations/prices/", form, follow=True))
    assert "FTB M Feb-26 · Revision 2 · operator · Withdrawn: typo" in shown
    assert export("prices") == []
    assert "none to withdraw" in text_of(operator.post("/operations/prices/", form))


def test_an_imports_page_lists_what_it_changed_and_undoes_it_once_confirmed(operator):
    load(prices("FTB M Feb-26,50"))
    (file,) = attempt(prices("FTB M Feb-26,60", "FTB M Mar-26,61", "FTB M Apr-26,62"), "wrong.csv").files
    load(prices("FTB M Apr-26,42"), "later.csv")
    address = f"/operations/imports/{file.source_id}/"

    def listed():
        rows = rows_of(operator.get(address, {"download": "prices.csv"}).getvalue().decode())
        return [(row["before"], row["price"], row["now"], row["state"]) for row in rows]

    assert listed() == [
        ("50.00", "60.00", "60.00", "stands"),
        ("", "61.00", "61.00", "stands"),
        ("", "62.00", "42.00", "revised"),
    ]
    preview = operator.post(address, {"undo": "", "reason": "wrong column"})
    assert "was revised since, by later.csv" in text_of(preview)
    assert len(export("prices")) == 3
    digest = re.search(r'name="previewed" value="(\w+)"', preview.text)[1]
    done = text_of(operator.post(address, {"undo": "", "reason": "wrong column", "previewed": digest}, follow=True))
    assert ("wrong column" in done, "Undo all its prices" in done) == (True, False)
    assert [now for _before, _price, now, _state in listed()] == ["50.00", "", "42.00"]
    for column in ("date", "contract", "before", "state"):
        assert operator.get(address, {"prices_sort": column}).status_code == 200


def test_a_member_can_neither_withdraw_nor_undo(worked_example, member):
    client, source = member("FUTURE"), SettlementPrice.objects.first().source_id
    assert client.post("/operations/prices/", {"withdraw": ""}).status_code == 403
    assert client.post(f"/operations/imports/{source}/", {"undo": "", "reason": "r"}).status_code == 403
    assert client.post(f"/member/imports/{source}/", {"undo": "", "reason": "r"}).status_code in (403, 404)


def test_settlement_waits_for_a_withdrawn_price_and_then_books_the_difference(worked_example):
    before = export("ledger", "--account", "FUTURE")
    withdraw_price("FPB YR-26", D("2025-12-29"), "typo", "tester")
    with pytest.raises(CommandError, match="2025-12-29: the settlement price of FPB YR-26, for trades") as stopped:
        command("settle", "--to", "2026-02-01")
    assert "late" not in str(stopped.value)
    assert export("ledger", "--account", "FUTURE") == before
    load(table(PRICES, "2025-12-29,FPB YR-26,63"))
    settle_to("2026-02-01")
    after = export("ledger", "--account", "FUTURE")
    # One contract of 8,760 MWh, bought at 60. The next mark gives the difference back.
    assert sums(after, "date")["2025-12-29"] == 8760 * 3
    assert sums(after, "account") == sums(before, "account")
    command("verify")


@pytest.mark.parametrize("whole_file", [False, True])
def test_while_settlement_waits_every_page_shows_and_issued_statements_stay(
    worked_example, operator, member, whole_file
):
    def issued():
        months = ("2025-12", "2026-01")
        return [command("export", "statement", "--month", m, "--account", "FUTURE", "--as-issued") for m in months]

    before = issued()
    if whole_file:
        undo_prices(Source.objects.get(name="invented-prices.csv").pk, "wrong file", "tester")
    else:
        withdraw_price("FPB YR-26", D("2025-12-29"), "typo", "tester")
        withdraw_price("FPB M Feb-26", D("2026-01-30"), "typo", "tester")
    assert issued() == before
    command("verify")
    lines = LedgerLine.objects.filter(account__code="FUTURE", day__in=("2025-12-29", "2025-12-30", "2026-02-01"))
    addresses = [*MORE_PAGES, *(f"/member/ledger/{line.pk}/" for line in lines)]
    addresses += [f"/admin/contracts/settlementprice/{SettlementPrice.objects.latest('pk').pk}/change/"]
    addresses += [f"/api/v1/{route}/" for route in ROUTES]
    assert [address for address in addresses if operator.get(address).status_code != 200] == []
    # Status 405 comes from what a button posts to.
    assert [page for page in plain_pages() if operator.get(page, follow=True).status_code not in (200, 405)] == []
    client = member("FUTURE")
    addresses = [page for page in plain_pages() if page.startswith("/member/") and page not in FOR_TRADERS]
    addresses += ["/member/results/?month=2025-12", "/member/statement/?month=2025-12"]
    assert [address for address in addresses if client.get(address).status_code != 200] == []
    assert "FPB YR-26" in text_of(operator.get("/operations/corrections/"))
