import json
import re
from statistics import mean

import pytest
from django.core.management import CommandError

from tests.forward_curve.markets import ON, SPAIN, load_base_market, load_curve_market, load_history, load_quotes
from tests.support.market import export, rows_of, text_of

pytestmark = pytest.mark.django_db

PAGE = f"/curves/hourly/?on={ON}"
TABLES = ["curve", "curve-months", "curve-seasons", "curve-heat-map", "curve-quotes"]


def exported(name, *more):
    return export(name, "--on", ON, *more)


def chart(response, name):
    return json.loads(re.search(rf'id="{name}".*?application/json">(.*?)</script>', response.text, re.S)[1])["data"]


def test_the_exported_hours_meet_a_quote_of_their_zone():
    load_curve_market()
    for zone, quote in (("ES", 70), ("PT", 71)):
        hours = exported("curve", "--zone", zone, "--from=2026-01-01", "--to=2026-01-31")
        assert (list(hours[0]), len(hours)) == (["start", "price"], 744)
        assert hours[0]["start"] == "2026-01-01T00:00:00+01:00"
        assert mean(float(hour["price"]) for hour in hours) == pytest.approx(quote, abs=0.0001)


def test_the_offset_tells_the_repeated_hour_apart():
    load_curve_market()
    starts = [hour["start"][11:] for hour in exported("curve", "--from=2026-10-25", "--to=2026-10-25")]
    assert (len(starts), starts[2:4]) == (25, ["02:00:00+02:00", "02:00:00+01:00"])


def test_the_months_give_back_their_quotes_and_name_their_days():
    load_curve_market()
    load_quotes("FTK", {"M Jan-26": 66})
    december, january, february = exported("curve-months", "--to=2026-02-28")
    assert (december["first"], december["last"]) == ("2025-12-16", "2025-12-31")
    assert (january["base"], january["solar"], january["peak"]) == ("70.00", "55.00", "66.00")
    assert (february["base"], february["solar"]) == ("60.00", "40.00")
    (weekend,) = exported("curve-months", "--from=2026-01-03", "--to=2026-01-04")
    assert weekend["peak"] == ""


def test_an_export_refuses_days_that_are_not_priced():
    load_curve_market()
    for days, cause in {
        ("--from=2025-12-15",): "starts on 2025-12-16",
        ("--from=2028-01-01",): "after 2027-12-31",
        ("--to=2025-12-01",): "starts on 2025-12-16",
        ("--from=2027-12-01", "--to=2028-01-01"): "after 2027-12-31",
    }.items():
        with pytest.raises(CommandError, match=cause):
            exported("curve", *days)


def test_a_year_without_a_quote_is_left_out_and_named(client):
    load_history()
    load_quotes("FTB", {"YR-26": 60, "YR-28": 50})
    months = {row["month"][:4] for row in exported("curve-months")}
    hours = client.get("/api/v1/curve/?from=2026-12-31&page_size=25").json()
    assert months == {"2025", "2026", "2028"}
    assert hours["results"][-1]["start"] == "2028-01-01T00:00:00+01:00"
    assert any("2027-01-01 to 2027-12-31" in remark for remark in hours["remarks"])
    assert client.get("/api/v1/curve/?from=2026-12-31&to=2028-01-01").status_code == 400

    base, _solar, _peak = chart(client.get(PAGE), "months_chart")
    assert base["y"][base["x"].index("2027-01")] is None
    refusal = client.get(f"{PAGE}&year=2027")
    assert "no base price of ES is held for 2027-01-01 to 2027-12-31" in text_of(refusal)
    assert "<table" not in refusal.text


def test_the_route_is_public_and_paged_and_takes_the_last_priced_day(client):
    load_curve_market()
    answer = client.get("/api/v1/curve/?page=2").json()
    # 16 days of 2025, and two years.
    assert (answer["count"], len(answer["results"])) == ((16 + 730) * 24, 100)
    assert answer["results"][0]["start"] == "2025-12-20T04:00:00+01:00"
    assert client.get("/api/v1/curve/?zone=FR").status_code == 400


@pytest.mark.parametrize("name", TABLES)
def test_the_pages_tables_are_its_exports(client, name):
    load_curve_market()
    download = client.get(f"{PAGE}&zone=PT&year=2025&download={name.replace('-', '_')}.csv")
    assert rows_of(download.getvalue().decode()) == exported(name, "--zone=PT", "--to=2025-12-31")


def test_the_page_puts_a_contradicted_quote_first_and_says_why(client):
    load_base_market()
    load_quotes("FTB", {"Q1-26": 65})
    text = text_of(client.get(PAGE))
    # (744 * 70 + 672 * 60 + 743 * 50) / 2159
    reason = "FTB Q1-26 was left out, because its price is 65.00 and the shorter contracts give 60.005."
    assert f"FTB Q1-26 65.00 60.005 Left out {reason} FTB M Jan-26 70.00 70.000 Met" in text
    assert f"{len(SPAIN)} of {len(SPAIN) + 1}." in text
    assert "No solar price could be used on 2025-12-15" in text
    assert "Part 2025-12 2025-12-16 2025-12-31" in text


def test_the_heat_map_has_a_column_for_each_month_and_a_weekend_takes_fridays_curve(client):
    load_history()
    load_quotes("FTB", SPAIN, day="2025-12-12")
    response = client.get("/curves/hourly/?on=2025-12-14&year=2026")
    (heat_map,) = chart(response, "heat_map_chart")
    assert (len(heat_map["x"]), len(heat_map["z"])) == (12, 24)
    assert mean(row[0] for row in heat_map["z"]) == pytest.approx(70, abs=0.01)
    assert "settlement prices of 2025-12-12" in text_of(response)


def test_a_market_without_a_curve_says_why_and_gives_no_file(client):
    assert "No settlement price of a base future of ES is held" in text_of(client.get("/curves/hourly/"))
    assert client.get("/curves/hourly/?download=curve.csv").status_code == 400
    assert "No settlement price" in client.get("/api/v1/curve/").json()["detail"]
    assert client.get("/curves/hourly/?zone=FR").status_code == 400


def test_the_forward_curves_have_a_menu_that_leads_to_it(client):
    assert 'href="/curves/hourly/"' in client.get("/curves/").text
