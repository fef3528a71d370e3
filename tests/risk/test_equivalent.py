from decimal import Decimal

import numpy as np
import pytest
from django.core.management import CommandError
from hypothesis import given, settings
from hypothesis import strategies as st

from contracts.queries.market import current_market
from forward_curve.rules.weights import hourly_volumes
from foundation.days import each_day, month_end
from risk.models import Profile
from risk.operations.agreements import add_agreement, delete_agreement
from risk.operations.profile_undoing import undo_profile_file
from risk.rules.equivalent import closest_sizes, size_by_value
from tabular.layouts import Choices
from tests.forward_curve.markets import ON, SOLAR, load_quotes, usual_day
from tests.risk.firms import load_base_history, load_full_history, load_profile, trade
from tests.support.market import TRADES, D, export, load, table, text_of

pytestmark = pytest.mark.django_db
JANUARY = ("--through", "2026-01-31")
TWO_MONTHS = {"last": "2026-01-31"}


def sizes(*more):
    return {(row["month"], row["product"]): row["mw"] for row in export("equivalent", "--on", ON, *more)}


def remarks(client, query="through=2026-01-31"):
    return " ".join(client.get(f"/api/v1/equivalent/?{query}").json()["remarks"])


@settings(max_examples=40, derandomize=True)
@given(st.integers(-500, 500), st.integers(-500, 500), st.dates(D("2026-01-01"), D("2028-12-31")))
def test_any_mix_of_the_two_shapes_is_found_again(flat, solar, first):
    products = current_market().products
    base_hours, solar_hours = (hourly_volumes(products[code], first, month_end(first)) for code in ("FTB", "FTS"))
    found = closest_sizes(flat * base_hours + solar * solar_hours, base_hours, solar_hours)
    assert found == pytest.approx((flat, solar), abs=1e-8)


def test_hours_of_another_shape_take_the_least_squares():
    # The dark hours have a mean of 2, and the sunny ones of 7.
    assert closest_sizes(np.array([1, 3, 6, 8]), np.ones(4), np.array([0, 0, 1, 1])) == pytest.approx((2, 5))


def test_base_alone_is_sized_by_value_unless_the_mean_price_is_about_zero():
    assert size_by_value(np.array([0, 10]), np.ones(2), np.array([60, 20])) == 2.5
    assert size_by_value(np.array([0, 10]), np.ones(2), np.array([20.5, -20])) is None


def test_a_plant_whose_hours_cost_money_is_not_sized_as_a_consumer():
    # By value, 10 MWh at -10 € would be -25 MW at the mean price of 2 €.
    assert size_by_value(np.array([0, 10]), np.ones(2), np.array([14, -10])) is None
    # A battery has no net volume, and still earns more when prices rise.
    assert size_by_value(np.array([10, -10]), np.ones(2), np.array([60, 20])) == 5


def test_a_horizon_is_taken_to_the_end_of_its_month_and_zones_have_their_own_base():
    load_full_history()
    load_profile("Spain", solar=3, flat=-2, **TWO_MONTHS)
    load_profile("Portugal", solar=1, flat=5, zone="PT", **TWO_MONTHS)
    each_month = {"FPB": "5.000", "FTB": "-2.000", "FTS": "4.000"}
    expected = {(month, product): mw for month in ("2025-12", "2026-01") for product, mw in each_month.items()}
    assert sizes("--through", "2026-01-10") == expected


def test_without_a_solar_price_base_is_sized_by_value_and_the_answer_says_so(member):
    load_base_history()
    days = each_day(D("2025-12-01"), D("2026-01-31"))
    rows = [f"{day},{n},{6 * (price == 30)}" for day in days for n, price in enumerate(usual_day(day), 1)]
    load(table("date,hour,mwh", *rows), choices=Choices(kind="profile", name="Plant", account="A", zone="ES"))
    hours = export("curve", "--on", ON, "--zone", "ES", "--from", "2026-01-01", "--to", "2026-01-31")
    sunny = sum(float(row["price"]) for row in hours if 10 <= int(row["start"][11:13]) < 18)
    found = sizes(*JANUARY)
    assert set(found) == {("2025-12", "FTB"), ("2026-01", "FTB")}
    # By volume it would be 2 MW.
    assert float(found["2026-01", "FTB"]) == pytest.approx(6 * sunny / (744 * 70), abs=0.001)
    assert float(found["2026-01", "FTB"]) < 1.8
    assert "no price for 2025-12 – 2026-01, so the profiles in ES count as base alone" in remarks(member("A"))


def test_only_the_months_without_a_solar_price_take_base_alone():
    load_base_history()
    load_quotes("FTS", {"M Jan-26": SOLAR["M Jan-26"]})
    load_profile(solar=3, last="2026-02-28")
    assert [month for month, product in sizes("--through", "2026-02-28") if product == "FTS"] == ["2025-12", "2026-01"]


def test_a_month_at_a_negative_price_is_sized_by_volume(member):
    load_base_history()
    load_quotes("FTB", {"M Jan-26": -5})
    load_profile(flat=4, **TWO_MONTHS)
    assert sizes(*JANUARY)["2026-01", "FTB"] == "4.000"
    assert "very low in 2026-01, so a hedge that matches" in remarks(member("A"))


def test_each_change_of_a_profile_or_an_agreement_shows_at_once():
    load_full_history()
    load_profile(flat=4, **TWO_MONTHS)
    profile = Profile.objects.get()

    def january():
        return sizes(*JANUARY)["2026-01", "FTB"]

    assert january() == "4.000"
    add_agreement(profile, D("2026-01-01"), D("2026-01-31"), Decimal("0.25"), None, "tester")
    assert january() == "3.000"
    load_profile(flat=8, **TWO_MONTHS)
    assert january() == "6.000"
    undo_profile_file(profile.imports.latest("pk").source_id, "A mistake", "tester")
    assert january() == "3.000"
    delete_agreement(profile.agreements.get(), "tester")
    assert january() == "4.000"


def test_an_unknown_month_has_no_row_unless_agreements_cover_it(member):
    load_full_history()
    load_profile("Long", flat=4, **TWO_MONTHS)
    load_profile("Short", flat=1, last="2025-12-31")
    assert sizes(*JANUARY) == {("2025-12", "FTB"): "5.000", ("2025-12", "FTS"): "0.000"}
    assert "“Short” cannot be counted in 2026-01." in remarks(member("A"))
    december, january = export("equivalent-periods", "--on", ON, *JANUARY)[::2]
    assert (december["open_mw"], january["open_mw"]) == ("5.000", "")
    add_agreement(Profile.objects.get(name="Short"), D("2026-01-01"), D("2026-01-31"), Decimal(1), None, "tester")
    assert sizes(*JANUARY)["2026-01", "FTB"] == "4.000"


def test_profiles_that_cancel_out_are_said_to(member):
    load_full_history()
    load_profile("Plant", flat=4, **TWO_MONTHS)
    load_profile("Works", flat=-4, **TWO_MONTHS)
    assert set(sizes(*JANUARY).values()) == {"0.000"}
    assert "The profiles leave nothing open" in remarks(member("A"))


def test_the_periods_set_the_profiles_against_settled_and_pending_hedges(member):
    load_full_history()
    load_profile(flat=4, last="2026-04-30")
    trade(("FTB M Jan-26", -3))
    load(table(TRADES, f"P1,{ON},FTB Q2-26,B,A,1,40,"))
    rows = export("equivalent-periods", "--on", ON, "--through", "2026-04-30")
    base = {row["period"]: list(row.values())[2:] for row in rows if row["index_code"] == "SPEL-BASE"}
    assert list(base) == ["Dec-25", "Jan-26", "Feb-26", "Mar-26", "Apr-26"]
    assert base["Jan-26"] == ["4.000", "-3.000", "1.000", "744"]
    assert base["Apr-26"] == ["4.000", "-1.000", "3.000", "2160"]
    page = text_of(member("A").get("/member/risk/equivalent/?through=2026-04-30"))
    assert "Weather and volume are not in these figures" in page
    assert "2,160" in page

    outsider = member("B")
    assert "These accounts have no profile." in text_of(outsider.get("/member/risk/equivalent/"))
    assert outsider.get("/member/risk/equivalent/?account=A").status_code == 400
    assert outsider.get("/api/v1/equivalent/").json()["results"] == []


@pytest.mark.parametrize(("through", "reason"), [("2025-11-30", "not after the close"), ("soon", "through: ")])
def test_a_bad_horizon_is_refused(through, reason):
    load_full_history()
    with pytest.raises(CommandError, match=reason):
        sizes("--through", through)
