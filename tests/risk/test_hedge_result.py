"""February 2023 costs 40 €/MWh in its 672 hours. A sold 3 MW of it at 50, which earned 20,160 €."""

from decimal import Decimal
from fractions import Fraction

import pytest

from foundation.days import each_day
from risk.models import Profile, ProfileDay
from risk.operations.agreements import add_agreement
from risk.rules.profiles import MWH
from risk.rules.sharing import Energy, shares_of_trades
from settlement.models import Account
from tests.support.market import TRADES, D, export, load, table, text_of
from tests.support.snapshots import shared_market

FEBRUARY = list(each_day(D("2023-02-01"), D("2023-02-28")))


@shared_market
def load_february():
    load(table("date,hour,ES", *(f"{day},{hour},40" for day in FEBRUARY for hour in range(1, 25))))
    load(table(TRADES, "T1,2023-01-10,FTB M Feb-23,B,A,3,50,", "T2,2023-01-10,FTB M Mar-23,C,A,1,50,"))


@pytest.fixture
def market(db):
    load_february()


def flat(name, mw, account="A", zone="ES"):
    profile = Profile.objects.create(account=Account.objects.get(code=account), name=name, zone=zone)
    days = [ProfileDay(profile=profile, day=day, hours=[mw * MWH] * 24, total=24 * mw * MWH) for day in FEBRUARY]
    ProfileDay.objects.bulk_create(days)
    return profile


def rows(name, last="2023-02-28"):
    return [",".join(row.values()) for row in export("hedge-result", "--name", name, "--from=2023-02-01", "--to", last)]


def page_of(client, profile, path=""):
    return text_of(client.get(f"/member/profiles/{profile.pk}/{path}"))


def test_a_producer_sees_first_what_its_trades_and_agreements_added(market, member):
    plant = flat("Plant", 10)
    # Half of 3,360 MWh at 5 € over the market, and a fifth of 6,720 MWh at 1 € under it: 8,400 less 1,344.
    add_agreement(plant, D("2023-02-15"), D("2023-12-31"), Decimal("0.5"), Decimal(45), "tester")
    add_agreement(plant, D("2023-01-01"), D("2023-02-28"), Decimal("0.2"), Decimal(39), "tester")
    add_agreement(plant, D("2023-01-01"), D("2023-02-28"), Decimal("0.1"), None, "tester")
    figures = "6720.000,268800.00,20160.00,7056.00,296016.00,40.00,44.05,20160.00"
    assert rows("Plant") == [f"2023-02,{figures}", f"total,{figures}"]
    top = page_of(member("A"), plant).partition("What is this worth")[0]
    assert "Did my hedge pay? Yes. Its trades and agreements added 27,216.00 € to its revenue." in top
    assert "Revenue without hedges 268,800.00 € Revenue with hedges 296,016.00 €" in top
    assert "Price achieved 44.05" in top


def test_the_profiles_page_lists_its_agreements_and_warns_before_deleting_them(market, member, operator):
    plant = flat("Plant", 10)
    add_agreement(plant, D("2023-02-15"), D("2023-12-31"), Decimal("0.5"), Decimal(45), "tester")
    assert "2023-02-15 2023-12-31 50 45.00" in page_of(member("A"), plant)
    assert "Its agreements are deleted too: 1." in page_of(operator, plant, "delete/")


def test_a_load_is_answered_in_a_buyers_words(market, member):
    text = page_of(member("B"), flat("Customers", -6, "B"))
    assert "No. Its trades and agreements added 20,160.00 € to its cost." in text
    assert "Cost without hedges 161,280.00 € Cost with hedges 181,440.00 €" in text
    assert "Price paid 45.00" in text


def test_profiles_of_one_account_share_its_trades_by_their_open_energy(market, member):
    large = flat("Large", 4)
    add_agreement(large, D("2023-01-01"), D("2023-12-31"), Decimal("0.5"), None, "tester")
    flat("Small", 1, zone="PT")
    flat("Load", -5)
    flat("French", 9, zone="FR")
    Profile.objects.create(account=large.account, name="Planned", zone="ES", typical_year=[MWH] * 8760)
    trades = {name: rows(name)[0].split(",")[3] for name in ("Large", "Load", "Planned")}
    assert trades == {"Large": "13440.00", "Load": "0.00", "Planned": "0.00"}
    assert "The account also holds Load, Planned, Small. Each month's" in page_of(member("A"), large).replace(
        "&#x27;", "'"
    )
    assert "counted here in full, though they hedge Load, Planned, Small too" in page_of(member("A"), large, "hedge/")


def test_a_month_that_lacks_hours_is_left_out_and_named(market, member):
    plant = flat("Plant", 10)
    february, march, total = rows("Plant", "2023-03-31")
    assert (march, total) == ("2023-03,,,,,,,,", february.replace("2023-02", "total"))
    assert "The total leaves out 2023-03. Hours" in page_of(member("A"), plant, "?from=2023-02-01&to=2023-03-31")


def test_a_profile_without_hedges_says_so(market, member):
    text = page_of(member("C"), flat("Customers", -1, "C"))
    assert "No trade or agreement hedged this profile from 2023-02 to 2023-02." in text


def test_a_profile_that_nets_to_nothing_has_no_price(market, member):
    store = flat("Store", 0)
    store.days.update(hours=[100 * MWH, -99 * MWH] * 12)
    assert rows("Store")[-1].split(",")[5:8] == ["33600.00", "", ""]
    assert "nets to nothing" in page_of(member("A"), store)


def test_a_typical_year_is_not_passed_off_as_delivered(market, member):
    account = Account.objects.get(code="A")
    planned = Profile.objects.create(account=account, name="Planned", zone="ES", typical_year=[MWH] * 8760)
    assert rows("Planned")[0].split(",")[3] == "20160.00"
    assert "In 2023-02, the typical year&#x27;s figures are used for hours" in page_of(member("A"), planned)


def test_without_day_ahead_prices_there_is_only_the_reason(market, member):
    flat("French", 1, zone="FR")
    answer = member("A").get("/api/v1/hedge-result/", {"name": "French"}).json()
    assert [row["revenue_eur"] for row in answer["results"]] == [None]
    assert answer["remarks"] == ["No day has both the profile's energy and day-ahead prices."]


def test_an_outsider_is_refused(market, member):
    flat("Plant", 10)
    assert member("B").get("/api/v1/hedge-result/", {"name": "Plant"}).status_code == 400


@pytest.mark.parametrize(
    ("energies", "bought", "shares"),
    [
        ([(3, 3), (-1, -1)], 5, [0, 1]),
        ([(3, 3), (1, 1)], 5, [0.75, 0.25]),
        ([(3, 0), (1, 0)], -5, [0.75, 0.25]),
        ([(3, 1), (-1, -1)], 0, [0.5, 0.5]),
        ([(0, 0), (0, 0)], -5, [0.5, 0.5]),
    ],
)
def test_the_shares_always_add_up_to_the_whole(energies, bought, shares):
    by_id = {pk: Energy(Fraction(whole), Fraction(rest), is_dated=True) for pk, (whole, rest) in enumerate(energies)}
    assert list(shares_of_trades(by_id, bought).values()) == shares
