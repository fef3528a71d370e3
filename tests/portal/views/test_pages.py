import json
import re
from xml.etree import ElementTree

import icalendar
import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from plotly.graph_objects import Figure

from contracts.models import Attachment
from foundation.days import each_day
from foundation.operations import Origin
from indexes.operations.backup import enter_model_value
from settlement.models import LedgerLine, Member, Payment
from tests.support.market import (
    PRICES,
    TRADES,
    D,
    command,
    draft,
    load,
    load_worked_example,
    omie,
    publish,
    rows_of,
    settle_to,
    spot,
    table,
)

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


def text_of(response):
    assert response.status_code == 200
    return " ".join(re.sub(r"<script.*?</script>|<[^>]+>", " ", response.text, flags=re.S).split())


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


def test_the_contract_list_filters_pages_and_matches_the_command(client):
    assert "Contracts: 8" in text_of(client.get("/contracts/", {"q": "q1-27", "on": "26/10/2026"}))
    assert "FTS M Jan-20" in text_of(client.get("/contracts/", {"q": "fts m jan-20"}))
    first, second = (client.get("/contracts/", {"on": "2026-10-26", "contracts_page": n}).text for n in (1, 2))
    assert (first.count("<tr>"), "FDB YR-27" in first, "FDB YR-27" in second) == (51, True, False)
    assert client.get("/files/contracts.csv?year=2030").getvalue().decode() == command(
        "export", "contracts", "--year", 2030
    )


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


def test_a_publication_shows_its_arithmetic_its_file_and_its_old_revisions(client):
    load(omie("2025-01-15", range(1, 25)), "first.1")
    load(omie("2025-01-15", [7] * 24), "second.1")
    page = text_of(client.get("/indexes/SPEL-SOLAR/2025-01-15/?revision=1"))
    assert "later revision" in page
    assert "Sum of the weighted prices 34.5800 Sum of the weights 2.66" in page
    assert ("first.1" in page, "tester" in page) == (True, False)


def test_averages_and_the_capture_rate(client):
    load(omie("2025-01-15", [10] * 24))
    load(omie("2025-01-16", [50] * 8 + [26] * 9 + [50] * 7))
    assert "2025-Q1 SPEL-BASE 25.50 10.00 41.00 2" in text_of(client.get("/indexes/SPEL-BASE/?by=quarter"))
    assert "2025-01 18.00 25.50 70.6" in text_of(client.get("/indexes/capture/"))


def test_a_ledger_line_explains_itself_down_to_the_file(worked_example, member):
    line = LedgerLine.objects.get(account__code="FUTURE", day="2026-01-01")
    page = text_of(member("FUTURE").get(f"/member/ledger/{line.pk}/"))
    for part in (
        "1 × 24 MWh × (50.00 − 70.00) = -480.0000 €",
        "Clause 18",
        "invented-index.csv",
        "Paid on 2026-01-02",
        "FUTURE FPB YR-26 1 61.00",
        "T1 2025-12-29",
    ):
        assert part in page


def test_a_correction_explains_itself_and_the_old_line_keeps_its_own_sources(worked_example, member):
    load(table(PRICES, "2025-12-29,FPB YR-26,62"), "better.csv")
    settle_to("2026-02-01")
    lines = LedgerLine.objects.filter(account__code="FUTURE", day="2025-12-29").order_by("pk")
    old, new = (text_of(member("FUTURE").get(f"/member/ledger/{line.pk}/")) for line in lines)
    assert ("corrected later" in old, "better.csv" in old, "better.csv" in new) == (True, False, True)
    assert "17,520.0000 − (8,760.0000) = 8,760.0000 €" in new


def test_a_payment_opens_to_exactly_its_lines(worked_example, member):
    payment = Payment.objects.get(account__code="SELLER", value_date="2026-02-02")
    rows = rows_of(member("SELLER").get(f"/member/payments/{payment.pk}/?download=ledger.csv").getvalue().decode())

    assert [sum(row["product"] == product for row in rows) for product in ("FPB", "SPB")] == [3, 31]
    assert payment.amount == -(10560 + 120 + 120 + 24 * 14)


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


@pytest.mark.parametrize("address", ["/", "/files/indexes.csv?from=2025-01-15&to=2025-01-15", "/api/v1/indexes/"])
def test_a_copy_is_good_until_a_revision_and_no_longer(client, address):
    load(spot("2025-01-15", ["11.11"] * 24))
    first = client.get(address)
    assert (first["Cache-Control"], b"11.11" in first.getvalue()) == ("no-cache", True)
    assert client.get(address, headers={"If-None-Match": first["ETag"]}).status_code == 304
    load(spot("2025-01-15", ["22.22"] * 24))
    assert b"22.22" in client.get(address, headers={"If-None-Match": first["ETag"]}).getvalue()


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


def test_the_calendar_feed(client):
    feed = icalendar.Calendar.from_ical(client.get("/calendar.ics?year=2026&product=FTS").content)
    events = {str(event["summary"]): event["dtstart"].dt for event in feed.walk("VEVENT")}
    wanted = {
        "Closed: Good Friday": D("2026-04-03"),
        "Cascade: FTS Q2-26": D("2026-03-27"),
        "Last trading day: FTS M Apr-26": D("2026-03-31"),
    }
    assert wanted.items() <= events.items()


class TestNotices:
    def test_they_are_searched_and_shown_in_the_readers_language_but_drafts_are_not(self, client):
        notice = publish("2026-01-01", title="Storm", title_pt="Tempestade", text="**Wind**")
        hidden = draft("2026-01-01", "2/2026", title="Storm draft")
        assert "1/2026 Storm 1" in text_of(client.get("/notices/?q=wind"))
        page = client.get(notice.get_absolute_url(), headers={"Accept-Language": "pt-PT"}).text
        assert ("Tempestade" in page, "<strong>Wind</strong>" in page) == (True, True)
        assert client.get(hidden.get_absolute_url()).status_code == 404
        assert all(
            "Storm draft" not in client.get(address).text
            for address in ("/", "/notices/", "/notices/feed.atom", "/api/v1/notices/")
        )

    def test_their_text_stays_text(self, client):
        notice = publish(
            "2026-01-01",
            title="<script>A & B\x07",
            text="<script>x</script> [a](javascript:x) ![b](http://elsewhere.invalid/b)",
        )
        assert not re.search(r'<script>|href="javascript|<img', client.get(notice.get_absolute_url()).text)
        titles = ElementTree.fromstring(client.get("/notices/feed.atom").content).findall("{*}entry/{*}title")
        assert titles[0].text == "1/2026: <script>A & B"

    def test_an_attachment_is_never_a_page(self, client):
        files = [
            Attachment.objects.create(notice=n, name='a"\r\n.html', content=b"<script>")
            for n in (publish("2026-01-01"), draft("2026-01-01", "2"))
        ]
        shown, hidden = (client.get(f"/notices/attachments/{file.pk}/") for file in files)
        assert (shown["Content-Type"], shown["X-Content-Type-Options"], hidden.status_code) == (
            "application/octet-stream",
            "nosniff",
            404,
        )
        assert shown["Content-Disposition"] == 'attachment; filename="a\\".html"'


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
