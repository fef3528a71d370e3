import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from foundation.models import AuditEntry
from portal.models import Job, Upload
from settlement.models import Cancellation
from settlement.queries.state import settled_through
from tests.support.market import PRICES, TRADES, D, export, load, omie, publication, published, spot, table

pytestmark = pytest.mark.django_db


def hidden_fields(response):
    return dict(
        re.findall(r'type="hidden" name="((?:fill-|model-|cancel-|previewed)\w*)" value="([^"]*)"', response.text)
    )


def test_an_upload_is_previewed_then_imported_once(operator):
    files = [
        SimpleUploadedFile("day.1", omie("2025-01-15", [5] * 24).encode()),
        SimpleUploadedFile("bad.csv", b"<html>"),
    ]
    preview = operator.post("/operations/upload/", {"uploads": files}, follow=True)
    assert ("day.1: OMIE daily file (new: 2)" in preview.text, "bad.csv: refused" in preview.text) == (True, True)
    assert published("2025-01-15") == {}
    operator.post(preview.request["PATH_INFO"])
    assert (published("2025-01-15")["SPEL-BASE"], Upload.objects.count()) == ("5.00", 0)
    assert "already imported" in operator.post(preview.request["PATH_INFO"]).text
    assert AuditEntry.objects.get(action="import").actor == "operator"


def test_a_blocked_day_is_shown_its_prices_are_taken_in_one_form_and_it_settles(operator):
    load(table(TRADES, "T1,2026-01-05,FTB M Feb-26,A,B,1,40,", "T2,2026-01-05,FST M Feb-26,A,B,1,1,"))
    assert ">FST M Feb-26</td>" in operator.get("/operations/").text
    assert "Settlement stopped" in operator.post("/operations/settle/", {"day": "2026-01-05"}, follow=True).text
    typed = {"needed": "", "needed-2026-01-05_FTB_M_Feb-26": "41,005", "needed-2026-01-05_FST_M_Feb-26": "1,250"}
    operator.cookies["django_language"] = "pt"
    assert 'value="41,005"' in operator.post("/operations/prices/", typed).text
    assert export("prices") == []
    operator.post("/operations/prices/", typed | {"needed-2026-01-05_FTB_M_Feb-26": "41.5"})
    operator.post("/operations/settle/", {"day": "2026-01-05"})
    assert ([row["price"] for row in export("prices")], settled_through()) == (["41.50", "1.250"], D("2026-01-05"))


def test_a_price_typed_ten_times_too_high_is_saved_only_once_it_is_confirmed(operator):
    load(table(PRICES, "2026-01-02,FTB Q2-26,42.82"))
    load(table(TRADES, "T1,2026-01-05,FTB Q2-26,A,B,1,40,"))
    assert "2026-01-02: 42.82" in operator.get("/operations/prices/").text
    typed = {"single": "", "day": "2026-01-05", "contract": "FTB Q2-26", "price": "453"}
    preview = operator.post("/operations/prices/", typed)
    assert "decimal mark misplaced" in preview.text
    operator.post("/operations/prices/", typed | hidden_fields(preview) | {"price": "4530"})
    assert len(export("prices")) == 1
    operator.post("/operations/prices/", typed | hidden_fields(preview))
    assert export("prices")[-1]["price"] == "453.00"


def test_a_backlog_older_than_the_days_shown_can_be_settled(operator):
    load(table(TRADES, "T1,2025-01-06,SPB M Feb-25,A,B,1,40,"))
    assert "Settle as far as the prices reach" in operator.get("/operations/").text


def test_a_days_choices_can_be_made_at_once(operator):
    load(table("date,index,value", "2025-01-15,SPEL-BASE,1", "2025-01-15,PTEL-BASE,1"))
    load(omie("2025-01-15", [10] * 24))
    operator.post("/operations/choices/SPEL-BASE/2025-01-15/", {"accept-day": ""})
    assert [published("2025-01-15")[code] for code in ("SPEL-BASE", "PTEL-BASE")] == ["10.00", "10.00"]


def test_a_backup_is_approved_only_as_it_was_previewed_and_later_replaced(operator):
    load(spot("2025-01-15", [10] * 23))
    assert "24</td>" in operator.get("/operations/backup/").text
    form = {"fill-day": "2025-01-15", "fill-zones": "ES", "fill-method": "third-party", "fill-reason": "Cut file"}
    file = SimpleUploadedFile("other.csv", spot("2025-01-15", [34] * 24).encode())
    preview = operator.post("/operations/backup/", form | {"fill-file": file, "fill-approve": ""})
    assert ("This is a preview" in preview.text, published("2025-01-15")) == (True, {})
    operator.post("/operations/backup/", form | hidden_fields(preview) | {"fill-approve": ""})
    assert publication("2025-01-15", "SPEL-BASE") == ("11.00", 1, "backup")
    load(omie("2025-01-15", [10] * 24))
    assert "Your choice is needed" in operator.get("/operations/").text
    operator.post("/operations/choices/SPEL-BASE/2025-01-15/", {"accept": ""})
    assert publication("2025-01-15", "SPEL-BASE") == ("10.00", 2, "computed")


def test_a_modelled_value_and_an_absent_gas_price(operator):
    form = {"model-day": "2025-01-15", "model-index": "PVB-ES", "model-value": "41.125", "model-reason": "No file"}
    preview = operator.post("/operations/backup/", form | {"model-preview": ""})
    operator.post("/operations/backup/", form | hidden_fields(preview) | {"model-approve": ""})
    assert publication("2025-01-15", "PVB-ES") == ("41.125", 1, "backup")
    operator.post("/operations/backup/", {"absent": "", "absent-day": "2025-01-16", "absent-reason": "Closed"})
    assert AuditEntry.objects.get(action="declare-absent").detail == "MIBGAS 2025-01-16: Closed"


def test_a_trade_is_registered_with_the_imports_checks_then_cancelled(worked_example, operator):
    trade = {
        "register": "",
        "trade_id": "N1",
        "trade_date": "2026-01-05",
        "contract": "SPB D Tu06Jan-26",
        "buyer": "SWAP",
        "quantity": "10",
        "price": "70",
    }
    assert "off the tick" in operator.post("/operations/trades/", trade | {"price": "70.001"}).text
    assert "is registered" in operator.post("/operations/trades/", trade, follow=True).text
    assert re.search(r"120.00</td><td[^>]*>late trade N1", operator.get("/operations/corrections/").text)
    cancel = {"cancel": "", "cancel-trade_id": "N1", "cancel-reason": "A slip"}
    preview = operator.post("/operations/trades/", cancel)
    assert ("SPB D Tu06Jan-26" in preview.text, Cancellation.objects.exists()) == (True, False)
    operator.post("/operations/trades/", cancel | hidden_fields(preview))
    assert "Nothing would change" in operator.get("/operations/corrections/").text
    assert list(AuditEntry.objects.filter(actor="operator").order_by("pk").values_list("action", flat=True)) == [
        "register-trade",
        "cancel-trade",
    ]


def test_an_exceptional_limit_becomes_a_notice(operator):
    form = {"day": "2026-02-03", "product": "FTS", "move": "12.5", "reason": "A storm"}
    assert (
        "Exceptional price limit on 2026-02-03: FTS, 12.50"
        in operator.post("/operations/limit/", form, follow=True).text
    )


def test_a_job_that_nothing_runs_is_failed_and_can_be_run_again(operator, time_machine):
    job = Job.objects.create(
        kind="settle", options={"day": "2026-01-05"}, actor="x", language="en", step="2026-01-02", done=3, total=9
    )
    response = operator.get(f"/operations/jobs/{job.pk}/")
    assert (response["Refresh"], 'max="9" value="3"' in response.text) == ("3", True)
    time_machine.move_to(job.touched_at.timestamp() + 700)
    assert "Needs attention" in operator.get("/operations/").text
    assert "has stopped" in operator.get(f"/operations/jobs/{job.pk}/").text
    assert "Settlement · Done" in operator.post(f"/operations/jobs/{job.pk}/", follow=True).text


def test_the_grid_is_in_delivery_order_and_a_revision_needs_a_reason(operator):
    load(table(PRICES, "2026-01-02,FTB M Feb-26,40", "2026-01-05,FTB M Feb-26,41"))
    address = "/operations/prices/?day=2026-01-05&product=FTB"
    text = operator.get(address).text
    places = [text.index(f'name="grid-2026-01-05_FTB_M_{month}-26"') for month in ("Feb", "Mar", "Apr")]
    assert (places == sorted(places), "2026-01-02: 40.00" in text) == (True, True)
    typed = {"grid": "", "grid-2026-01-05_FTB_M_Feb-26": "42"}
    asked = operator.post(address, typed)
    assert ("Give a reason." in asked.text, export("prices")[-1]["price"]) == (True, "41.00")
    digest = asked.text.partition('name="grid-previewed" value="')[2][:64]
    operator.post(address, typed | {"grid-previewed": digest, "grid-reason": "Misread bulletin"})
    assert export("prices")[-1]["price"] == "42.00"
    assert "Misread bulletin" in operator.get(address).text
    assert "Misread bulletin" in AuditEntry.objects.get(action="enter-prices").detail


def test_account_fields_suggest(operator):
    load(table(TRADES, "T1,2026-01-05,FTB M Feb-26,A,B,1,40,"))
    assert '<datalist id="buyer-suggestions"><option value="A">' in operator.get("/operations/trades/").text


def test_a_report_follows_the_readers_language(operator):
    load(table(TRADES, "T1,2026-01-05,FTB M Feb-26,A,B,1,40,"))
    operator.cookies["django_language"] = "pt"
    started = operator.post("/operations/settle/", {"day": "2026-01-05"}, follow=True)
    assert "Settlement stopped" not in started.text
    operator.cookies["django_language"] = "en"
    assert "Settlement stopped" in operator.get(started.request["PATH_INFO"]).text
