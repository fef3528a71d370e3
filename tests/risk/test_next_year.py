"""Next year's hedged share, and what the overview says of it and of the value at risk."""

import pytest

from risk.rules.cover import period_cover, year_cover
from settlement.models import Account, Member
from tests.forward_curve.markets import ON, load_base_market
from tests.risk.firms import HOURS, load_base_history, load_profile, trade
from tests.support.market import export, text_of
from tests.support.overview import card


@pytest.mark.parametrize(
    ("periods", "percent", "excess"),
    [
        pytest.param([(0, 1000, -600)], 60, 0, id="a plant that sold"),
        pytest.param([(0, -1000, 600)], 60, 0, id="a load that bought"),
        pytest.param([(300, 700, -350)], 65, 0, id="an agreement, and half of the rest"),
        pytest.param([(0, 1000, 600)], 0, 600, id="a plant that bought"),
        pytest.param([(0, 1000, -2000), (0, 1000, 0)], 50, 1000, id="one period twice over, and the other not at all"),
        pytest.param([(0, 1000, 0), (0, -1000, 500)], 25, 0, id="a plant in one zone, and a load in another"),
        pytest.param([(0, 0, 500)], None, 500, id="plants and customers that cancel"),
    ],
)
def test_trades_count_only_as_far_as_they_oppose_their_own_period(periods, percent, excess):
    cover = year_cover(2026, [period_cover(*period) for period in periods])
    assert (cover.hedged_percent, cover.excess_mwh) == (percent, excess)


def test_the_overview_gives_the_figures_of_the_pages_that_it_opens(member):
    load_base_history()
    client = member("A")
    assert "add a profile" in card(client, "hedged")
    assert "There are no open positions." in card(client, "risk")

    # The page above is cached by now, and a profile must end that copy.
    load_profile(flat=10)
    assert "Share of the expected volume 0 %" in card(client, "hedged")

    trade(("FTB YR-26", -4))
    assert "Share of the expected volume 40 % Hedged by trades 35,040 MWh Unhedged 52,560 MWh" in card(client, "hedged")
    (row,) = export("hedged-year", "--on", ON, "--account", "A")
    assert (row["year"], row["to_hedge_mwh"], row["hedged_percent"]) == ("2026", "87600", "40")
    # Every price moves by 1 €, so the figure is the net MWh.
    figure = f"The whole firm · Value at risk {10 * HOURS - 4 * 8760:,} €"
    assert f"{figure} Contracts alone 35,040 € At 99 % confidence, over one trading day" in card(client, "risk")
    assert figure in text_of(client.get("/member/risk/"))


def test_a_profile_that_lacks_months_gives_no_share_and_no_figure_for_the_firm(member):
    load_base_history()
    load_profile(flat=10, last="2026-06-30")
    trade(("FTB YR-26", -4))
    client = member("A")
    assert "lacks some months of 2026" in card(client, "hedged")
    assert "%" not in card(client, "hedged")
    assert "Contracts alone · Value at risk 35,040 €" in card(client, "risk")
    assert "no figure for the whole firm" in card(client, "risk")


def test_a_firm_with_only_profiles_is_told_that_nothing_is_hedged(member, time_machine):
    time_machine.move_to("2025-12-16 10:00Z")
    load_base_market()
    Account.objects.create(code="A", member=Member.objects.create(code="A", name="A"))
    load_profile(flat=10)
    client = member("A")
    assert "Hedged in 2026 Share of the expected volume 0 % Unhedged 87,600 MWh" in card(client, "hedged")
    assert "past prices are lacking" in card(client, "risk")
    assert "Nothing needs your attention." in card(client, "attention")


def test_a_firm_with_only_profiles_gets_its_proposal_at_the_last_prices(member, time_machine):
    time_machine.move_to("2025-12-22 10:00Z")
    load_base_market()
    Account.objects.create(code="A", member=Member.objects.create(code="A", name="A"))
    load_profile(flat=10)
    text = text_of(member("A").get("/member/profiles/"))
    assert "Proposal for 2025-12-16" in text
    assert "cannot be counted" not in text
