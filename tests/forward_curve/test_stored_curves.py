import numpy as np
import pytest

from contracts.queries.market import current_market
from forward_curve.queries.curves import NoCurve, curve_on
from forward_curve.rules.weights import hourly_volumes
from tests.forward_curve.markets import ON, PORTUGAL, SOLAR, SPAIN, load_curve_market
from tests.support.market import D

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
