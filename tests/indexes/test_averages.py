from datetime import timedelta

import pytest

from tests.support.market import VALUES, D, command, export, load, rows_of, table

pytestmark = pytest.mark.django_db


def means(by, *more):
    rows = export("averages", "--by", by, *more)
    return {(row["period"], row["index"]): (row["value"], int(row["days"]), int(row["missing_days"])) for row in rows}


def daily(index, first, values):
    load(table(VALUES, *(f"{D(first) + timedelta(n)},{index},{value}" for n, value in enumerate(values))))


@pytest.mark.parametrize(
    ("index", "mean"), [("SPEL-BASE", "25.00"), ("IFTR-EP", "25.00"), ("SPEL-SOLAR", "24.50"), ("PVB-ES", "24.500")]
)
def test_a_long_day_weighs_more_only_where_it_delivers_more(index, mean):
    daily(index, "2025-10-25", [0, 49])
    assert means("week") == {("2025-W43", index): (mean, 2, 5)}


def test_solar_days_weigh_their_sun():
    # A day delivers 2.66 MWh in January and 3.87 in February.
    daily("SPEL-SOLAR", "2025-01-31", ["0", "65.30"])
    assert means("quarter") == {("2025-Q1", "SPEL-SOLAR"): ("38.70", 2, 88)}
    assert means("year") == {("2025", "SPEL-SOLAR"): ("38.70", 2, 363)}


def test_a_peak_week_is_whole_with_five_days_and_takes_the_iso_year():
    daily("SPEL-PEAK", "2025-12-29", [1, 2, 3, 4, 5])
    assert means("week") == {("2026-W01", "SPEL-PEAK"): ("3.00", 5, 0)}
    assert means("week", "--to", "2025-12-30") == {("2026-W01", "SPEL-PEAK"): ("1.50", 2, 3)}


def test_export_api_and_pages_agree_and_mark_a_short_month(client):
    daily("SPEL-BASE", "2025-02-01", [10] * 28 + [20])
    assert command("export", "averages").splitlines() == [
        "period,index,value,days,missing_days,backup_days",
        "2025-02,SPEL-BASE,10.00,28,0,0",
        "2025-03,SPEL-BASE,20.00,1,30,0",
    ]
    assert client.get("/api/v1/averages/?from=2025-03-01&index=SPEL-BASE").json()["results"] == [
        {"period": "2025-03", "index": "SPEL-BASE", "value": "20.00", "days": 1, "missing_days": 30, "backup_days": 0}
    ]
    assert client.get("/api/v1/averages/?by=decade").status_code == 400
    assert ">Incomplete<" in client.get("/indexes/SPEL-BASE/").text
    assert ">Incomplete<" not in client.get("/indexes/SPEL-BASE/?to=2025-02-28").text
    assert "2025-W09" in client.get("/indexes/?by=week").text


def test_the_capture_rate_rests_on_the_weighted_means(client):
    daily("SPEL-BASE", "2025-10-25", [0, 49])
    daily("SPEL-SOLAR", "2025-10-25", [10, 10])
    file = client.get("/indexes/capture/?download=capture.csv").getvalue().decode("utf-8-sig")
    assert file.splitlines()[1] == "2025-10,10.00,25.00,40.0,2,0,29"
    assert ">Incomplete<" in client.get("/indexes/capture/").text


def test_the_monthly_means_of_2024(shared):
    command("import_files", shared / "data/omie/daily/2024")
    found = means("month")
    expected = rows_of((shared / "examples/expected-averages.csv").read_text())
    assert len(expected) == 48
    assert [found[row["period"], row["index"]][0] for row in expected] == [row["value"] for row in expected]
