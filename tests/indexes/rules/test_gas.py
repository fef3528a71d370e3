import pytest

from foundation.errors import Refusal
from indexes.operations.gas import declare_absent
from tests.support.market import QUOTES, D, load, mibgas, publication, publish, published, table

pytestmark = pytest.mark.django_db

# For Wednesday 2025-01-15.
EVE_FOR_DAY = ("2025-01-14", "GDAES_D+1", "2025-01-15", "2025-01-15", 41.111, 51)
EVE_BLANK = (*EVE_FOR_DAY[:4], "", "")
EARLIER_FOR_DAY = ("2025-01-13", "GDAES_D+2", "2025-01-15", "2025-01-15", 42, 52)
EARLIER_FOR_EVE = ("2025-01-13", "GDAES_D+1", "2025-01-14", "2025-01-14", 43, 53)
LATER = ("2025-01-15", "GDAES_D+1", "2025-01-16", "2025-01-16", 44, 54)
OTHERS = [
    ("2025-01-15", "GWDES", "2025-01-15", "2025-01-15", 99, 99),
    ("2025-01-14", "GDAPT_D+1", "2025-01-15", "2025-01-15", 99, 99),
]


@pytest.mark.parametrize(
    ("rows", "value"),
    [
        ([EVE_FOR_DAY, EARLIER_FOR_DAY, EARLIER_FOR_EVE, *OTHERS], "41.111"),
        ([LATER, EVE_BLANK, EARLIER_FOR_DAY, EARLIER_FOR_EVE], "42.000"),
        ([LATER, EARLIER_FOR_EVE], "43.000"),
        ([EVE_BLANK, EARLIER_FOR_DAY, EARLIER_FOR_EVE], None),
        ([EARLIER_FOR_DAY, EARLIER_FOR_EVE], None),
    ],
)
def test_pvb_falls_back_only_when_the_better_price_is_really_absent(rows, value):
    load(mibgas(*rows))
    assert published("2025-01-15").get("PVB-ES") == value


def test_a_gap_between_two_files_is_no_absence():
    load(mibgas(EARLIER_FOR_DAY))
    load(mibgas(LATER))
    assert published("2025-01-15") == {}


def test_an_operator_can_declare_a_price_absent_and_the_real_one_still_wins():
    load(mibgas(EARLIER_FOR_DAY))
    declare_absent(D("2025-01-14"), "MIBGAS was down", "tester")
    assert publication("2025-01-15", "PVB-ES") == ("42.000", 1, "computed")
    load(mibgas(EVE_FOR_DAY))
    assert publication("2025-01-15", "PVB-ES") == ("41.111", 2, "computed")


def test_a_notice_changes_the_basis_from_its_day_on():
    load(mibgas(EVE_FOR_DAY, EARLIER_FOR_EVE))
    publish("2025-01-15", gas_basis="last")
    assert [published(day)["PVB-ES"] for day in ("2025-01-14", "2025-01-15")] == ["43.000", "51.000"]


def test_the_spread_prefers_the_latest_weekend_quote_traded_before_delivery():
    load(table(QUOTES, "TTF,2025-01-17,2025-01-18,2025-01-19,45.5", "TTF,2025-01-17,2025-01-01,2025-01-31,1"))
    load(
        mibgas(
            ("2025-01-16", "GWEES", "2025-01-18", "2025-01-19", 40, 0),
            ("2025-01-17", "GWEES", "2025-01-18", "2025-01-19", 44.25, 0),
            ("2025-01-18", "GWEES", "2025-01-18", "2025-01-19", 99, 0),
            ("2025-01-18", "GDAES_D+1", "2025-01-19", "2025-01-19", 47, 0),
        )
    )
    assert published("2025-01-19") == {"PVB-ES": "47.000", "PVBES-TTF": "-1.250"}


def test_the_spread_waits_for_the_eve():
    load(table(QUOTES, "TTF,2025-01-14,2025-01-15,2025-01-15,40.5"))
    load(mibgas(EARLIER_FOR_DAY))
    assert published("2025-01-15") == {}
    load(mibgas(EVE_FOR_DAY))
    assert published("2025-01-15")["PVBES-TTF"] == "0.611"


def test_a_table_does_not_displace_mibgas_without_replace():
    load(mibgas(EVE_FOR_DAY))
    own = table(QUOTES, "PVB,2025-01-14,2025-01-15,2025-01-15,40.5")
    assert "only with --replace" in load(own).warnings[0]
    assert published("2025-01-15")["PVB-ES"] == "41.111"
    load(own, replace=True)
    assert published("2025-01-15")["PVB-ES"] == "40.500"


def test_the_csv_export_holds_last_prices():
    header = 'Fecha Emisión :15/01/2025;\nTrading day;Product;First Day Delivery;Last Day Delivery;"MIBGAS Daily Price [EUR/MWh]";'
    outcome = load(
        table(header, "14/01/2025;GDAES_D+1;15/01/2025;15/01/2025;42.5;", "14/01/2025;GMAES;01/02/2025;28/02/2025;1;")
    )
    assert (outcome.added, outcome.skipped, published("2025-01-15")) == (1, 1, {})
    assert "needs reference prices" in outcome.warnings[0]
    publish("2025-01-01", gas_basis="last")
    assert published("2025-01-15") == {"PVB-ES": "42.500"}


def test_a_notice_cannot_leave_a_published_value_on_the_old_basis():
    load(table(QUOTES, "PVB,2025-01-14,2025-01-15,2025-01-15,30"))
    with pytest.raises(Refusal, match="PVB-ES on 2025-01-15 is published, but has no price on the new basis"):
        publish("2025-01-01", gas_basis="last")
