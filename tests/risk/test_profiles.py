from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from django.core.management import CommandError

from foundation.days import each_day, hours_in
from risk.models import Profile, ProfileDay
from risk.rules.profiles import typical_day
from tabular.layouts import Choices
from tests.support.market import PRICES, TRADES, D, export, load, refusal, settle_to, spot, table, workbook
from tests.support.snapshots import shared_market

pytestmark = pytest.mark.django_db
PLANT = Choices(kind="profile", name="Plant", account="A", zone="ES")


@pytest.fixture(autouse=True)
def accounts(db):
    load_accounts()


@shared_market
def load_accounts():
    load(table(TRADES, "T1,2026-01-05,SPB YR-27,B,A,10,60,"))


def month_of(year, figure, header="date,hour,mwh"):
    days = each_day(date(year, 2, 1), date(year, 2, 28))
    return table(header, *(f"{day},{hour + 1},{figure(hour)}" for day in days for hour in range(hours_in(day))))


def february(kind="capture", *more, year=2023):
    (row,) = export(kind, "--name", "plant", "--from", f"{year}-02-01", "--to", f"{year}-02-28", *more)
    return list(row.values())[1:]


@pytest.fixture
@shared_market
def plant():
    """The example of docs/risk.md: 10 MWh in each of two hours a day, at 0 and at 30 €, when the others cost 63 €."""
    load(month_of(2023, lambda hour: {12: 0, 13: 30}.get(hour, 63), "date,hour,ES"))
    load(month_of(2023, lambda hour: 10 * (hour in (12, 13))), choices=PLANT)


def test_capture(plant):
    assert february() == ["560.000", "8400.00", "15.00", "59.00", "0.2542", "280.000", "0"]


def test_a_later_file_revises_only_its_hours(plant):
    outcome = load("date,hour,mwh\n2023-02-01,14,20\n2023-02-02,14,10", choices=Choices(kind="profile", name="plant"))
    assert (outcome.revised, outcome.unchanged, february()[:2]) == (1, 1, ["570.000", "8700.00"])


def test_a_month_that_lacks_hours_says_how_many_and_is_not_hedged(plant):
    ProfileDay.objects.filter(day="2023-02-10").delete()
    assert february()[-1] == "24"
    assert february("hedge", "--product", "FTB") == [""] * 6


@pytest.mark.parametrize(
    ("header", "quarters", "mwh", "revenue"),
    [
        ("mwh", (1, 0, 0, 3), "4.000", "110.00"),
        ("Potencia (MW)", (4, 0, 0, 12), "4.000", "110.00"),
        ("Energía kWh", (1000, 0, 0, 3000), "4.000", "110.00"),
        ("Consumo (kW)", (4000, 0, 0, 12_000), "-4.000", "-110.00"),
        ("AE_kWh", (1000, 0, 0, 3000), "-4.000", "-110.00"),
        ("GENERACION Wh", (10**6, 0, 0, 3 * 10**6), "4.000", "110.00"),
        ("generacion_k_wh", ("1E+03", 0, 0, 3000), "4.000", "110.00"),
        ("Load MWh", (-1, 0, 0, -3), "-4.000", "-110.00"),
        ("mwh", ("1.0000000000004", "0.0", "1e-12", 3), "4.000", "110.00"),
    ],
)
def test_quarter_hours_earn_their_own_prices_in_any_unit(header, quarters, mwh, revenue):
    load(spot("2026-02-02", [-10, 20, 30, 40] * 24))
    rows = (f"2026-02-02 00:{15 * n:02}+01:00,{figure}" for n, figure in enumerate(quarters))
    load(table(f"time,{header}", *rows), choices=PLANT)
    assert february(year=2026)[:2] == [mwh, revenue]


@pytest.mark.parametrize(
    ("content", "roles", "mwh"),
    [
        ("CUPS;Fecha;Hora;Consumo_kWh\nES01;01/02/2023;1;1000\nES02;01/02/2023;1;500", {}, "-1.500"),
        ("date,hour,in,out\n2023-02-01,1,3,5", {"in": "load_mwh", "out": "mwh"}, "2.000"),
        (
            "Latitude (decimal degrees):\t38\n\ntime,P,T2m\n20230131:2310,2500000.0,9\n\nP: PV system power (W)",
            {},
            "2.500",
        ),
    ],
)
def test_meters_add_up_two_columns_net_and_pvgis_is_read(content, roles, mwh):
    load(spot("2023-02-01", [10] * 24))
    load(content, choices=replace(PLANT, roles=roles))
    assert february()[0] == mwh


def test_a_typical_year_on_lisbons_clock_is_an_hour_later():
    load(spot("2023-02-01", range(24)))
    load(
        table("date;E_Grid", ";W", *(f"01/01/90 00:00;{10**6 * (n % 24 == 12)}" for n in range(8760))),
        choices=replace(PLANT, clock="lisbon"),
    )
    assert february()[:2] == ["1.000", "13.00"]


def test_real_trades_stand_beside_the_trial_hedges(plant):
    load(table(TRADES, "T2,2022-06-01,FTB YR-23,B,A,2,100,", "T3,2023-01-10,FTB M Feb-23,A,B,1,60,"))
    row = export("hedge-comparison", "--name", "plant")[-1]
    assert (row["product"], Decimal(row["hedge_eur"])) == ("own", 672 * (2 * (100 - 59) + 59 - 60))


@pytest.mark.parametrize(("ratio", "hedged"), [(0, "0"), (0.16, "0"), (0.17, "1")])
def test_a_hedge_of_no_contracts_is_no_hedge(plant, member, ratio, hedged):
    # The year before gave three contracts' worth, so a sixth of it is half a contract.
    load(month_of(2022, lambda hour: 3), choices=PLANT)
    load(table(PRICES, "2023-01-31,FTB M Feb-23,70"))
    answer = member("A").get(
        "/api/v1/hedge-comparison/", {"name": "plant", "ratio": ratio, "from": "2023-02-01", "to": "2023-02-28"}
    )
    base = export("hedge-comparison", "--name", "plant", "--ratio", ratio)[1]
    assert (base["product"], base["months_hedged"]) == ("FTB", hedged)
    assert ("rounds to no contracts" in answer.text) == (hedged == "0")


def test_real_trades_that_were_closed_again_earn_but_hedge_nothing(plant):
    load(table(TRADES, "T2,2023-01-09,FTB M Feb-23,B,A,1,70,", "T3,2023-01-10,FTB M Feb-23,A,B,1,60,"))
    row = export("hedge-comparison", "--name", "plant")[-1]
    assert (row["product"], row["hedge_eur"], row["months_hedged"]) == ("own", "6720.00", "0")


def test_an_hour_earns_the_mean_of_its_quarters():
    load(spot("2026-02-02", [-10, 20, 30, 40] * 24))
    load("date,hour,mwh\n2026-02-02,1,4\n2026-02-02,2,0", choices=PLANT)
    assert february(year=2026) == ["4.000", "80.00", "20.00", "20.00", "1.0000", "0.000", "670"]


def test_an_undated_year_counts_hours_and_repeats_28_february():
    year = list(range(8760))
    assert typical_day(year, D("2024-02-29")) == typical_day(year, D("2024-02-28")) == year[1392:1416]
    assert [typical_day(year, D(day))[0] for day in ("2024-03-01", "2023-03-01", "2023-07-01")] == [1416, 1416, 4343]
    assert typical_day(year, D("2024-12-31"))[-1] == 8759


def test_a_typical_year_joins_the_ladder(member):
    load(
        workbook(Sheet=[["Month", "Day", "Hour", "Sol Uno"], *([1, 1, n % 24, 3] for n in range(8760))]), choices=PLANT
    )
    settle_to("2026-01-05")
    # Another member holds the other side, and must not be netted in.
    row = export("open-position", "--on", "2026-01-05", "--name", "plant")[-1]
    assert list(row.values()) == ["Q4-27", "6627", "-2209", "4418", "33", "FTB", "-2"]
    assert "4,418" in member("A").get("/member/positions/").text


def test_a_hedge_sells_last_years_volume_and_earns_what_the_ledger_would(plant, member):
    assert "a year earlier" in member("A").get(f"/member/profiles/{Profile.objects.get().pk}/hedge/").text
    load(month_of(2022, lambda hour: 3), choices=PLANT)
    options = "--product", "FTB", "--lead", 2, "--ratio", 0.5
    assert february("hedge", *options) == ["", "", "", "", "8400.00", "15.00"]
    load(table(PRICES, "2022-12-30,FTB M Feb-23,70"))
    assert february("hedge", *options) == ["2022-12-30", "70.00", "-2", "14784.00", "8400.00", "41.40"]
    rows = export("hedge-comparison", "--name", "plant", *options[2:])
    assert [(row["product"], Decimal(row["price"])) for row in rows] == [
        ("", 15),
        ("FTB", Decimal("41.4")),
        ("FTS", 15),
    ]
    for bad, reason in (
        (["--product", "FST"], "gas product"),
        (["--product", "FTB", "--ratio", 50], "0.5 hedges half"),
    ):
        with pytest.raises(CommandError, match=reason):
            february("hedge", *bad)


@pytest.mark.parametrize(
    ("content", "choices", "reason"),
    [
        ("date,hour,mwh\n2023-02-01,1,1", Choices(kind="profile"), "--name"),
        ("date,hour,mwh\n2023-02-01,1,1", Choices(kind="profile", name="x"), "--account"),
        ("date,hour,mwh\n2023-02-01,1,1", Choices(kind="profile", name="x", account="A"), "--zone"),
        ("date,hour,mwh\n2023-02-01,1,1\n2023-02-01,1,2", PLANT, "another figure"),
        ("date,hour,mwh\n2023-02-01,25,1", PLANT, "no period 25"),
        ("date,hour,mwh\n2023-02-01,1,", PLANT, "no figures"),
        ("date,mwh\n2023-02-01,1", PLANT, "each hour"),
        ("date,hour,price\n2023-02-01,1,1", PLANT, "lacks: mwh"),
        ("date,hour,GWh\n2023-02-01,1,1", PLANT, "lacks: mwh"),
        ("date,hour,Output MWh,Load MWh\n2023-02-01,1,1,1", PLANT, "Several columns"),
        ("date,hour,Energía acumulada (kWh)\n2023-02-01,1,1", PLANT, "running total"),
        ("time,output\n2023-02-01T00:00Z,1\n2023-02-01T00:15Z,1", PLANT, "MWh or mean MW"),
        ("hour,mwh\n1,1\n2,1", PLANT, "8,760"),
    ],
)
def test_what_a_file_leaves_in_doubt_is_refused(content, choices, reason):
    assert reason in refusal(content, choices=choices)
    assert not Profile.objects.exists()


def test_a_profile_is_private_and_can_be_deleted(plant, member, operator):
    address, outsider = f"/member/profiles/{Profile.objects.get().pk}/", member("B")
    pages = [address + page for page in ("", "hedge/", "2023-02-01/")]
    assert [member("A").get(page).status_code for page in pages] == [200] * 3
    assert [outsider.get(page).status_code for page in pages] == [404] * 3
    assert member("A").get(f"{address}9999-12-01/").status_code == 404
    assert "These are held: None" in outsider.get("/api/v1/capture/?name=plant").text
    assert member("A").get("/api/v1/capture/?name=plant").json()["results"][0]["revenue_eur"] == "8400.00"
    assert "no account A" in refusal("date,hour,mwh\n2023-02-01,1,1", choices=PLANT, own_accounts={0: "B"})
    outsider.user.membership.may_trade = True
    outsider.user.membership.save()
    assert outsider.post(f"{address}delete/").status_code == 404
    operator.post(f"{address}delete/")
    assert not ProfileDay.objects.exists()


def test_two_members_may_use_one_name(plant):
    load("date,hour,mwh\n2023-02-01,14,1", choices=Choices(kind="profile", name="Plant", account="B", zone="ES"))
    assert [february("capture", "--account", code)[0] for code in "AB"] == ["560.000", "1.000"]
    with pytest.raises(CommandError, match="Several members"):
        february()
