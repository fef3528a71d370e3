import json
import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from plotly.graph_objects import Figure

from foundation.days import each_day
from foundation.operations import Origin
from indexes.operations.backup import enter_model_value
from settlement.models import LedgerLine
from tests.support.market import TRADES, D, load, load_worked_example, omie, rows_of, settle_to, table

pytestmark = pytest.mark.django_db
PUBLIC = [
    "/",
    "/products/",
    "/products/FST/",
    "/contracts/",
    "/contracts/FPB_YR-26/",
    "/curves/?product=SPB",
    "/calendar/",
    "/notices/",
    "/downloads/",
    "/indexes/",
    "/indexes/SPEL-BASE/",
    "/indexes/heat-map/",
    "/indexes/capture/",
]
PRIVATE = [
    f"/member/{page}" for page in ("", "positions/", "trades/", "ledger/", "payments/", "statement/", "reconcile/")
]
OPERATIONS = [
    f"/operations/{page}" for page in ("", "upload/", "prices/", "backup/", "corrections/", "trades/", "limit/")
]


@pytest.mark.parametrize("is_empty", [True, False])
@pytest.mark.parametrize("language", ["en", "pt", "es"])
def test_every_page_shows_with_valid_charts_and_every_table_downloads(operator, is_empty, language):
    if not is_empty:
        load_worked_example()
        load(omie("2026-02-01", [75] * 96))
        settle_to("2026-02-01")
    operator.cookies["django_language"] = language
    for address in PUBLIC + PRIVATE + OPERATIONS + ([] if is_empty else ["/indexes/IFTR-EP/2026-02-01/"]):
        response = operator.get(address)
        assert response.status_code == 200, address
        figures = [json.loads(text) for text in re.findall(r'application/json">(.*?)</script>', response.text)]
        assert all(Figure(figure["data"], figure["layout"]).data for figure in figures)
        assert ("plotly.min.js" in response.text) == bool(figures)
        for link in re.findall(r'href="(\?[^"]*\.csv)"', response.text):
            assert rows_of(operator.get(address.partition("?")[0] + link.replace("&amp;", "&")).getvalue().decode())


def test_a_backup_value_is_marked_wherever_it_shows(member):
    load(table(TRADES, "T1,2026-01-05,SPB D Tu06Jan-26,A,B,1,40,"))
    enter_model_value("PTEL-BASE", D("2026-01-06"), 50_000, "OMIE was down", Origin("form", "tester"))
    settle_to("2026-01-06")
    client, line = member("A"), LedgerLine.objects.get(account__code="A")
    for address in (
        "/",
        "/indexes/PTEL-BASE/",
        "/indexes/PTEL-BASE/2026-01-06/",
        "/member/ledger/",
        "/member/statement/",
        f"/member/ledger/{line.pk}/",
    ):
        assert re.search(r">Backup value<", client.get(address).text), address
    for address in ("/api/v1/indexes/", "/api/v1/ledger/", "/files/indexes.csv?from=2026-01-06&to=2026-01-06"):
        assert b"backup" in client.get(address).getvalue()


def test_the_number_of_queries_does_not_grow_with_the_data(member):
    load_worked_example()
    load(omie("2025-12-28", [1] * 96))
    settle_to("2026-01-02")
    addresses = ["/", "/contracts/", "/indexes/PTEL-BASE/?from=2016-01-01", "/member/", "/member/ledger/"]
    addresses += [f"/api/v1/{name}/" for name in ("contracts", "indexes", "positions", "ledger", "payments", "trades")]

    def counts():
        client, found = member("SELLER"), []
        for address in addresses:
            client.cookies.pop("csrftoken", None)
            with CaptureQueriesContext(connection) as queries:
                assert client.get(address).status_code == 200
            found.append(len(queries))
        return found

    before = counts()
    load(table(TRADES, *(f"M{n},2026-01-05,FPB Q{2 + n % 3}-26,A{n % 20},SELLER,1,{n}," for n in range(200))))
    for day in each_day(D("2025-11-01"), D("2025-11-20")):
        load(omie(day.isoformat(), [1] * 96))
    settle_to("2026-01-30")
    assert counts() == before
