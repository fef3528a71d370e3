"""Against a loopback server that behaves as the publishers' do."""

import logging
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import pytest
from django.core.management import CommandError

from foundation.days import DAY, each_day
from portal.downloads.fetching import fetch
from tests.support.market import (
    D,
    command,
    entsoe,
    entsoe_series,
    export,
    mibgas,
    omie,
    omip_workbook,
    publication,
    published,
    zipped,
)

pytestmark = pytest.mark.django_db
TOKEN = "s3cret-t0ken"
NO_DATA = "<Acknowledgement_MarketDocument><Reason><text>No matching data found</text></Reason></Acknowledgement_MarketDocument>"


class Publisher(BaseHTTPRequestHandler):
    def do_GET(self):
        address = urlsplit(self.path)
        query = dict(parse_qsl(address.query))
        name = query.get("filename", address.path[1:])
        self.server.asked.append((name, query))
        reply = self.server.files.get(name, 404)
        if isinstance(reply, list):
            reply = reply.pop(0) if len(reply) > 1 else reply[0]
        if callable(reply):
            reply = reply(query)
        status, body = (reply, f"<html>Error at {self.path}</html>") if isinstance(reply, int) else (200, reply)
        body = body.encode() if isinstance(body, str) else body
        self.send_response(status)
        self.send_header("Content-Length", len(body) + 50 * body.endswith(b"CUT"))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(settings, time_machine, tmp_path):
    time_machine.move_to("2025-01-20 14:00Z")
    with ThreadingHTTPServer(("127.0.0.1", 0), Publisher) as server:
        server.files, server.asked, server.handle_error = {}, [], lambda *arguments: None
        address = f"http://127.0.0.1:{server.server_port}"
        settings.OMIE_URL = settings.MIBGAS_URL = address
        settings.OMIP_URL, settings.ENTSOE_URL = f"{address}/omip", f"{address}/entsoe"
        settings.PORTAL_SOURCES, settings.PORTAL_FETCH_PAUSE, settings.PORTAL_DATA_DIR = ["omie"], 0, tmp_path
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def offer(server, day, price, revision=1):
    server.files[f"marginalpdbc_{day.replace('-', '')}.{revision}"] = omie(day, [price] * 24)


def fetch_day(day="2025-01-15"):
    return " ".join(file.headline() for file in fetch(D(day), D(day), "tester").refused)


def test_a_revision_that_replaced_the_first_file_is_found(server):
    offer(server, "2025-01-15", 30, revision=3)
    with pytest.raises(CommandError, match="1 of 2"):
        command("fetch", "--from", "2025-01-15", "--to", "2025-01-16")
    assert (published("2025-01-15")["SPEL-BASE"], published("2025-01-16")) == ("30.00", {})


def test_it_catches_up_on_missed_days_holes_and_rewritten_files(server, time_machine):
    for day in each_day(D("2025-01-14"), D("2025-01-21")):
        offer(server, day.isoformat(), 10)
    del server.files["marginalpdbc_20250115.1"]
    fetch(None, None, "tester")
    time_machine.move_to("2025-02-10 14:00Z")
    offer(server, "2025-01-20", 20)
    offer(server, "2025-01-25", 30)
    fetch(None, None, "tester")
    assert (publication("2025-01-20", "SPEL-BASE"), published("2025-01-25")["SPEL-BASE"]) == (
        ("20.00", 2, "computed"),
        "30.00",
    )
    offer(server, "2025-01-15", 40)
    fetch(None, None, "tester")
    assert published("2025-01-15")["SPEL-BASE"] == "40.00"


@pytest.mark.parametrize(
    "junk", ["", " \r\n", "<html>No file</html>", b"\0\xff\xfe", "MARGINALPDBC;\r\n*\r\n", omie("2025-01-14", [1] * 24)]
)
def test_junk_for_a_revision_that_does_not_exist_does_not_lose_the_day(server, junk):
    for day in ("20250115", "20250121"):
        server.files |= {f"marginalpdbc_{day}.{revision}": junk for revision in range(1, 5)}
    offer(server, "2025-01-15", 30, revision=2)
    assert (fetch_day(), published("2025-01-15")["SPEL-BASE"]) == ("", "30.00")
    # Tomorrow's file need not be there yet.
    assert fetch_day("2025-01-21") == ""


def test_an_earlier_revision_does_not_stand_in_for_a_damaged_one(server):
    offer(server, "2025-01-15", 30)
    server.files["marginalpdbc_20250115.2"] = omie("2025-01-15", [1] * 24)[:-9]
    assert ("cut short" in fetch_day(), published("2025-01-15")) == (True, {})


def test_years_before_2023_come_as_zips(server):
    server.files["marginalpdbc_2022.zip"] = zipped({"marginalpdbc_20220301.1": omie("2022-03-01", [5] * 24)})
    assert (fetch_day("2022-03-01"), published("2022-03-01")["SPEL-BASE"]) == ("", "5.00")


@pytest.mark.parametrize(
    ("reply", "reason"),
    [
        (omie("2025-01-14", [1] * 24), "holds prices for 2025-01-14"),
        ("<html>Maintenance</html>", "web page"),
        (omie("2025-01-15", [1] * 24)[:-9], "cut short"),
        (omie("2025-01-15", [1] * 24) + "CUT", "RemoteProtocolError"),
        ("date,index,value\n2025-01-15,SPEL-BASE,1\n", "not what was asked for"),
        ("", "is empty"),
        (403, "HTTP 403"),
    ],
)
def test_a_wrong_reply_stores_nothing(server, reply, reason):
    server.files["marginalpdbc_20250115.1"] = reply
    assert reason in fetch_day()
    assert export("indexes") == []


def test_retries_back_off_and_are_bounded(server, settings, monkeypatch):
    waits, settings.PORTAL_FETCH_PAUSE = [], 0.25
    monkeypatch.setattr("portal.downloads.client.time.sleep", waits.append)
    server.files["marginalpdbc_20250115.4"] = 503
    assert ("HTTP 503" in fetch_day(), waits) == (True, [0.25, 1, 4, 16])
    server.files["marginalpdbc_20250115.4"] = [500, 502, omie("2025-01-15", [1] * 24)]
    assert (fetch_day(), published("2025-01-15")["SPEL-BASE"]) == ("", "1.00")


def test_a_server_that_hangs_is_given_up_on(server, settings):
    settings.PORTAL_FETCH_TIMEOUT = 0.05
    server.files["marginalpdbc_20250115.4"] = lambda query: time.sleep(1) or 404
    assert "Timeout" in fetch_day()


def test_mibgas_and_omip_are_fetched_though_omie_fails(server, settings, tmp_path):
    settings.PORTAL_SOURCES = ["omie", "mibgas", "omip", "entsoe"]
    server.files |= {
        "marginalpdbc_20250101.4": 500,
        "MIBGAS_Data_2024.xlsx": mibgas(("2024-12-31", "GDAES_D+1", "2025-01-01", "2025-01-01", 49.28, 52)),
        "MIBGAS_Data_2025.xlsx": mibgas(("2025-01-02", "GDAES_D+1", "2025-01-03", "2025-01-03", 50, 51)),
        "omip": omip_workbook("2025-01-17", ("FTB M Feb-25", 61.25)),
    }
    with pytest.raises(CommandError, match="1 of 4"):
        command("fetch", "--from", "2025-01-01", "--to", "2025-01-01")
    assert (published("2025-01-01"), export("prices")[0]["price"]) == ({"PVB-ES": "49.280"}, "61.25")
    assert [file.read_bytes() for file in tmp_path.glob("downloads/*")] == [server.files["omip"]]
    assert "entsoe" not in dict(server.asked)


class TestEntsoe:
    @pytest.fixture(autouse=True)
    def token(self, server, settings):
        settings.PORTAL_SOURCES, settings.ENTSOE_TOKEN = ["entsoe"], TOKEN

    def series(self, day):
        return entsoe_series(f"{day - DAY}T23:00", f"{day}T23:00", [7] * 24)

    def test_it_pages_and_takes_no_data_for_no_data(self, server):
        days = list(each_day(D("2023-11-01"), D("2024-02-29")))

        def answer(query):
            is_french = query["in_Domain"] == "10YFR-RTE------C"
            return entsoe(*map(self.series, days[int(query["offset"]) :][:100])) if is_french else NO_DATA

        server.files["entsoe"] = answer
        command("fetch", "--from", days[0], "--to", days[-1])
        assert len(export("indexes")) == 121
        assert {
            "periodStart": "202310312300",
            "periodEnd": "202402292300",
            "securityToken": TOKEN,
        }.items() <= server.asked[0][1].items()

    def test_a_reply_for_other_days_is_refused(self, server):
        server.files["entsoe"] = entsoe(self.series(D("2025-01-05")))
        assert "other days or another zone" in fetch_day()
        assert export("indexes") == []

    def test_a_ban_is_not_lengthened(self, server):
        server.files["entsoe"] = 429
        assert ("HTTP 429" in fetch_day(), len(server.asked)) == (True, 1)

    @pytest.mark.parametrize("reply", [401, 400, 500, NO_DATA.replace("No matching data found", f"Bad token {TOKEN}")])
    def test_the_token_is_in_no_message_and_no_log(self, server, caplog, reply):
        caplog.set_level(logging.DEBUG)
        server.files["entsoe"] = reply
        message = fetch_day()
        assert message
        assert TOKEN not in message + caplog.text
