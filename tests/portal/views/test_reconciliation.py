"""The worked example pays SWAP 10,560 € on 2 February, and books 8,760 € for FUTURE on 29 December."""

import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from portal.importing.keeping import MOST_WAITING
from portal.models import Job, KeptRoles, Upload
from settlement.models import LedgerLine, Member, Payment
from tabular.documents import Document
from tests.support.market import PRICES, load, settle_to, table, text_of

pytestmark = pytest.mark.usefixtures("worked_example")
FORM = "/member/reconcile/"
STATEMENT = table(
    "Fecha valor;Concepto;Salidas;Abono", "02/02/2026;OMICLEAR <swaps>;;10.560,00", "02/02/2026;Comisión;12,50;"
)


def send(client, text=STATEMENT, **more):
    return client.post(FORM, {"file": SimpleUploadedFile("bank.csv", text.encode()), **more})


def answer(client, page, **answers):
    """Posts the card's form as a browser would, with these fields changed."""
    (card,) = [block for block in page.context["blocks"] if block.template == "uploads/amounts.html"]
    shown = {field.name: field.value() or "" for field in card.values["form"]}
    number = card.values["shown"]["number"]
    return client.post(page.request["PATH_INFO"], {"card": number, **shown, **answers}, follow=True)


def first_difference(page):
    return re.search(r'href="([^"]*difference=0)"', page.text)[1]


def test_a_statement_is_asked_about_once_and_its_difference_opens_to_both_sides(member):
    client = member("SWAP")
    asked = send(client)
    assert "names no account" in text_of(asked)
    assert "“Salidas” could hold amounts" in text_of(asked)
    compared = answer(client, asked, role2="debit")
    assert ">Differs<" in compared.text
    difference = client.get(first_difference(compared))
    assert "2 10,560.00 02/02/2026 OMICLEAR" in text_of(difference)
    assert "3 -12.50 02/02/2026 Comisión 12,50" in text_of(difference).replace("\u2212", "-")
    assert "&lt;swaps&gt;" in difference.text
    assert f"/member/payments/{Payment.objects.get(account__code='SWAP').pk}/" in difference.text


def test_corrected_roles_are_remembered_for_their_member_until_they_are_forgotten(member):
    client = member("SWAP")
    answer(client, send(client), role2="debit")
    recalled = send(client)
    assert "could hold amounts" not in recalled.text
    assert "could hold amounts" in send(member("FUTURE")).text
    assert "could hold amounts" in answer(client, recalled, forget="").text
    assert not KeptRoles.objects.exists()


def test_a_difference_opens_to_its_own_ledger_lines_and_says_if_they_have_changed(member):
    client = member("FUTURE")
    page = send(client, table("date,account,contract,amount_eur", "2025-12-30,future,FPB Q2-26,1"))
    address = first_difference(page)
    line = LedgerLine.objects.get(account__code="FUTURE", day="2025-12-30", contract__name="FPB Q2-26")
    difference = client.get(address).text
    assert re.findall(r"/member/ledger/(\d+)/", difference) == [str(line.pk)]
    assert (">future<" in difference, "have changed" in difference) == (True, False)
    load(table(PRICES, "2025-12-30,FPB Q2-26,59"))
    settle_to("2026-02-01")
    assert "have changed" in client.get(address).text


def test_an_outsider_sees_and_changes_nothing(member, client):
    owner, outsider = member("SWAP"), member("FUTURE")
    address = first_difference(send(owner, table("date,account,amount_eur", "2025-12-29,FUTURE,1")))
    assert "8,760" not in owner.get(address).text
    job = Job.objects.get()
    result = f"{FORM}{job.pk}/"
    answers = [outsider.get(url) for url in (result, address, f"{result}?workbook")]
    answers += [outsider.post(url, {"card": job.pk}) for url in (FORM, result)]
    answers += [owner.get(f"{result}?difference={number}") for number in ("1", "-1", "x")]
    assert {response.status_code for response in answers} == {404}
    assert client.get(address).status_code == 302


def test_a_result_that_version_1_1_stored_still_opens(member):
    client = member("SWAP")
    row = {"status": "differs", "date": "2026-01-02", "account": "SWAP", "product": None, "contract": None}
    row |= {"kind": None, "reported_eur": "361.0000", "portal_eur": "360.0000", "difference_eur": "1.0000"}
    counts = {"differs": 1, "only-reported": 0, "only-portal": 0, "matches": 0}
    card = {"rows": [row], "counts": counts, "notes": ["A note."], "is_waiting": False, "workbook": 0}
    old = Job.objects.create(kind="reconcile", state="done", cards=[card], member=Member.objects.get(code="SWAP"))
    send(client)
    page = client.get(f"{FORM}{old.pk}/").text
    assert (">361.00<" in page, "A note." in page, "difference=" in page) == (True, True, False)


def test_only_the_latest_files_are_kept(member):
    client = member("SWAP")
    pages = [send(client) for _upload in range(MOST_WAITING + 1)]
    assert Upload.objects.count() == MOST_WAITING
    assert "Upload it again" in answer(client, pages[0], role2="debit").text


def test_the_result_downloads_at_once_and_a_file_that_is_no_table_is_refused_beside_the_form(operator):
    workbook = send(operator, table("value_date,account,amount_eur", "2026-02-02,SWAP,-10560"), download="")
    (sheet,) = Document("result", workbook.getvalue()).sheets
    assert [cells[0] for _line, cells in sheet.rows()] == ["status", "differs"]
    page = text_of(operator.get(f"{FORM}{Job.objects.get().pk}/"))
    assert ("only in their sign" in page, "manage.py reconcile bank.csv" in page) == (True, True)
    assert "needs a header row" in text_of(send(operator, "Hello"))
