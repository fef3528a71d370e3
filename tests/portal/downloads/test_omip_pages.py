"""OMIP's results pages and `fetch --needed`, against the imitation. Today is Monday 2026-01-12."""

import io
import threading
from itertools import pairwise

import pytest
from django.core.management import CommandError, call_command

from contracts.operations.prices import import_prices
from contracts.operations.withdrawals import undo_prices, withdraw_price
from contracts.queries.market import current_market
from foundation import leases
from foundation.days import each_day, periods_in
from indexes.rules.curves import market_minutes
from portal.downloads import plans, sources
from portal.downloads.fetching import fetch_needed
from portal.downloads.runs import Stopped
from portal.models import OmipPage
from settlement.queries.state import settled_through
from tests.support.market import PRICES, TRADES, D, attempt, command, export, load, published, settle_to, sums, table
from tests.support.publishers import NO_PRICE, Publishers, results_page, simulated_settlement_prices

pytestmark = pytest.mark.django_db
FEBRUARY = "1,2026-01-05,FTB M Feb-26,A,,1,50,"
WEEK = [f"FTB 2026-01-0{day}" for day in range(5, 10)]
BUSY = results_page("2026-01-06", {})


def fifty_and_the_day(product, day):
    return {f"{product} M Feb-26": f"{50 + day.day}.00", f"{product} YR-27": "60.00"}


@pytest.fixture
def site(db, settings, time_machine, tmp_path):
    time_machine.move_to("2026-01-12 10:00Z")
    with Publishers(fifty_and_the_day, lambda day: ([40] * 96, [41] * 96)) as site:
        settings.OMIE_URL, settings.OMIP_PAGES_URL = site.variables["OMIE_URL"], site.variables["OMIP_PAGES_URL"]
        settings.PORTAL_SOURCES, settings.PORTAL_FETCH_PAUSE = ["omie", "omip-pages"], 0
        settings.PORTAL_DATA_DIR = tmp_path
        yield site


def book(*trades):
    load(table(TRADES, *(trades or [FEBRUARY])))


def needed(last=None, **options):
    """Fetches, and gives all that the report says."""
    report = fetch_needed(last and D(last), "tester", **options)
    details = [line for file in report.refused for line in file.refusal.details]
    return " ".join([*(file.headline() for file in report.refused), *details, *report.remarks])


def february():
    """The days of January on which February has a price."""
    return [D(row["date"]).day for row in export("prices") if row["contract"] == "FTB M Feb-26"]


def test_one_command_gets_all_that_the_book_needs_to_settle(site):
    book(FEBRUARY, "2,2026-01-05,SPB D We07Jan-26,A,,10,50,")
    assert "Pages of OMIP read: 5." in command("fetch", "--needed")
    assert (site.asked, site.files[-1], len(site.files)) == (WEEK, "marginalpdbc_20260107.1", 4)
    assert {request.user_agent for request in site.pages} == {"mibel-portal"}
    settle_to("2026-01-11")
    # 672 MWh from 50 to 59, and 24 MWh at 41 against 50.
    assert sums(export("ledger", "--account", "A"), "contract") == {"FTB M Feb-26": 6048, "SPB D We07Jan-26": -216}


def test_the_pages_are_off_until_they_are_named_or_ticked(site, settings):
    book()
    settings.PORTAL_SOURCES = ["omie"]
    assert ("name omip-pages in PORTAL_SOURCES" in needed(), site.asked) == (True, [])
    sources.turn_pages_on("tester")
    assert "has every price that it needs through 2026-01-06" in needed("2026-01-06")
    settings.PORTAL_SOURCES = []
    with pytest.raises(CommandError, match="Downloads are turned off"):
        command("fetch", "--needed")
    assert site.asked == WEEK[:2]


def test_a_page_that_is_held_is_never_asked_for_again_though_it_lacks_a_contract(site):
    book()
    site.mishaps["FTB 2026-01-06"] = [results_page("2026-01-06", {"FTB YR-27": "60.00"})]
    needed()
    assert "Enter or upload them: FTB M Feb-26 (2026-01-06)." in needed()
    command("fetch", "--from", "2026-01-05", "--to", "2026-01-09")
    assert site.asked == WEEK


def test_days_whose_prices_came_another_way_are_not_asked_for(site):
    book()
    load(table(PRICES, "2026-01-05,FTB M Feb-26,50", "2026-01-08,FTB M Feb-26,50"))
    needed()
    assert site.asked == ["FTB 2026-01-06", "FTB 2026-01-07", "FTB 2026-01-09"]


def test_a_swap_needs_only_the_last_page_of_its_twin(site):
    book("1,2026-01-05,SPB M Feb-26,A,,10,50,")
    needed()
    assert site.asked == ["FPB 2026-01-09"]


@pytest.mark.parametrize("product", ["FTB", "FTK", "FTS", "FPB", "FFB", "FDB", "FST"])
def test_each_product_is_asked_for_in_its_zone(site, product):
    book(f"1,2026-01-09,{product} M Feb-26,A,,1,50,")
    assert "has every price" in needed()


@pytest.mark.parametrize(
    ("reply", "reason"),
    [
        (results_page("2026-01-05", {"FTB M Feb-26": "1.00"}), "shows 2026-01-05, not 2026-01-06"),
        (results_page("2026-01-06", {"FPB M Feb-26": "1.00"}), "shows FPB, not FTB"),
        (results_page("2026-01-06", {"FPB M Feb-26": NO_PRICE}), "shows FPB, not FTB"),
        (results_page("", {"FTB M Feb-26": "1.00"}), "which trading day"),
        (results_page("2026-01-06", {"FTB M Feb-26": "1.00"})[:-20], "cut short"),
        (results_page("2026-01-06", {"FTB M Feb-26": "soon"}), "not a number"),
        (results_page("2026-01-06", {"FTB M Feb-26": "1.005"}), "off the tick"),
        (results_page("2026-01-06", {"FTB M Feb-24": "1.00"}), "none of these contracts on that day: FTB M Feb-24"),
    ],
    ids=range(8),
)
def test_a_wrong_page_stores_nothing_costs_no_other_and_is_asked_for_next_time(site, reply, reason):
    book()
    site.mishaps["FTB 2026-01-06"] = [reply]
    assert reason in needed()
    assert (february(), len(export("prices"))) == ([5, 7, 8, 9], 8)
    needed()
    assert (february(), site.asked) == ([5, 6, 7, 8, 9], [*WEEK, "FTB 2026-01-06"])


@pytest.mark.parametrize("reply", [BUSY, "", "<html>Too many requests</html>"], ids=range(3))
def test_a_page_without_a_table_is_waited_for_and_the_usual_pause_is_a_second(site, settings, monkeypatch, reply):
    book()
    settings.PORTAL_FETCH_PAUSE, waits = None, []
    monkeypatch.setattr("portal.downloads.runs.Tracker.wait", lambda tracker, seconds: waits.append(seconds))
    site.mishaps["FTB 2026-01-06"] = [reply] * 3
    needed("2026-01-06")
    assert (february(), waits) == ([5, 6], [1, 1, 10, 1, 60, 1, 300, 1])


def test_the_setting_overrides_the_pause(site, settings):
    book()
    settings.PORTAL_FETCH_PAUSE = 0.05
    needed()
    pauses = [later.at - earlier.at for earlier, later in pairwise(site.pages)]
    assert 0.05 <= min(pauses) < 1


def test_a_page_that_never_has_a_table_is_a_failure_and_is_not_held(site):
    book()
    site.mishaps["FTB 2026-01-06"] = [BUSY] * 4
    with pytest.raises(CommandError, match="1 of 2"):
        command("fetch", "--needed")
    assert february() == [5, 7, 8, 9]
    needed()
    assert february() == [5, 6, 7, 8, 9]


def test_a_site_that_stays_busy_is_left_alone(site):
    book("1,2025-10-01,FTB M Feb-26,A,,1,50,")
    site.settlement_prices = lambda product, day: {}
    assert "because others before them failed" in needed()
    assert (len(set(site.asked)), OmipPage.objects.count()) == (6, 0)


def test_old_days_that_the_site_lacks_do_not_hide_the_later_ones(site):
    book("1,2025-10-01,FTB M Feb-26,A,,1,50,")
    site.settlement_prices = lambda product, day: fifty_and_the_day(product, day) if day.year == 2026 else {}
    needed()
    assert february() == [2, 5, 6, 7, 8, 9]


def test_today_before_the_close_is_asked_for_again_but_a_day_that_was_closed_is_not(site):
    book()
    for day in ("2026-01-06", "2026-01-12"):
        site.mishaps[f"FTB {day}"] = [results_page(day, {"FTB M Feb-26": NO_PRICE})]
    said = needed("2026-01-12")
    assert "has not published these prices yet: FTB 2026-01-12." in said
    assert "shows no prices for FTB 2026-01-06." in said
    needed("2026-01-12")
    assert (site.asked[6:], february()) == (["FTB 2026-01-12"], [5, 7, 8, 9, 12])


def test_a_download_that_is_stopped_keeps_its_pages_and_goes_on(site):
    def stop_at_the_third(label, done, total):
        if (done, total) == (2, 5):
            raise Stopped

    book()
    assert fetch_needed(None, "tester", stop_at_the_third).was_stopped
    assert february() == [5, 6]
    needed()
    assert site.asked == WEEK


def test_what_settlement_needs_comes_before_the_history(site):
    def stop_after_six(label, done, total):
        if done == 6:
            raise Stopped

    book(FEBRUARY, "2,2026-01-05,SPB D We07Jan-26,A,,10,50,")
    assert "has every price" in needed(progress=stop_after_six, with_history=True)


def test_pages_of_a_run_that_died_before_storing_them_are_not_asked_for_again(site, monkeypatch):
    book()
    with monkeypatch.context() as patch:
        patch.setattr("portal.downloads.held_pages.import_prices", lambda *arguments: 1 / 0)
        needed()
    assert february() == []
    needed()
    assert (february(), site.asked) == ([5, 6, 7, 8, 9], WEEK)


def test_turning_the_pages_off_ends_a_running_download(site, settings):
    def turn_off(label, done, total):
        if done == 2:
            sources.turn_pages_off("tester")

    book()
    settings.PORTAL_SOURCES = ["omie"]
    sources.turn_pages_on("tester")
    assert "turned off" in needed(progress=turn_off)
    assert len(site.asked) <= 3


def test_it_waits_while_another_download_reads_the_site(site):
    is_held, may_end, asked_meanwhile = threading.Event(), threading.Event(), []

    def other_download():
        with leases.lease(0):
            is_held.set()
            may_end.wait(30)

    def watch(label, done, total):
        if "another download" in label and not may_end.is_set():
            asked_meanwhile.append(len(site.asked))
            may_end.set()

    book()
    threading.Thread(target=other_download).start()
    is_held.wait(30)
    needed(progress=watch)
    assert (asked_meanwhile, site.asked) == ([0], WEEK)


def test_the_daily_cycle_fills_days_that_it_missed_however_old(site):
    book(FEBRUARY, "2,2025-10-06,SPB D We08Oct-25,A,,10,50,")
    command("daily")
    assert (settled_through(), published("2025-10-08")["PTEL-BASE"]) == (D("2026-01-11"), "41.00")
    command("daily")
    assert site.asked == WEEK


def test_history_gives_a_value_at_risk_and_the_curves_inputs_and_is_stored_in_batches(site, monkeypatch):
    imports = []

    def counted(*arguments):
        imports.append(arguments)
        return import_prices(*arguments)

    monkeypatch.setattr("portal.downloads.held_pages.import_prices", counted)
    site.settlement_prices = simulated_settlement_prices(current_market())
    days = each_day(D("2024-12-02"), D("2026-01-11"))
    load(table("date,period,ES,PT", *(f"{day},{n},1,1" for day in days for n in range(1, periods_of(day) + 1))))
    site.spot_prices = lambda day: ([40] * 24, [41] * 24)
    book()
    command("fetch", "--history")
    quoted = {"FPB 2026-01-09", "FTK 2026-01-09", "FTS 2026-01-09"}
    assert (len(site.asked), len(set(site.asked)), quoted < set(site.asked)) == (504, 504, True)
    assert ({name[:-2] for name in site.files}, len(imports) < 20) == ({"marginalpdbc_20241201"}, True)
    settle_to("2026-01-11")
    assert [row["days"] for row in export("risk", "--account", "A", "--on", "2026-01-11")] == ["500"]
    assert plans.plan_for([], D("2026-01-11"), with_history=True).is_empty


def periods_of(day):
    return periods_in(day, market_minutes(day))


def test_history_leaves_out_days_that_are_priced_in_full(site):
    book()
    prices = simulated_settlement_prices(current_market())("FTB", D("2026-01-02"))
    load(table(PRICES, *(f"2026-01-02,{name},{price}" for name, price in prices.items()), "2025-12-30,FTB YR-27,60"))
    pages = {str(page) for page in plans.plan_for([], D("2026-01-11"), with_history=True).pages}
    assert ("FTB 2026-01-02" in pages, "FTB 2025-12-30" in pages) == (False, True)


def test_a_plan_follows_each_price_that_is_stored_withdrawn_or_undone(site):
    def planned():
        return [str(page) for page in plans.pages_between(D("2026-01-02"), D("2026-01-02"))]

    book()
    assert planned() == ["FTB 2026-01-02"]
    prices = simulated_settlement_prices(current_market())("FTB", D("2026-01-02"))
    load(table(PRICES, *(f"2026-01-02,{name},{price}" for name, price in prices.items())))
    assert planned() == []
    withdraw_price("FTB YR-27", D("2026-01-02"), "A slip", "tester")
    assert planned() == ["FTB 2026-01-02"]
    mended = attempt(table(PRICES, "2026-01-02,FTB YR-27,61")).files[0].source_id
    assert planned() == []
    undo_prices(mended, "Another slip", "tester")
    assert planned() == ["FTB 2026-01-02"]


def test_a_range_of_days_gets_the_pages_of_the_books_products(site, settings):
    book()
    settings.PORTAL_SOURCES = ["omip-pages"]
    command("fetch", "--from", "2026-01-01", "--to", "2026-01-05")
    assert site.asked == ["FTB 2026-01-02", "FTB 2026-01-05"]


def test_the_command_says_what_is_still_missing_and_refuses_a_first_day(site, settings):
    book()
    settings.PORTAL_SOURCES, errors = ["omie"], io.StringIO()
    call_command("fetch", "--needed", stdout=io.StringIO(), stderr=errors)
    assert "Settlement prices: 5." in errors.getvalue()
    with pytest.raises(CommandError, match="Leave out --from"):
        command("fetch", "--needed", "--from", "2026-01-05")
