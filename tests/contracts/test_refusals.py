import pytest

from contracts.models import SettlementPrice
from contracts.operations.prices import import_prices
from contracts.queries.market import NoSuchContract, current_market, find_contract
from contracts.readers.records import PriceReading
from contracts.rules.products import Profile, settles_exactly
from foundation.errors import Refusal
from foundation.operations import Origin
from tests.support.market import D, omip_workbook, refusal, workbook


@pytest.mark.parametrize(
    ("profile", "size", "decimals", "is_exact"),
    [
        (Profile.BASE, 1, 2, True),  # 0.01 MWh x 0.01 = 0.0001
        (Profile.GAS, 1, 3, False),  # 0.01 MWh x 0.001 = 0.00001
        (Profile.GAS, 10, 3, True),
        (Profile.SOLAR, 10, 2, False),  # 0.1 MW x a weight of 2.66 = 0.266 MWh
        (Profile.SOLAR, 100, 2, True),
        (Profile.SOLAR, 100, 3, False),  # 2.66 MWh x 0.001 = 0.00266
        (Profile.SOLAR, 1000, 3, True),
    ],
)
def test_which_sizes_settle_in_four_decimals(profile, size, decimals, is_exact):
    assert settles_exactly(profile, size, decimals) == is_exact


def test_a_strips_price_cannot_be_typed(db):
    with pytest.raises(Refusal, match="follows from the prices of its years"):
        import_prices(PriceReading([(0, [D("2026-01-05"), "FTB PPA 27/31", 50_000])]), Origin("form", "tester"))
    assert not SettlementPrice.objects.exists()


@pytest.mark.parametrize(
    ("name", "reason"), [("PPA 27/31", "without a product"), ("FTB PPA 27/45", "FTB PPA 27/45 is never listed")]
)
def test_a_strip_needs_a_product_and_years_that_are_open_together(db, name, reason):
    with pytest.raises(NoSuchContract, match=reason):
        find_contract(current_market(), name)


def test_omips_workbook_needs_its_date_and_every_price(db):
    assert "E5" in refusal(workbook(**{"OMIP Daily": [["OMIP"], ["Settlement prices"]]}))
    assert "line 12" in refusal(omip_workbook("2026-01-05", ("FTB M Feb-26", 50), ("FTB M Mar-26", "5O.1")))
    assert not SettlementPrice.objects.exists()
