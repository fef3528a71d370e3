"""In each table a day's prices count its periods from 1, so a period out of place shows."""

import json
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from portal.importing.recognition import understand
from tabular.documents import Document
from tabular.layouts import Choices
from tests.support.market import load, table, workbook

MADRID, LISBON = ZoneInfo("Europe/Madrid"), ZoneInfo("Europe/Lisbon")
WINTER, SPRING, AUTUMN, QUARTERS = "2025-01-15", "2025-03-30", "2024-10-27", "2025-10-26"
COUNTS = {WINTER: 24, SPRING: 23, AUTUMN: 25, QUARTERS: 100}
HOURS = range(1, 25)


def understood(content, **choices):
    return understand(Document("file", content.encode() if isinstance(content, str) else content), Choices(**choices))


def curves(content, **choices):
    found = understood(content, **choices)
    assert not found.refusal, found.refusal
    return {(c.zone, str(c.day)): [price and price / 1000 for price in c.prices] for c in found.reading.curves}


def counting(day, *zones):
    return {(zone, day): list(range(1, COUNTS[day] + 1)) for zone in zones or ["ES"]}


def timed(day, form, clock=MADRID, ends=False):
    start = datetime.fromisoformat(day).replace(tzinfo=MADRID).astimezone(UTC)
    step = timedelta(minutes=15 if day == QUARTERS else 60)
    return [f"{(start + step * (n + ends)).astimezone(clock):{form}},{n + 1}" for n in range(COUNTS[day])]


@pytest.mark.parametrize("day", COUNTS)
@pytest.mark.parametrize(
    ("header", "form", "clock", "given"),
    [
        ("date,ES", "%Y-%m-%d %H:%M:%S%z", MADRID, ""),
        (",ES", "%Y-%m-%dT%H:%MZ", UTC, "lisbon"),
        ("datetime_utc,ES", "%Y-%m-%d %H:%M", UTC, ""),
        ("when,Price (ES)", "%m/%d/%Y %I:%M %p", MADRID, "madrid"),
        ("Data,Hora,Espanha", "%d/%m/%Y,%H:%M", LISBON, "lisbon"),
        ("Year,Month,Day,Time,PRICE_SP", "%Y,%m,%d,%H:%M", MADRID, "madrid"),
    ],
)
def test_times_find_their_periods_in_either_order(day, header, form, clock, given):
    rows = timed(day, form, clock)
    assert curves(table(header, *rows), clock=given) == counting(day)
    assert curves(table(header, *reversed(rows)), clock=given) == counting(day)


@pytest.mark.parametrize("day", COUNTS)
def test_a_day_that_runs_up_to_midnight_is_labelled_by_its_ends(day):
    rows = timed(day, "%Y-%m-%d,%H:%M", ends=True)
    for last in (rows[-1], *(f"{day},{end},{COUNTS[day]}" for end in ("24:00", "23:59", "00:00"))):
        assert curves(table("date,time,ES", *rows[:-1], last), clock="madrid") == counting(day)


@pytest.mark.parametrize("day", [SPRING, AUTUMN, QUARTERS])
@pytest.mark.parametrize(("clock", "wrong"), [(MADRID, "lisbon"), (LISBON, "madrid"), (MADRID, "utc")])
def test_a_clock_change_proves_one_clock_and_refutes_the_others(day, clock, wrong):
    content = table("timestamp,ES", *timed(day, "%Y-%m-%d %H:%M", clock))
    assert curves(content) == counting(day)
    assert understood(content, clock=wrong).refusal.asks == "clock"


@pytest.mark.parametrize(
    ("header", "labels"),
    [
        ("date,period,ES", [f"{WINTER},H{hour}" for hour in HOURS]),
        ("date,hour,ES", [f"{WINTER},HE{hour:02}" for hour in HOURS]),
        ("Data,Hora,ES", [f"{WINTER},{hour - 1:02}h" for hour in HOURS]),
        ("date,hour,ES", [f"{WINTER},{hour - 1:02}:00-{hour:02}:00" for hour in HOURS]),
        ("Año,Mes,Día,Hora,España", [f"2025,1,15,{hour}" for hour in HOURS]),
        ("datetime,hour,ES", [f"2025-01-{15 + hour // 24} {hour % 24:02}:00,{hour}" for hour in HOURS]),
    ],
)
def test_periods_in_every_form(header, labels):
    rows = [f"{label},{n}" for n, label in enumerate(labels, 1)]
    assert curves(table(header, *rows), clock="madrid") == counting(WINTER)


def test_quarters_are_counted_within_their_hours():
    rows = [f"{QUARTERS},H{n // 4 + 1}Q{n % 4 + 1},{n + 1}" for n in range(100)]
    assert curves(table("date,period,ES", *rows)) == counting(QUARTERS)


def test_hours_across_leave_a_short_days_last_columns_blank():
    header, prices = ",".join(f"H{n}" for n in range(1, 26)), ",".join(map(str, range(1, 24)))
    rows = [f"{SPRING},{concept},{prices},," for concept in ("PRICE_SP", "ENER_IB", "PRICE_PT")]
    content = table(f"DATE,CONCEPT,{header}", *rows)
    assert curves(content) == counting(SPRING, "ES", "PT")
    assert "Left out: ENER_IB" in understood(content).reading.notes


@pytest.mark.parametrize(
    ("content", "asks", "words"),
    [
        (table("date,price", *timed(WINTER, "%Y-%m-%d %H:%M%z")), "zone", "--zone"),
        (table("date,ES", *timed(WINTER, "%Y-%m-%d %H:%M")), "clock", "--clock"),
        (table("date,hour,price,PT", f"{WINTER},1,5,6"), "roles", "“price” does not name its zone"),
        (table("country,date,price", f"Spain,{WINTER},5"), "roles", "daily means"),
        (table("date,ES", "2025-01-15T00:00+01:00,5", "2025-01-16T00:00+01:00,5"), "roles", "daily means"),
    ],
)
def test_what_the_file_does_not_prove_is_asked(content, asks, words):
    refusal = understood(content).refusal
    assert (refusal.asks, words in str(refusal)) == (asks, True)


def test_a_column_that_may_be_another_zones_is_named():
    notes = understood(table("date,hour,ES,Portugal px", f"{WINTER},1,5,6")).reading.notes
    assert any("may hold prices, but were not read: Portugal px" in note for note in notes)


def test_of_esios_only_indicator_600_is_read():
    rows = [row.split(",") for row in timed(AUTUMN, "%Y-%m-%dT%H:%M:%S.000%z")]

    def forms(number):
        values = [{"datetime": time, "geo_name": "España", "value": float(price)} for time, price in rows]
        export = (f"{number};3;España;{price};{time}" for time, price in rows)
        return json.dumps({"indicator": {"id": number, "values": values}}), table(
            "id;geoid;geoname;value;datetime", *export
        )

    assert [curves(content) for content in forms(600)] == [counting(AUTUMN)] * 2
    assert all("indicator 1001" in str(understood(content).refusal) for content in forms(1001))


def test_smard_in_english():
    rows = (row.replace("|,", ";") for row in timed(AUTUMN, "%b %d, %Y %I:%M %p|"))
    assert curves(table("Start date;France [€/MWh] Original resolutions", *rows)) == counting(AUTUMN, "FR")


def test_omies_accumulated_file_is_first_hand_and_only_for_the_day_ahead_market():
    content = table(
        "OMIE - Mercado de electricidad;;;15/01/2025;Precios del mercado diario;",
        "Fecha;Hora;Precio marginal en el sistema español;Precio marginal en el sistema portugués;",
        *(f"15/01/2025;{hour};{hour},00;{hour},00;" for hour in HOURS),
    )
    assert curves(content) == counting(WINTER, "ES", "PT")
    assert understood(content).reading.standing("PT").first_hand
    assert "not day-ahead" in str(understood(content.replace("diario", "intradiario")).refusal)


def test_omies_file_saved_from_a_spreadsheet():
    for rows in ([[2025, 1, 15, n, n, n] for n in HOURS], [[f"2025;01;15;{n};{n};{n};"] for n in HOURS]):
        assert curves(workbook(Sheet=[["MARGINALPDBC"], *rows, ["*"]])) == counting(WINTER, "ES", "PT")


def test_a_workbooks_timestamps():
    rows = [[datetime(2025, 1, 15, hour - 1), hour] for hour in HOURS]
    assert curves(workbook(Sheet=[["date", "ES"], *rows]), clock="madrid") == counting(WINTER)


@pytest.mark.django_db
def test_what_happens_to_many_days_is_said_once():
    def week(price, hours):
        return table("date,hour,ES", *(f"{date(2025, 1, d)},{h},{price}" for d in range(13, 20) for h in hours))

    (incomplete,) = load(week(1, HOURS[:-1])).warnings
    assert "7 in all, such as ES, 2025-01-13: 24" in incomplete
    load(week(1, HOURS))
    differing, revised = load(week(2, HOURS)).warnings
    assert "7 in all" in differing
    assert revised.startswith("Published values are revised.")


def test_a_day_with_a_stray_offset_is_left_out_of_a_long_file():
    rows = [f"2025-01-{day:02}T{hour:02}:00+01:00,{hour}" for day in range(1, 12) for hour in range(24)]
    rows[3] = rows[3].replace("+01", "+00")
    assert sorted(curves(table("date,ES", *rows)))[0] == ("ES", "2025-01-02")
    assert "two times in one period: 2025-01-01" in understood(table("date,ES", *rows)).reading.notes[0]
    assert "is given as both" in str(understood(table("date,ES", *rows[:24])).refusal)


def test_a_24th_hour_in_spring_shows_that_an_hourly_history_went_on_with_quarters():
    content = table("date,hour,ES", *(f"{day},{n},{n}" for day in (WINTER, "2026-03-28", "2026-03-29") for n in HOURS))
    assert curves(content) == counting(WINTER)
    assert "first six hours. Days left out: 2." in understood(content).reading.notes[0]


@pytest.mark.parametrize("role", ["date", "timestamp"])
def test_a_mapped_column_of_timestamps_is_the_one_that_is_read(role):
    rows = timed(WINTER, "2025-02-01T00:00Z,%Y-%m-%dT%H:%M%z")
    assert curves(table("saved,when,ES", *rows), roles={"when": role}) == counting(WINTER)
