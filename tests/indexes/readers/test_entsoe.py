import pytest

from tests.support.market import entsoe, entsoe_series, load, publication, published, refusal, table

pytestmark = pytest.mark.django_db
DAY, SPAN = "2025-07-01", ("2025-06-30T22:00", "2025-07-01T22:00")
SECOND = "<classificationSequence_AttributeInstanceComponent.position>2</classificationSequence_AttributeInstanceComponent.position>"
INTRADAY = "<contract_MarketAgreement.type>A07</contract_MarketAgreement.type>"


def test_the_day_is_madrids_not_utcs_or_lisbons():
    load(
        entsoe(
            entsoe_series("2025-06-30T20:00", "2025-07-02T00:00", [99, 99, *[10] * 24, 99, 99], zone="10YPT-REN------W")
        )
    )
    assert published(DAY)["PTEL-BASE"] == "10.00"


def test_omitted_repeats_are_filled_forward_to_the_end():
    load(entsoe(entsoe_series(*SPAN, {1: 10, 7: 0, 13: -2}, curve="A03")))
    assert published(DAY) == {"FREL-BASE": "1.50"}


@pytest.mark.parametrize(("curve", "points"), [("A01", {1: 10, 7: 0}), ("A03", {2: 10})])
def test_any_other_gap_is_a_gap(curve, points):
    assert load(entsoe(entsoe_series(*SPAN, points, curve=curve))).incomplete == 1
    assert published(DAY) == {}


@pytest.mark.parametrize(("other", "name"), [(SECOND, "another auction"), (INTRADAY, "intraday")])
def test_other_auctions_are_left_out_or_refused(other, name):
    foreign = entsoe_series(*SPAN, [99] * 24, more=other)
    assert name in refusal(entsoe(foreign))
    assert load(entsoe(foreign, entsoe_series(*SPAN, [10] * 24))).skipped == 1
    assert published(DAY) == {"FREL-BASE": "10.00"}


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (entsoe(entsoe_series(*SPAN, range(96), minutes=15)), "another auction"),
        (entsoe(entsoe_series(*SPAN, [1] * 24, zone="10YFI-1--------U")), "10YFI"),
        (entsoe(entsoe_series(*SPAN, [1] * 24))[:-40], "cut short"),
        (entsoe(entsoe_series(*SPAN, [1] * 25)), "damaged"),
        (entsoe(entsoe_series(*SPAN, ["INF"] * 24)), "not a number"),
        (entsoe(entsoe_series(SPAN[0], "9999-01-01T00:00", [1], curve="A03")), "more than 400000 rows"),
        (entsoe("<a>" * 40 + "</a>" * 40), "nested more than 32"),
        ('<!DOCTYPE a [<!ENTITY b "c">]>' + entsoe(), "(DTD)"),
        (
            "<Acknowledgement_MarketDocument><Reason><text>No data</text></Reason></Acknowledgement_MarketDocument>",
            "acknowledgement",
        ),
    ],
)
def test_these_documents_are_refused(content, reason):
    assert reason in refusal(content)


def old_layout(day, hours, zone=",BZN|FR"):
    rows = [f"{day} {hour:02}:00 - {day} {(hour + 1) % 24:02}:00,{price},EUR" for hour, price in hours[:-1]]
    following = f"{int(day[:2]) + 1}{day[2:]}"
    last = f"{day} 23:00 - {following} 00:00,{hours[-1][1]},EUR"
    return table(f"MTU (CET/CEST),Day-ahead Price [EUR/MWh],Currency{zone}", *rows, last)


def test_springs_missing_hour_is_dropped_whatever_it_holds():
    load(old_layout("26.03.2017", [(hour, 999 if hour == 2 else 10) for hour in range(24)]))
    assert published("2017-03-26") == {"FREL-BASE": "10.00"}


def test_autumns_repeated_label_is_two_hours():
    load(old_layout("29.10.2017", [(0, 0), (1, 0), (2, 10), (2, 15), *((hour, 0) for hour in range(3, 24))]))
    assert published("2017-10-29") == {"FREL-BASE": "1.00"}


def test_a_file_with_no_zone_asks_for_one():
    content = old_layout("15.01.2025", [(hour, 10) for hour in range(24)], zone="")
    assert "--zone" in refusal(content)
    load(content, zone="DE-LU")
    assert published("2025-01-15") == {"DEEL-BASE": "10.00"}


def test_the_new_layout_across_the_autumn_change():
    stamps = [f"26/10/2025 {h:02}:{m:02}:00" for h in (0, 1, 2, 2, *range(3, 24)) for m in (0, 15, 30, 45)]
    stamps = [s + (" (CEST)" if 8 <= n < 12 else " (CET)" if 12 <= n < 16 else "") for n, s in enumerate(stamps)]
    spans = list(zip(stamps, [*stamps[1:], "27/10/2025 00:00:00"], strict=True))
    rows = [f"{a} - {b},BZN|DE-LU,Sequence {s},{n * s}" for n, (a, b) in enumerate(spans, 1) for s in (2, 1)]
    assert load(table("MTU (CET/CEST),Area,Sequence,Day-ahead Price (EUR/MWh)", *rows)).skipped == 100
    assert publication("2025-10-26", "DEEL-BASE") == ("50.50", 1, "computed")
