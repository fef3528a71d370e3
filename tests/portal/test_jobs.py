import json
import os
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from foundation.leases import lease
from portal import jobs
from portal.models import Job, Upload
from tabular.documents import Document
from tests.support.market import table

pytestmark = pytest.mark.django_db


def test_a_running_job_is_failed_only_once_its_process_has_gone_and_can_then_run_again(worked_example, operator):
    job = jobs.start(Job.Kind.SETTLE, {"day": "2026-02-01"}, "operator")
    Job.objects.update(state=Job.State.RUNNING, attempts=1, touched_at=timezone.now() - timedelta(hours=1))
    address = f"/operations/jobs/{job.pk}/"
    with lease(job.pk):
        assert "Running" in operator.get(address).text
    assert "has stopped" in operator.get(address).text
    assert "Settled through 2026-02-01" in operator.post(address, {"again": ""}, follow=True).text


def test_a_nul_in_a_header_or_a_cell_does_not_keep_a_job_running(operator):
    rows = [{"date": "2026-01-05", "contract": "FTB\0", "price": "5\0\ud800", "no\0te": "\0"}]
    page = operator.post(
        "/operations/upload/", {"uploads": SimpleUploadedFile("f", json.dumps(rows).encode())}, follow=True
    )
    assert (Job.objects.get().state, "is not a number" in page.text) == (Job.State.FAILED, True)


def test_an_upload_of_many_files_needs_few_file_handles(operator, settings):
    resource = pytest.importorskip("resource")
    settings.FILE_UPLOAD_MAX_MEMORY_SIZE, usual = 1000, resource.getrlimit(resource.RLIMIT_NOFILE)
    files = [SimpleUploadedFile(f"{n:03}", f"file {n}".encode()) for n in range(300)]
    resource.setrlimit(resource.RLIMIT_NOFILE, (len(os.listdir("/dev/fd")) + 100, usual[1]))
    try:
        operator.post("/operations/upload/", {"uploads": files})
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, usual)
    assert [bytes(file.content) for file in Upload.objects.order_by("name")] == [
        f"file {n}".encode() for n in range(300)
    ]


def test_a_large_reconciliation_is_a_job_of_its_member_alone_that_keeps_only_the_result(worked_example, member):
    client, rows = member("SWAP"), ["2026-01-01,SWAP,-0.01"] * 24_000 + ["2026-01-02,SWAP,361"]
    file = SimpleUploadedFile("reported.csv", table("date,account,amount_eur", *rows).encode())
    address = client.post("/member/reconcile/", {"file": file}).url
    page = client.get(address).text
    assert (">Differs<" in page, ">361.0" in page, member("FUTURE").get(address).status_code) == (True, True, 404)
    (sheet,) = Document("result", client.get(f"{address}?workbook").content).sheets
    assert [cells[0] for _line, cells in sheet.rows()] == ["status", "differs", "matches"]
    assert [upload.name for upload in Upload.objects.all()] == ["reconciliation.xlsx"]
