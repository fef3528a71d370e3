"""The downloads on Start, and their jobs' pages. Today is Monday 2026-01-12."""

import pytest

from foundation.models import AuditEntry
from portal import jobs
from portal.downloads.held_pages import keep
from portal.models import Job
from tests.portal.downloads import test_omip_pages
from tests.portal.downloads.test_omip_pages import WEEK, book, february
from tests.support.market import D, text_of

pytestmark = pytest.mark.django_db
site = test_omip_pages.site
START = "/operations/start/"
FETCH = f"{START}fetch/"
UP_TO = {"day": "2026-01-11"}


def audited():
    return list(AuditEntry.objects.filter(action__startswith="source").order_by("pk").values_list("actor", "action"))


def test_a_tick_and_a_button_lead_on_to_a_statement_and_to_risk(site, operator, settings):
    settings.PORTAL_SOURCES = ["omie"]
    book()
    page = operator.get(START).text
    assert ('name="omip_pages"' in page, "/en/legal-information-omip" in page) == (True, True)
    assert operator.post(FETCH, UP_TO).status_code == 400
    assert site.asked == []
    done = text_of(operator.post(FETCH, UP_TO | {"omip_pages": "on"}, follow=True))
    assert ("Download · Done" in done, "Settle through 2026-01-11" in done) == (True, True)
    settled = operator.post("/operations/settle/", UP_TO, follow=True).text
    assert ("Statement of 2026-01" in settled, ">Value at risk</a>" in settled) == (True, True)
    assert (site.asked, audited()) == (WEEK, [("operator", "source-on")])


def test_each_button_says_its_pages_and_its_time(site, operator, settings):
    settings.PORTAL_FETCH_PAUSE = None
    book("1,2025-10-01,FTB M Feb-26,A,,1,50,")
    page = text_of(operator.get(START))
    # 23, 20, 21 and 6 trading days from October on, at 1.3 s each.
    assert "Pages of OMIP: 70. Other files: 0. Time: about 2 min." in page
    # 501 days of FTB and one of three other products; OMIE from December 2024.
    assert "Pages of OMIP: 504. Other files: 407." in page


def test_the_pages_can_be_turned_off_again_unless_the_server_names_them(site, operator, settings):
    book()
    assert "Turn OMIP's pages off" not in operator.get(START).text
    assert operator.post(f"{START}omip-pages/off/").status_code == 400
    settings.PORTAL_SOURCES = ["omie"]
    assert "Turn OMIP's pages off" in operator.post(FETCH, UP_TO | {"omip_pages": "on"}, follow=True).text
    assert 'name="omip_pages"' in operator.post(f"{START}omip-pages/off/", follow=True).text
    assert audited() == [("operator", "source-on"), ("operator", "source-off")]


def test_a_portal_without_sources_offers_no_tick_and_takes_none(site, operator, settings):
    settings.PORTAL_SOURCES = []
    book()
    assert "omip_pages" not in operator.get(START).text
    assert (operator.post(FETCH, UP_TO | {"omip_pages": "on"}).status_code, audited()) == (400, [])


def test_a_running_download_shows_its_progress_stops_and_goes_on(site, operator, settings, monkeypatch):
    book()
    settings.PORTAL_FETCH_PAUSE = 0.6
    job, seen = jobs.start_book_download(D("2026-01-11"), "operator", with_history=False), []
    address = f"/operations/jobs/{job.pk}/"

    def press_stop_after_the_first_page(page, rows, sha256):
        keep(page, rows, sha256)
        seen.extend([operator.get(address).text, operator.get(START).text, operator.post(FETCH, UP_TO).url])
        seen.append(operator.post(address, {"stop": ""}, follow=True).text)

    with monkeypatch.context() as patch:
        patch.setattr("portal.downloads.omip_pages.keep", press_stop_after_the_first_page)
        jobs.run(job.pk)
    running, start, second_click, stopping = seen
    assert ('<progress max="5"' in running, ">Stop<" in running, address in start) == (True, True, True)
    assert (second_click, "is stopping" in stopping) == (address, True)
    stopped = text_of(operator.get(address))
    assert ("Download · Stopped" in stopped, "Settle through 2026-01-05" in stopped, february()) == (True, True, [5])
    settings.PORTAL_FETCH_PAUSE = 0
    assert "Download · Done" in operator.post(address, {"again": ""}, follow=True).text
    assert site.asked == WEEK


def test_a_download_that_waits_for_a_worker_stops_at_once(site, operator):
    book()
    job = jobs.start_book_download(D("2026-01-11"), "operator", with_history=False)
    operator.post(f"/operations/jobs/{job.pk}/", {"stop": ""})
    jobs.run(job.pk)
    assert (Job.objects.get().state, site.asked) == (Job.State.STOPPED, [])
