import json
import re
from datetime import date

import pytest

from contracts.api import Quotes
from contracts.queries.market import current_market, search_contracts
from contracts.queries.quotes import quotes
from foundation import clock
from tests.support.market import PRICES, load, rows_of, table

pytestmark = pytest.mark.django_db
# The Tuesday after Easter: the trading day before it is Thursday the 2nd.
DAY = date(2026, 4, 7)


@pytest.fixture(autouse=True)
def prices(db, monkeypatch):
    monkeypatch.setattr(clock, "today", lambda: DAY)
    spain = (("03-06", 55), ("03-31", 61), ("04-02", 60.26), ("04-07", 60.11))
    rows = [f"2026-{day},FTB YR-27,{price}" for day, price in spain]
    rows += [f"2026-04-07,FTB YR-{year},50" for year in (28, 29, 30)]
    load(table(PRICES, *rows, "2026-04-02,FPB YR-27,60.50", "2026-04-07,FPB YR-27,60.61", "2026-04-07,FTB Q3-26,70"))


def test_quotes_give_the_front_contracts_and_spreads_with_the_change_since_the_trading_day_before():
    found = {(q.contract, q.less): (str(q.price), str(q.change)) for q in quotes(current_market(), date(2026, 4, 12))}
    assert found == {
        ("FTB Q3-26", None): ("70.00", "None"),
        ("FTB YR-27", None): ("60.11", "-0.15"),
        ("FTB YR-28", None): ("50.00", "None"),
        ("FTB YR-29", None): ("50.00", "None"),
        ("SWB Q3-26", None): ("70.00", "None"),
        ("SWB YR-27", None): ("60.11", "-0.15"),
        ("SWB YR-28", None): ("50.00", "None"),
        ("SWB YR-29", None): ("50.00", "None"),
        ("FPB YR-27", None): ("60.61", "0.11"),
        ("SPB YR-27", None): ("60.61", "0.11"),
        ("FPB YR-27", "FTB YR-27"): ("0.50", "0.26"),
    }
    assert quotes(current_market(), date(2026, 1, 5)) == []


def test_the_api_gives_the_same_quotes(rf):
    rows = json.loads(Quotes.as_view()(rf.get("/", {"on": "2026-04-07", "product": "FPB"})).content)["results"]
    assert [(row["less"], str(row["change"])) for row in rows] == [(None, "0.11"), ("FTB YR-27", "0.26")]


def test_the_dashboard_shows_cal_27_and_its_page_leads_with_its_moves(client):
    board = client.get("/").text
    assert re.search(r'FTB_YR-27/">Cal-27</a></td><td[^>]*>60.11</td><td class="number down">-0.15<', board)
    assert "Portugal less Spain" in board
    lead = client.get("/contracts/FTB_YR-27/").text.partition("price-lead")[2].partition("</dl>")[0]
    assert re.findall(r'<dd(?: class="(?:up|down)")?>([^< ]+)', lead) == ["60.11", "-0.15", "-0.89", "+5.11"]


def test_the_curve_has_a_contract_axis_and_draws_the_days_line_last(client):
    figure = json.loads(re.search(r'type="application/json">(.*?)</script>', client.get("/curves/").text)[1])
    assert figure["layout"]["xaxis"]["categoryarray"] == ["Q3-26", "Cal-27", "Cal-28", "Cal-29", "Cal-30"]
    assert [t["y"][t["text"].index("FTB YR-27")] for t in figure["data"]] == [55, 61, 60.26, 60.11]


def test_the_calendars_list_starts_today_and_folds_products_but_its_download_is_whole(client):
    listed = client.get("/calendar/").text
    assert "Good Friday" not in listed
    assert "Labour Day" in listed
    assert "Q3-26, in " in listed
    assert "FTB Q3-26" not in listed
    assert "Good Friday" in client.get("/calendar/?past=1").text
    rows = rows_of(client.get("/calendar/?download=events.csv").getvalue().decode())
    assert {"Good Friday", "FTB Q3-26", "FPB Q3-26"} <= {row["subject"] for row in rows}


def test_search_knows_what_traders_say():
    def found(words):
        return search_contracts(current_market(), DAY, DAY, "", "", words)

    assert {contract.name[4:] for contract in found("Cal-27")} == {"YR-27"}
    assert {contract.product.code for contract in found("solar")} == {"FTS"}
    assert [contract.name for contract in found("solar cal 27")] == ["FTS YR-27"]


def test_pages_name_the_product_and_downloads_keep_its_code(client):
    assert ">SPEL Solar Futures</td>" in client.get("/contracts/?q=FTS YR-27").text
    rows = rows_of(client.get("/contracts/?q=FTS YR-27&download=contracts.csv").getvalue().decode())
    assert rows[0]["product"] == "FTS"


def test_a_tick_value_is_not_rounded_to_cents(client):
    # 365 MWh at 0.001.
    assert "Tick value</dt><dd>0.365 " in client.get("/contracts/FST_YR-27/").text
