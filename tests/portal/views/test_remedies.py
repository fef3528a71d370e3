"""A page gives its user a remedy that can be followed in the browser."""

import csv
import re
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from pagekit.audiences import for_a_page
from portal.downloads.client import Client
from portal.downloads.fetching import fetch
from portal.views.operations import corrections
from tests.support.market import PRICES, TRADES, load, omie, publication, settle_to, table, text_of

pytestmark = pytest.mark.django_db
FLAG = re.compile(r"\s--[a-z]")


def test_corrections_that_do_not_fit_the_page_download_whole(operator, monkeypatch):
    monkeypatch.setattr(corrections, "MOST_PREVIEWED", 1)
    load(table(PRICES, "2026-01-05,FTB YR-27,61"))
    load(table(TRADES, "T1,2026-01-05,FTB YR-27,A,B,1,60,", "T2,2026-01-05,FTB YR-27,C,D,3,60,"))
    settle_to("2026-01-05")
    load(table(PRICES, "2026-01-05,FTB YR-27,63"))

    page = operator.get("/operations/corrections/")
    assert not FLAG.search(text_of(page))
    address = re.search(r'href="([^"]+)">Download all the lines', page.text)[1]
    file = b"".join(operator.get(f"/operations/corrections/{address}").streaming_content).decode("utf-8-sig")

    # The price rose by 2 € on 8,760 MWh a contract.
    amounts = {row["account"]: float(row["amount_eur"]) for row in csv.DictReader(file.splitlines())}
    assert amounts == {"A": 17_520, "B": -17_520, "C": 52_560, "D": -52_560}


def test_the_backup_form_says_how_to_write_a_file_that_it_cannot_ask_about(operator):
    def preview(header):
        rows = [f"2025-01-15,{period},34" for period in range(1, 25)]
        file = SimpleUploadedFile("other.csv", table(header, *rows).encode())
        form = {"fill-day": "2025-01-15", "fill-zones": "ES", "fill-method": "third-party", "fill-reason": "No file"}
        return text_of(operator.post("/operations/backup/", form | {"fill-file": file, "fill-preview": ""}))

    refused = preview("date,period,price")
    assert "the columns date, period and the zone" in refused
    assert not FLAG.search(refused)
    assert "This is a preview" in preview("date,period,ES")


def test_a_download_says_where_a_choice_can_be_made(settings, monkeypatch):
    settings.PORTAL_SOURCES = ["omie"]
    day = date(2025, 1, 15)

    def download(price):
        def get(client, url, query):
            return omie("2025-01-15", [price] * 24).encode() if query["filename"].endswith(".1") else None

        monkeypatch.setattr(Client, "get", get)
        return [for_a_page(remark) for remark in fetch(day, day, "tester").remarks]

    assert download(10) == []
    assert download(11) == []
    # The first file again would undo the second.
    (remark,) = download(10)
    assert publication("2025-01-15", "SPEL-BASE")[0] == "11.00"
    assert "does not offer “Replace”" in remark
    assert "Operations → Upload" in remark
