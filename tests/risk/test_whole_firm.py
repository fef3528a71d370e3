from decimal import Decimal

import pytest
from django.core.management import CommandError

from contracts.queries.market import current_market
from foundation.exact import ONE_MWH
from risk.forms import MOST_TRIALS
from risk.models import Profile
from risk.operations.agreements import add_agreement
from settlement.models import Account, Member
from tests.forward_curve.markets import ON, SOLAR, SPAIN, load_base_market, load_quotes
from tests.risk.firms import HOURS, load_base_history, load_full_history, load_moves, load_profile, trade
from tests.support.market import D, export, text_of
from tests.support.snapshots import shared_market

pytestmark = pytest.mark.django_db
WHOLE = ("--on", ON, "--account", "A", "--with-profiles")
JANUARY = ("--through", "2026-01-31")
TWO_MONTHS = {"last": "2026-01-31"}


def value_at_risk(*options):
    (row,) = export("risk", *options)
    return row["var_eur"]


def shift(size, *options):
    return sum(Decimal(row["result_eur"]) for row in export("scenario", "--shift", size, *options))


def remarks(client, route="risk", query="through=2026-01-31"):
    return " ".join(client.get(f"/api/v1/{route}/?with_profiles=true&{query}").json()["remarks"])


@shared_market
def load_retailer():
    """A's customers take 5 MW, and it has bought 2 MW of 2026."""
    load_full_history()
    load_profile("Customers", flat=-5)
    trade(("FTB YR-26", 2))


SHORT_MWH = 5 * HOURS - 2 * 8760


@pytest.mark.parametrize(("solar", "flat"), [(3, -2), (-7, 11)])
def test_the_paper_case(solar, flat):
    load_full_history()
    load_profile(solar=solar, flat=flat, first="2026-01-01", last="2026-12-31")
    cover_the_rest_of_2025()
    rows = export("equivalent", "--on", ON)
    in_2026 = [(row["product"], Decimal(row["mw"])) for row in rows if row["month"] >= "2026"]
    assert in_2026 == [("FTB", flat), ("FTS", solar)] * 12
    solar_mwh = current_market().products["FTS"].volume(D("2026-01-01"), D("2026-12-31")) / ONE_MWH
    assert int(value_at_risk(*WHOLE)) == pytest.approx(abs(2 * solar * solar_mwh + flat * 8760), abs=1)

    trade(("FTS YR-26", -solar), ("FTB YR-26", -flat))
    assert value_at_risk(*WHOLE) == value_at_risk(*WHOLE, "--netted") == "0"
    assert export("scenario", *WHOLE) == export("risk-parts", *WHOLE) == []
    assert value_at_risk("--on", ON, "--account", "A") != "0"


def cover_the_rest_of_2025():
    add_agreement(Profile.objects.get(), D("2025-12-01"), D("2025-12-31"), Decimal(1), None, "tester")


def test_a_retailer_that_is_short_loses_when_prices_rise_and_the_defaults_stay():
    load_retailer()
    assert shift("10", *WHOLE) == -10 * SHORT_MWH
    assert shift("10", *WHOLE[:-1]) == 10 * 2 * 8760
    assert shift("10%", *WHOLE, "--period", "Jan-26") == pytest.approx(
        shift("10%", *WHOLE[:-1], "--period", "Jan-26") - 5 * 744 * 7, abs=1
    )
    assert shift("10", *WHOLE, *JANUARY) == 10 * (2 * 8760 - 5 * (16 + 31) * 24)


def test_contracts_that_deliver_past_the_horizon_are_named(member):
    load_retailer()
    client = member("A")
    warning = "Some contracts deliver later, up to 2026-12-31."
    assert warning in remarks(client, "scenario")
    assert warning in text_of(client.get("/member/risk/?through=2026-01-31"))
    assert "deliver later" not in remarks(client, query="")
    assert "up to 2027-12-31" in remarks(client, "what-if", "trades=FTB+Cal-27%3D1")


def test_every_table_of_risk_counts_the_profiles():
    load_retailer()
    assert (value_at_risk(*WHOLE), value_at_risk(*WHOLE[:-1])) == (f"{SHORT_MWH}", "17520")
    assert export("risk-by-index", *WHOLE)[0]["var_eur"] == f"{SHORT_MWH}"
    assert sum(int(row["var_eur"]) for row in export("risk-parts", *WHOLE)) == SHORT_MWH
    assert export("risk-days", *WHOLE)[0]["result_eur"] == f"{-SHORT_MWH}"
    assert export("worst-times", *WHOLE)[0]["result_eur"] == f"{-SHORT_MWH}"


def test_a_hedge_lowers_the_firms_risk_and_raises_the_margin_of_its_contracts():
    load_retailer()
    rows = export("what-if", *WHOLE, "--trades", "FTB Cal-26=3")
    figures = {row["measure"]: (int(row["before"]), int(row["after"])) for row in rows if not row["period"]}
    assert figures["var_eur"] == (SHORT_MWH, 5 * 16 * 24)
    assert figures["initial_margin_eur"] == (2 * 87_600, 5 * 87_600)


@pytest.mark.parametrize(
    ("path", "whole", "alone"),
    [("", "28,200", "17,520"), ("scenarios/", "282,000", "175,200"), ("what-if/", "28,200", "17,520")],
)
def test_the_pages_show_the_whole_firm_first(member, path, whole, alone):
    load_retailer()
    text = text_of(member("A").get(f"/member/risk/{path}"))
    assert text.index("The whole firm") < text.index(whole) < text.index("Contracts alone") < text.index(alone)
    assert "the weather or the volume changes" in text
    others = text_of(member("B").get(f"/member/risk/{path}"))
    assert ("The whole firm" in others, "Profiles are counted through" in others) == (False, False)


def test_what_if_takes_many_trials_and_a_horizon(member):
    load_retailer()
    client = member("A")
    trials = "&".join(f"contract{n}=FTB+Jan-26&mw{n}=1" for n in range(1, 13))
    text = text_of(client.get(f"/member/risk/what-if/?through=2026-01-31&{trials}"))
    # 2 MW of 2026 less 5 MW for 47 days, and then 12 MW of January more.
    assert "11,880 20,808" in text
    assert ("Contract 13" in text, "Contract 14" in text) == (True, False)
    assert client.get(f"/member/risk/what-if/?contract{MOST_TRIALS + 1}=FTB+Jan-26").status_code == 400
    assert client.get("/member/risk/what-if/?through=2025-11-30").status_code == 400


def test_without_solar_history_the_risk_takes_base_alone_and_a_shift_does_not(member):
    load_base_history()
    load_quotes("FTS", SOLAR)
    load_profile(solar=3, **TWO_MONTHS)
    assert [row["index_code"] for row in export("risk-by-index", *WHOLE, *JANUARY)] == ["SPEL-BASE"]
    january = next(row for row in export("risk-parts", *WHOLE, *JANUARY) if row["period"] == "Jan-26")
    solar_mwh = 3 * current_market().products["FTS"].volume(D("2026-01-01"), D("2026-01-31")) / ONE_MWH
    assert float(january["mwh"]) == pytest.approx(solar_mwh * 55 / 70, abs=0.1)
    assert {row["index_code"] for row in export("scenario", *WHOLE, *JANUARY)} == {"SPEL-SOLAR"}
    assert "too little price history, so the risk counts the profiles as base alone" in remarks(member("A"))


@pytest.mark.parametrize(
    ("profile", "through", "reason"),
    [
        ({"zone": "FR"}, "2026-01-31", "The profiles in FR cannot be counted: Plant."),
        ({}, "2026-03-31", "“Plant” cannot be counted in 2026-02 – 2026-03."),
        ({}, "2028-06-30", "The curve of ES has no prices for 2028-01 – 2028-06"),
    ],
)
def test_a_profile_that_cannot_be_counted_leaves_no_figure_for_the_firm(member, profile, through, reason):
    load_full_history()
    load_profile(flat=1, **TWO_MONTHS, **profile)
    client = member("A")
    assert value_at_risk(*WHOLE, "--through", through) == ""
    assert reason in remarks(client, query=f"through={through}")
    for name in ("risk-parts", "scenario"):
        with pytest.raises(CommandError, match="no figure for the whole firm"):
            export(name, *WHOLE, "--through", through)
    for path in ("", "scenarios/", "what-if/"):
        text = text_of(client.get(f"/member/risk/{path}?through={through}"))
        assert (reason in text, "The whole firm ·" in text, "Contracts alone" in text) == (True, False, True)


def test_two_members_are_never_netted():
    load_retailer()
    everyone = ("--on", ON, "--with-profiles")
    assert value_at_risk(*everyone, "--netted") == f"{SHORT_MWH}"
    load_profile(flat=5, account="B", **TWO_MONTHS)
    rows = export("risk", *everyone, *JANUARY)
    assert {row["account"]: row["var_eur"] for row in rows} == {"A": "11880", "B": "11880"}
    for asked in (["risk", "--netted", *everyone], ["scenario", *everyone], ["equivalent", "--on", ON]):
        with pytest.raises(CommandError, match="several members"):
            export(*asked)


def test_a_horizon_without_the_profiles_is_refused():
    load_full_history()
    with pytest.raises(CommandError, match="applies only to profiles"):
        export("risk", "--on", ON, *JANUARY)


def test_a_firm_that_has_never_traded_sees_the_risk_of_its_profiles(member):
    load_base_market()
    load_moves("FTB", SPAIN, 1)
    Account.objects.create(code="A", member=Member.objects.create(code="A", name="A"))
    load_profile(flat=4, **TWO_MONTHS)
    # 4 MW in the 47 days up to the end of January, and prices that move by 1 € a day.
    assert value_at_risk(*WHOLE, *JANUARY) == "4512"
    assert shift("10", *WHOLE, *JANUARY) == 45_120
    assert "4,512" in text_of(member("A").get("/member/risk/?through=2026-01-31"))
