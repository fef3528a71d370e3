import numpy as np
import pytest

from contracts.queries.market import current_market
from forward_curve.queries.curves import NoCurve, curve_on, spot_history
from forward_curve.rules.weights import hourly_volumes
from foundation import db
from tests.forward_curve.markets import ON, PORTUGAL, SOLAR, SPAIN, load_curve_market, load_quotes, load_spot
from tests.support.market import D, load, spot

pytestmark = pytest.mark.django_db


def mean_of(curve, name):
    contract = current_market().named(name)
    days = contract.period.first, contract.period.last
    return np.average(curve.prices(*days), weights=hourly_volumes(contract.product, *days))


@pytest.mark.parametrize(
    ("zone", "product", "quotes"), [("ES", "FTB", SPAIN), ("ES", "FTS", SOLAR), ("PT", "FPB", PORTUGAL)]
)
def test_the_curve_meets_the_stored_prices(zone, product, quotes):
    load_curve_market()
    curve = curve_on(zone, ON)
    assert (curve.first, curve.last, curve.has_solar) == (D("2025-12-16"), D("2027-12-31"), True)
    assert {period: mean_of(curve, f"{product} {period}") for period in quotes} == pytest.approx(quotes)


def test_a_year_that_is_not_priced_is_refused():
    load_curve_market()
    with pytest.raises(NoCurve, match="no base price of ES is held for the days after 2027-12-31"):
        curve_on("ES", ON).prices(D("2027-12-01"), D("2028-01-01"))


@pytest.mark.parametrize(
    ("zone", "day", "reason"),
    [
        ("ES", "2025-12-14", "2025-12-14 is not a trading day, so it has no hourly curve. The last one before it is"),
        ("ES", "2025-12-12", "No settlement price of a base future of ES is held for 2025-12-12"),
        ("FR", "2025-12-15", "There is an hourly curve for ES and for PT, but none for FR."),
        ("ES", "2025-12-15", "There is too little history for an hourly curve of ES on 2025-12-15."),
    ],
)
def test_a_curve_that_cannot_be_built_is_refused_with_its_cause(zone, day, reason):
    load_quotes("FTB", SPAIN)
    with pytest.raises(NoCurve, match=reason):
        curve_on(zone, D(day))


def test_later_prices_change_no_earlier_curve():
    load_curve_market()
    before = curve_on("ES", ON)
    load_spot("2025-12-16", "2025-12-20", lambda day: range(100, 124))
    load_quotes("FTB", {"YR-27": 65}, "2025-12-16")
    assert np.array_equal(curve_on("ES", ON).hours, before.hours)


def test_a_curve_is_kept_until_a_price_changes():
    load_curve_market()
    first = curve_on("ES", ON)
    with db.writing():
        pass
    assert curve_on("ES", ON) is first
    with pytest.raises(ValueError, match="read-only"):
        first.prices(first.first, first.last)[0] = 0

    load_quotes("FTB", {"YR-28": 55})
    longer = curve_on("ES", ON)
    assert longer.last == D("2028-12-31")

    load(spot("2025-12-15", [100] * 24), replace=True)
    assert curve_on("ES", ON).hours[0] > longer.hours[0]


def test_an_hour_is_the_mean_of_its_quarters_and_an_incomplete_day_does_not_count():
    load(spot("2025-12-01", [10, 20, 30, 41] * 24))
    load(spot("2025-12-02", [10] * 50 + [None] + [10] * 45))
    history = spot_history("ES", D("2025-12-01"), D("2025-12-02"))
    assert {day: list(prices) for day, prices in history.items()} == {D("2025-12-01"): [25.25] * 24}


def test_omip_s_one_contradiction_is_named(shared):
    lines = (shared / "history" / "ftb-2018-2026.csv").read_text().splitlines()
    load("\n".join(line for line in lines if line.startswith(("date", "2022-06-01"))))
    load_spot("2022-03-01", "2022-05-31")
    curve = curve_on("ES", D("2022-06-01"))
    assert [quote.contract.name for quote in curve.quotes if not quote.is_met] == ["FTB Q4-22"]
