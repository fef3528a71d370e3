from decimal import Decimal

import pytest

from foundation.days import each_day, hours_in
from risk.models import Profile, ProfileDay
from risk.operations.agreements import add_agreement
from risk.queries.agreement_amounts import Amounts
from risk.rules.profiles import MWH
from settlement.models import Account
from tabular.layouts import Choices
from tests.forward_curve.markets import load_base_market, load_quotes
from tests.support.market import D, command, export, load, spot, table

pytestmark = pytest.mark.django_db


@pytest.fixture
def plant():
    return Profile.objects.create(account=Account.objects.create(code="A"), name="Plant", zone="ES")


def give(profile, first, last, mwh_of_hour):
    days = []
    for day in each_day(D(first), D(last)):
        hours = [mwh_of_hour(hour) * MWH for hour in range(hours_in(day))]
        days.append(ProfileDay(profile=profile, day=day, hours=hours, total=sum(hours)))
    ProfileDay.objects.bulk_create(days)


def agree(profile, first, last, share, price=None):
    add_agreement(profile, D(first), D(last), Decimal(share), price and Decimal(price), "ana")


def months(*options):
    return [",".join(row.values()) for row in export("agreements", "--name", "plant", *options)]


def said(profile):
    amounts = Amounts(profile, D("2020-01-01"), D("2030-12-31"))
    return " ".join([*amounts.gaps(), *amounts.remarks()])


@pytest.fixture
def february(plant):
    """The example of docs/agreements.md: 10 MWh in each of two hours a day, at 0 and at 30 €/MWh."""
    rows = []
    for day in each_day(D("2023-02-01"), D("2023-02-28")):
        rows += [f"{day},{hour},{ {13: 0, 14: 30}.get(hour, 63) }" for hour in range(1, 25)]
    load(table("date,hour,ES", *rows))
    give(plant, "2023-02-01", "2023-02-28", lambda hour: 10 * (hour in (12, 13)))


@pytest.mark.parametrize(
    ("agreements", "row"),
    [
        # 0.6 of 560 MWh, at 40 less 15.
        ([(1, 28, "0.6", "40")], "336.000,40.00,8400.00"),
        ([(1, 28, "0.6", None)], "336.000,,0.00"),
        ([(1, 28, "0.5", "0")], "280.000,0.00,-4200.00"),
        ([(11, 20, "1", "-5.125")], "200.000,-5.125,-4025.00"),
        # 280 MWh at 40 and 70 MWh at 50, less 15 for each; 140 MWh are passed on.
        ([(1, 28, "0.5", "40"), (15, 28, "0.25", "50"), (1, 28, "0.25", None)], "490.000,42.00,9450.00"),
    ],
)
def test_a_delivered_month_and_its_hours(plant, february, agreements, row):
    for first, last, share, price in agreements:
        agree(plant, f"2023-02-{first:02}", f"2023-02-{last:02}", share, price)
    assert months() == [f"2023-02,{row},True"]
    hours = export("agreement-hours", "--name", "plant", "--on", "2023-02-05")
    mwh, _price, result = row.split(",")
    assert [sum(Decimal(hour[key]) for hour in hours) for key in ("mwh", "result_eur")] == [
        Decimal(mwh),
        Decimal(result),
    ]


def test_a_purchase_by_quarter_hour_gains_when_prices_are_higher(plant):
    load(spot("2026-02-02", [-10, 20, 30, 100] * 24))
    ProfileDay.objects.create(profile=plant, day="2026-02-02", hours=[[-MWH, 0, 0, -3 * MWH]] * 24, total=-96 * MWH)
    agree(plant, "2026-02-02", "2026-02-02", "0.5", "50")
    # Each hour, half of 1 MWh loses 60 and half of 3 MWh gains 50.
    assert months() == ["2026-02,-48.000,50.00,1080.00,True"]
    first = export("agreement-hours", "--name", "plant", "--on", "2026-02-02")[0]
    assert ",".join(first.values()) == "2026-02-02 00:00+01:00,-1,-0.5,-0.5,50.00,-10.00,-30,True"


def test_two_prices_on_energy_that_nearly_cancels_out_have_no_mean(plant):
    for day, mwh, price in (("2023-02-01", 10, "40"), ("2023-02-02", -9, "50")):
        load(spot(day, [30] * 24))
        give(plant, day, day, lambda hour, mwh=mwh: mwh)
        agree(plant, day, day, "1", price)
    assert months() == ["2023-02,24.000,,-1920.00,True"]


def test_a_month_that_lacks_hours_or_prices_has_no_figures(plant, february):
    agree(plant, "2023-02-01", "2023-03-01", "0.6", "40")
    give(plant, "2023-03-01", "2023-03-01", lambda hour: 1)
    ProfileDay.objects.filter(day="2023-02-10").update(hours=[None] + [0] * 23, total=None)
    assert months() == ["2023-02,,,,False", "2023-03,,,,False"]
    assert said(plant) == (
        "2023-02: The profile lacks some hours that have been delivered. "
        "2023-03: Some day-ahead prices of ES are not held."
    )


def test_a_gap_outside_the_agreed_days_does_no_harm(plant, february):
    agree(plant, "2023-02-11", "2023-02-20", "1", "40")
    ProfileDay.objects.filter(day="2023-02-10").delete()
    assert months() == ["2023-02,200.000,40.00,5000.00,True"]
    assert months("--from", "2023-03-01") == []


def test_a_typical_year_that_stands_for_delivered_hours_is_named(plant, february):
    agree(plant, "2023-02-01", "2023-02-28", "1", "40")
    plant.typical_year = [MWH] * 8760
    assert not said(plant)
    ProfileDay.objects.filter(day="2023-02-10").delete()
    assert "figures are used for them" in said(plant)


def test_months_to_come_are_valued_on_the_latest_curve_as_far_as_it_goes(db):
    load_base_market()
    plant = Profile.objects.create(account=Account.objects.create(code="A"), name="Plant", zone="ES")
    give(plant, "2024-12-01", "2025-01-31", lambda hour: 2)
    give(plant, "2025-12-01", "2025-12-15", lambda hour: 4)
    agree(plant, "2025-12-01", "2026-02-28", "0.5", "75")
    agree(plant, "2028-01-01", "2028-01-31", "0.5", "75")
    december, *later = months()
    # 2 MW for 15 days as delivered, and 1 MW for 16 days as a year before.
    assert december.startswith("2025-12,1104.000,75.00,")
    assert december.endswith(",False")
    # A flat 1 MW earns 75 less January's 70.
    (mwh, _price, result, delivered) = later[0].split(",")[1:]
    assert (mwh, float(result), delivered) == ("744.000", pytest.approx(744 * 5, abs=0.5), "False")
    assert later[1:] == ["2026-02,,,,False", "2028-01,,,,False"]
    for sentence in (
        "2026-02: The expected energy is not known",
        "2028-01: The hourly curve of 2025-12-15 has no price",
        "From 2025-12-16, the figures are estimates",
        "No solar price could be used",
    ):
        assert sentence in said(plant)

    hours = export("agreement-hours", "--name", "plant", "--on", "2025-12-01")
    delivered = [Decimal(hour["result_eur"]) for hour in hours if hour["delivered"] == "True"]
    # Those days cost 50 on average.
    assert (len(delivered), sum(delivered)) == (360, 720 * 25)
    assert round(sum(Decimal(hour["result_eur"]) for hour in hours), 2) == Decimal(december.split(",")[3])


def test_without_a_curve_a_month_to_come_says_why(plant):
    agree(plant, "2030-01-01", "2030-01-31", "1", "40")
    assert months() == ["2030-01,,,,False"]
    assert said(plant).startswith("2030-01: ")


def test_the_exported_terms_can_be_imported_again(plant):
    agree(plant, "2027-01-01", "2027-12-31", "0.333333", "40.125")
    agree(plant, "2027-01-01", "2027-12-31", "0.5")
    assert load(command("export", "agreement-terms"), choices=Choices(kind="agreements")).summary() == "unchanged: 2"


def test_a_later_price_of_another_product_leaves_the_estimates_standing(plant):
    load_base_market()
    give(plant, "2025-02-01", "2025-02-28", lambda hour: 1)
    agree(plant, "2026-02-01", "2026-02-28", "1", "65")
    load_quotes("FFB", {"YR-27": 55}, D("2025-12-16"))
    (february,) = export("agreements", "--name", "plant", "--from", "2026-02-01", "--to", "2026-02-28")
    # 672 MWh at 65 €, against February's quote of 60 €. An estimate's hours are rounded.
    assert float(february["result_eur"]) == pytest.approx(3360, abs=0.5)
