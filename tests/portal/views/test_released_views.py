"""A site that routes to the views of release 1.0.0, by the names that they had then, still works."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import include, path

import portal.urls
from portal.views.operations import jobs
from portal.views.operations import overview as operations
from settlement.views import overview, statements
from tests.support.market import PRICES, TRADES, VALUES, export, load, publication, settle_to, spot, table, text_of

urlpatterns = [
    path("old/upload/", jobs.upload),
    path("old/corrections/", operations.corrections),
    path("old/choices/<slug:code>/<day:day>/", operations.decide),
    path("old/positions/", overview.positions),
    path("old/reconcile/", statements.reconcile_page),
    path("", include(portal.urls)),
]
pytestmark = pytest.mark.urls(__name__)


@pytest.fixture(autouse=True)
def market(db):
    """A gains 1 € on each of the 8,760 MWh that it bought from B."""
    load(table(PRICES, "2026-01-05,FTB YR-27,61"))
    load(table(TRADES, "T1,2026-01-05,FTB YR-27,A,B,1,60,"))
    settle_to("2026-01-05")


def file(*rows):
    return SimpleUploadedFile("file.csv", table(*rows).encode())


def test_upload_previews_and_imports_a_file(operator):
    page = operator.post("/old/upload/", {"uploads": file(PRICES, "2026-01-06,FTB YR-27,62")}, follow=True)
    assert "62.00" in text_of(page)
    operator.post(page.request["PATH_INFO"], {"save": ""})
    assert export("prices", "--from", "2026-01-06", "--to", "2026-01-06")[0]["price"] == "62.00"


def test_corrections_shows_what_a_revised_price_would_book(operator):
    load(table(PRICES, "2026-01-05,FTB YR-27,63"))
    assert "17,520.00" in text_of(operator.get("/old/corrections/"))


def test_decide_replaces_an_imported_value(operator):
    load(table(VALUES, "2025-01-15,SPEL-BASE,11"))
    load(spot("2025-01-15", [10] * 24))
    operator.post("/old/choices/SPEL-BASE/2025-01-15/", {"accept": ""})
    assert publication("2025-01-15", "SPEL-BASE") == ("10.00", 2, "computed")


def test_positions_shows_the_members_book(member):
    assert "FTB YR-27" in text_of(member("A").get("/old/positions/"))


def test_reconcile_page_compares_only_the_members_own_accounts(member):
    def compared_by(code):
        reported = file("date,account,amount_eur", "2026-01-05,A,8000")
        return text_of(member(code).post("/old/reconcile/", {"file": reported}))

    assert "8,760.00" in compared_by("A")
    assert "8,760.00" not in compared_by("B")


@pytest.mark.parametrize("address", ["upload/", "corrections/", "choices/SPEL-BASE/2025-01-15/"])
def test_the_operators_views_refuse_a_member(member, address):
    assert member("A").post(f"/old/{address}").status_code == 403
