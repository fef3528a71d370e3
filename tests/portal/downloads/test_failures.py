"""Absent files, wrong replies and awkward networks, all on loopback."""

import os
import shutil
import ssl
import subprocess
import threading
from http.server import ThreadingHTTPServer

import pytest
from django.core.management import CommandError

from foundation.days import each_day
from portal.downloads.fetching import fetch
from portal.models import Cycle, Download
from tests.portal.downloads import test_fetching
from tests.portal.downloads.test_fetching import NO_DATA, Publisher, fetch_day, offer
from tests.support.market import D, command, mibgas

pytestmark = pytest.mark.django_db
server = test_fetching.server


@pytest.fixture(autouse=True)
def no_proxies(monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)


def catch_up():
    return " ".join(file.headline() for file in fetch(None, None, "tester").refused)


@pytest.mark.parametrize("source", ["omie", "mibgas", "omip", "entsoe"])
def test_a_404_is_a_failure(server, settings, source):
    settings.PORTAL_SOURCES, settings.ENTSOE_TOKEN = [source], "token"
    assert "HTTP 404" in catch_up()
    assert not Download.objects.filter(through__gte="2025-01-14")


def test_tomorrow_may_be_absent(server):
    for day in each_day(D("2025-01-14"), D("2025-01-20")):
        offer(server, str(day), 10)
    assert (catch_up(), catch_up(), Download.objects.get().through) == ("", "", D("2025-01-20"))


def test_the_watermark_stops_before_a_day_that_a_reply_lacks(server, settings):
    settings.PORTAL_SOURCES = ["mibgas"]
    rows = [(f"2025-01-{day - 1}", "GDAES_D+1", f"2025-01-{day}", f"2025-01-{day}", 40, 41) for day in (14, 15, 17)]
    server.files["MIBGAS_Data_2025.xlsx"] = mibgas(*rows)
    assert ("2025-01-16" in catch_up(), Download.objects.get().through) == (True, D("2025-01-15"))


def test_days_without_data_stay_owed(server, settings, time_machine):
    settings.PORTAL_SOURCES, settings.ENTSOE_TOKEN, server.files["entsoe"] = ["entsoe"], "token", NO_DATA
    catch_up()
    time_machine.move_to("2025-05-01 14:00Z")
    assert ("2025-01-14" in catch_up(), server.asked[-1][1]["periodStart"]) == (True, "202501132300")


@pytest.mark.parametrize("reply", ["<html>Maintenance</html>", "PK and no more"])
def test_only_the_workbook_is_kept(server, settings, tmp_path, reply):
    settings.PORTAL_SOURCES, server.files["omip"] = ["omip"], reply
    assert catch_up()
    assert not list(tmp_path.glob("downloads/*"))


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl")
def test_a_certificate_failure_is_named(server, settings, tmp_path, monkeypatch):
    make = "openssl req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(make.split(), cwd=tmp_path, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "cert", tmp_path / "key")
    with ThreadingHTTPServer(("127.0.0.1", 0), Publisher) as secure:
        secure.socket = context.wrap_socket(secure.socket, server_side=True)
        secure.files, secure.asked = {}, []
        threading.Thread(target=secure.serve_forever, args=[0.01], daemon=True).start()
        settings.OMIE_URL = f"https://127.0.0.1:{secure.server_port}"
        untrusted = fetch_day()
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "missing"))
        unreadable = fetch_day()
        secure.shutdown()
    assert "certificate could not be verified" in untrusted
    assert "SSL_CERT_FILE names cannot be read" in unreadable


def test_a_proxy_is_used_unless_the_host_is_exempt(server, settings, monkeypatch):
    offer(server, "2025-01-15", 10)
    monkeypatch.setenv("ALL_PROXY", "socks4://127.0.0.1:1")
    assert "proxy" in fetch_day()
    monkeypatch.setenv("NO_PROXY", "localhost,[::1],127.0.0.1")
    assert fetch_day() == ""


@pytest.mark.parametrize("sources", [[], ["omie"], ["misspelt"]])
def test_the_cycle_finishes_whatever_the_environment(server, settings, monkeypatch, sources):
    settings.PORTAL_SOURCES = sources
    monkeypatch.setenv("NO_PROXY", "localhost,[::1]")
    monkeypatch.setenv("ALL_PROXY", f"socks5://127.0.0.1:{server.server_port}")
    monkeypatch.setenv("SSL_CERT_FILE", "/no/such/file")
    settings.PORTAL_FETCH_TIMEOUT = 0.05
    if sources:
        with pytest.raises(CommandError, match="1 of 1"):
            command("daily")
    else:
        command("daily")
    assert Cycle.objects.get().finished_at


def test_an_unforeseen_error_is_reported(server, monkeypatch):
    offer(server, "2025-01-15", 10)
    monkeypatch.setattr("portal.downloads.fetching.import_files", lambda *arguments: 1 / 0)
    assert "ZeroDivisionError" in fetch_day()


def test_a_socks_proxy_carries_the_download(server, monkeypatch):
    pytest.importorskip("socksio")
    tunnels = []

    class Socks(Publisher):
        def handle(self):
            self.rfile.read(3)
            self.wfile.write(b"\5\0")
            tunnels.append(self.rfile.read(10)[4:8])
            self.wfile.write(b"\5\0\0\1" + bytes(6))
            super().handle()

    server.RequestHandlerClass = Socks
    offer(server, "2025-01-15", 10)
    monkeypatch.setenv("ALL_PROXY", f"socks5://127.0.0.1:{server.server_port}")
    assert (fetch_day(), set(tunnels)) == ("", {bytes([127, 0, 0, 1])})


def test_a_hole_behind_the_watermark_is_asked_for_again(server, settings):
    settings.PORTAL_SOURCES, settings.ENTSOE_TOKEN = ["entsoe"], "token"
    french = test_fetching.entsoe(test_fetching.entsoe_series("2024-12-31T23:00", "2025-01-01T23:00", [7] * 24))
    server.files["entsoe"] = lambda query: french if "FR" in query["in_Domain"] else NO_DATA
    assert fetch_day("2025-01-01") == ""
    Download.objects.create(source="entsoe", through=D("2025-01-20"))
    catch_up()
    assert server.asked[-1][1]["periodStart"] == "202501012300"
