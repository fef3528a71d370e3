import html
import json
import re
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from plotly.graph_objects import Figure

from contracts.models import Attachment
from contracts.queries.market import current_market
from foundation import db
from foundation.days import each_day
from foundation.models import Source
from foundation.operations import Origin
from indexes.operations.backup import enter_model_value
from portal import jobs, notices
from portal.models import Job, MemberImport
from risk.models import Agreement, Profile
from risk.operations.agreements import add_agreement
from settlement.models import LedgerLine, Member, Membership, Payment, Trade
from tabular.layouts import Choices
from tests.support.leaks import english_leaks
from tests.support.market import PRICES, TRADES, D, draft, load, load_worked_example, omie, rows_of, settle_to, table
from tests.support.pages import filled, page_routes, plain_pages
from tests.support.snapshots import shared_market

pytestmark = pytest.mark.django_db
each_language = pytest.mark.parametrize("language", ["en", "pt", "es"])
# With these, a page has figures to show in the full market.
QUERIES = {
    "/curves/": "?product=FTB&on=2026-01-30",
    "/member/risk/what-if/": "?contract1=FTB+YR-29&mw1=1",
}


@shared_market
def full_market():
    """The worked example and the member LONG with a plant and enough history for a value at risk."""
    load_worked_example()
    calendar = current_market().calendar
    sessions = [day for day in each_day(D("2025-07-01"), D("2026-01-30")) if calendar.is_open(day)]
    load(table(PRICES, *(f"{day},FTB YR-29,{60 + n % 3}" for n, day in enumerate(sessions))))
    load(table(TRADES, "L1,2026-01-26,FTB YR-29,LONG,,1,61,"), "long.csv")
    load(omie("2026-02-01", [75] * 96))
    plant = table("date,hour,mwh", *(f"2026-02-01,{hour},2" for hour in range(1, 25)))
    load(plant, choices=Choices(kind="profile", name="Plant", account="LONG", zone="ES"))
    add_agreement(Profile.objects.get(), D("2026-02-01"), D("2026-02-01"), Decimal("0.5"), Decimal(60), "tester")
    settle_to("2026-02-01")
    notice = draft("2027-01-04", text="Some **words**")
    notice.attachments.create(name="terms.txt", content=b"Terms")
    notices.publish(notice, "tester")
    member_id = Member.objects.get(code="LONG").pk
    MemberImport.objects.create(member_id=member_id, source=Source.objects.get(name="long.csv"))
    upload = [("trades.csv", table(TRADES, "N1,2026-02-02,FTB YR-29,LONG,,1,61,").encode())]
    jobs.run(jobs.start(Job.Kind.PREVIEW, {}, "tester", upload, member_id=member_id).pk)
    amounts = [("amounts.csv", b"date,account,amount_eur\n2026-01-27,LONG,1\n")]
    jobs.run(jobs.start(Job.Kind.RECONCILE, {"tolerance": "0.01"}, "tester", amounts, member_id=member_id).pk)


def pages_of_rows():
    """Returns an address in the full market for each route that has arguments. A new route fails here until it has one."""
    attachment, profile = Attachment.objects.get(), Profile.objects.get().pk
    preview, source = Job.objects.get(kind=Job.Kind.PREVIEW).pk, Source.objects.get(name="long.csv").pk
    values = {
        "/products/<slug:code>/": ["FST"],
        "/contracts/<path:name>/": ["FPB_YR-26"],
        "/notices/<int:pk>/": [attachment.notice_id],
        "/notices/attachments/<int:pk>/": [attachment.pk],
        "/files/contracts.<slug:file_format>": ["csv"],
        "/files/prices.<slug:file_format>": ["csv"],
        "/files/indexes.<slug:file_format>": ["csv"],
        "/indexes/<slug:code>/": ["SPEL-BASE"],
        "/indexes/<slug:code>/<day:day>/": ["IFTR-EP", "2026-02-01"],
        "/member/profiles/<int:pk>/": [profile],
        "/member/profiles/<int:pk>/value/": [profile],
        "/member/profiles/<int:pk>/agreements/": [profile],
        "/member/profiles/<int:pk>/agreements/new/": [profile],
        "/member/profiles/<int:pk>/agreements/<int:number>/": [profile, Agreement.objects.get().pk],
        "/member/profiles/<int:pk>/agreements/<day:day>/": [profile, "2026-02-01"],
        "/member/profiles/<int:pk>/hedge/": [profile],
        "/member/profiles/<int:pk>/leavers/": [profile],
        "/member/profiles/<int:pk>/prospect/": [profile],
        "/member/profiles/<int:pk>/delete/": [profile],
        "/member/profiles/<int:pk>/<day:day>/": [profile, "2026-02-01"],
        "/member/trades/<int:pk>/": [Trade.objects.get(trade_id="L1").pk],
        "/member/ledger/<int:pk>/": [LedgerLine.objects.filter(account__code="LONG").latest("pk").pk],
        "/member/payments/<int:pk>/": [Payment.objects.filter(account__code="LONG").latest("pk").pk],
        "/member/upload/templates/<slug:kind>/": ["trades"],
        "/member/imports/<int:pk>/": [source],
        "/member/upload/<int:pk>/": [preview],
        "/member/reconcile/<int:pk>/": [Job.objects.get(kind=Job.Kind.RECONCILE).pk],
        "/account/reset/<uidb64>/<token>/": ["MQ", "expired"],
        "/account/tokens/<int:pk>/revoke/": [1],
        "/operations/choices/<slug:code>/<day:day>/": ["SPEL-BASE", "2026-02-01"],
        "/operations/upload/templates/<slug:kind>/": ["prices"],
        "/operations/imports/<int:pk>/": [source],
        "/operations/notices/<int:pk>/": [attachment.notice_id],
        "/operations/notices/<int:pk>/edit/": [attachment.notice_id],
        "/operations/jobs/<int:pk>/": [preview],
    }
    return [filled(route, *values[route]) for route in page_routes() if "<" in route]


def sweep(client, addresses, language):
    """Opens each address, checks its charts and downloads its tables. Returns the text of each that is a page."""
    client.cookies["django_language"] = language
    pages = {}
    for address in addresses:
        response = client.get(address, follow=True)
        if response.status_code == 405:
            # It is what a button posts to.
            assert "POST" in response["Allow"], address
            continue
        assert response.status_code == 200, address
        if not response["Content-Type"].startswith("text/html"):
            assert response.getvalue(), address
            continue
        text = pages[address] = response.text
        assert f'<html lang="{language}">' in text, address
        assert language == "en" or not english_leaks(text), address
        figures = [json.loads(figure) for figure in re.findall(r'application/json">(.*?)</script>', text)]
        assert all(Figure(figure["data"], figure["layout"]).data for figure in figures), address
        assert ("plotly.min.js" in text) == bool(figures), address
        for link in re.findall(r'href="(\?[^"]*\.csv)"', text):
            download = client.get(response.request["PATH_INFO"] + html.unescape(link))
            assert (download.status_code, download["Content-Type"][:8]) == (200, "text/csv"), (address, link)
            assert rows_of(download.getvalue().decode()), (address, link)
    return pages


@each_language
def test_every_page_shows_in_an_empty_market(operator, language):
    pages = sweep(
        operator, [*plain_pages(), "/products/FST/", "/contracts/FPB_YR-26/", "/indexes/SPEL-BASE/"], language
    )
    assert {"/", "/member/results/", "/member/risk/", "/member/profiles/", "/operations/start/"} <= set(pages)


@each_language
def test_every_page_shows_with_valid_charts_and_every_table_downloads(operator, member, language, time_machine):
    time_machine.move_to("2026-02-02 12:00Z")
    full_market()
    trader, seller = member("LONG"), member("SELLER")
    Membership.objects.update(may_trade=True)
    addresses = [page + QUERIES.get(page, "") for page in [*plain_pages(), *pages_of_rows()]]
    sweep(operator, [address for address in addresses if not address.startswith("/member/")], language)
    pages = sweep(trader, [address for address in addresses if address.startswith("/member/")], language)
    for page in ("results", "risk", "profiles"):
        assert ".csv" in pages[f"/member/{page}/"], f"{page} has no table to download"
    # This book has cascaded, and is in delivery.
    sweep(seller, [page for page in plain_pages() if page.startswith("/member/")], language)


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
        # Or the price moves that an earlier test left in memory would save queries the first time.
        db.restamp("prices")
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
    # The ledger now has several pages, so it asks once whether any of them holds a correction.
    before[addresses.index("/member/ledger/")] += 1
    assert counts() == before
