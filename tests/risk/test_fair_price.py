import json
from datetime import date
from decimal import Decimal

import pytest
from django.core.management import CommandError

from contracts.rules.solar import solar_weights
from foundation.days import each_day, hours_in
from foundation.errors import Refusal
from risk.models import Agreement, Profile, ProfileDay
from risk.queries.named_days import days_named
from risk.rules.profiles import MWH
from settlement.models import Account
from tests.forward_curve.markets import ON, load_base_market, load_curve_market, load_quotes
from tests.support.market import TRADES, D, command, export, load, table, text_of
from tests.support.snapshots import shared_market


@shared_market
def load_accounts():
    load(table(TRADES, "T1,2025-12-15,SPB YR-27,B,A,1,60,"))


@pytest.fixture
def market(db):
    load_curve_market()
    load_accounts()


def profile_of(first, last, hours_of, zone="ES"):
    """Gives A a profile. `hours_of` returns a day's hours in hundredths of a MWh."""
    profile = Profile.objects.create(account=Account.objects.get(code="A"), name="Plant", zone=zone)
    days = []
    for day in each_day(D(first), D(last)):
        hours = [hundredths * MWH // 100 for hundredths in hours_of(day)]
        days.append(ProfileDay(profile=profile, day=day, hours=hours, total=sum(hours)))
    ProfileDay.objects.bulk_create(days)
    return profile


def flat(mw):
    return lambda day: [100 * mw] * hours_in(day)


def value(first, last, *more):
    rows = export("value", "--name", "Plant", "--on", ON, "--from", first, "--to", last, *more)
    return [",".join(row.values()) for row in rows]


def page_of(member, profile, query=""):
    return text_of(member("A").get(f"/member/profiles/{profile.pk}/value/?{query}"))


def remarks(member, first, last):
    answer = member("A").get("/api/v1/value/", {"name": "Plant", "from": first, "to": last}).json()
    return " ".join(answer["remarks"])


def test_a_flat_load_costs_the_base_price(market):
    profile_of("2025-01-01", "2025-02-28", flat(-2))
    assert command("export", "value", "--name=Plant", f"--on={ON}", "--from=2026-01-01", "--to=2026-02-28").split() == [
        "period,mwh,price,base_price,value_eur",
        "2026-01,-1488.000,70.00,70.00,-104160.00",
        "2026-02,-1344.000,60.00,60.00,-80640.00",
        "total,-2832.000,65.25,65.25,-184800.00",
    ]


def agree(profile, first, last, share):
    Agreement.objects.create(profile=profile, first=D(first), last=D(last), share=Decimal(share), price=Decimal(45))


def test_the_rest_is_the_share_that_no_agreement_covers_on_each_day(market, member):
    profile = profile_of("2025-01-01", "2025-03-31", flat(10))
    agree(profile, "2025-06-01", "2026-01-31", "0.7")
    agree(profile, "2026-03-01", "2026-03-31", "1")
    # Of 10 MW, 3 are left in January's 744 hours at 70 €/MWh, and all in February's 672 hours at 60.
    assert value("2026-01-01", "2026-03-31", "--rest")[:3] == [
        "2026-01,2232.000,70.00,70.00,156240.00",
        "2026-02,6720.000,60.00,60.00,403200.00",
        "2026-03,0.000,,50.00,0.00",
    ]
    rest = page_of(member, profile, "period=Q1-26").partition("What is the rest worth")[2]
    assert "Fair price 62.49 €/MWh Expected energy 8,952 MWh Value 559,440 €" in rest
    assert "The agreements cover all the energy" in page_of(member, profile, "period=Mar-26")
    assert "What is the rest worth" not in page_of(member, profile, "period=Feb-26")
    assert value("2026-02-01", "2026-02-28", "--rest") == value("2026-02-01", "2026-02-28")


def test_a_hidden_field_of_the_filter_has_no_label(market, operator):
    profile = profile_of("2025-01-01", "2025-01-31", flat(1))
    page = operator.get(f"/member/profiles/{profile.pk}/value/?member=A").text
    assert 'type="hidden" name="member"' in page
    assert 'for="id_member"' not in page


def test_three_mw_of_solar_less_two_flat_is_worth_what_those_contracts_are(market, member):
    profile = profile_of("2027-01-01", "2027-12-31", lambda day: [3 * sun - 200 for sun in solar_weights(day)])
    solar_mwh = sum(sum(solar_weights(day)) for day in each_day(date(2027, 1, 1), date(2027, 12, 31))) / 100
    mwh, euros = 3 * solar_mwh - 2 * 8760, 3 * solar_mwh * 30 - 2 * 8760 * 60
    figures = f"{mwh:.3f},{euros / mwh:.2f},60.00,{euros:.2f}"
    assert value("2027-01-01", "2027-12-31", "--by", "year") == [f"Cal-27,{figures}", f"total,{figures}"]
    text = page_of(member, profile, "period=2027")
    assert "What is this worth for Cal-27?" in text
    assert f"Cost of the shape {euros / mwh - 60:.2f} €/MWh" in text
    assert f"Cost {-euros:,.0f} €" in text


def test_both_pages_answer_for_next_year_and_say_what_the_price_leaves_out(market, member):
    profile = profile_of("2025-01-01", "2025-12-31", solar_weights)
    own_page = member("A").get(f"/member/profiles/{profile.pk}/")
    assert f'href="/member/profiles/{profile.pk}/value/"' in own_page.text
    price = value("2026-01-01", "2026-12-31")[-1].split(",")[2]
    for text in (text_of(own_page), page_of(member, profile)):
        assert "What is this worth for Cal-26?" in text
        assert f"Fair price {price} €/MWh" in text
        assert "no premium for risk, losses, imbalances or tolls" in text
        assert "No solar price" not in text.partition("By year")[0]


@pytest.mark.django_db
def test_without_a_solar_price_every_figure_says_so(member):
    load_base_market()
    load_accounts()
    profile = profile_of("2025-01-01", "2025-12-31", solar_weights)
    assert "No solar price" in page_of(member, profile).partition("By month")[0]
    assert "No solar price" in text_of(member("A").get(f"/member/profiles/{profile.pk}/"))
    assert "No solar price" in remarks(member, "2026-01-01", "2026-01-31")


def test_a_profile_that_nets_to_nothing_has_a_value_but_no_price(market, member):
    # It buys at noon, when the sun makes power cheap, and sells in the evening.
    profile_of("2025-02-01", "2025-02-28", lambda day: [{12: -100, 20: 99}.get(hour, 0) for hour in range(24)])
    _period, mwh, price, base_price, euros = value("2026-02-01", "2026-02-28")[-1].split(",")
    assert (mwh, price, base_price) == ("-0.280", "", "60.00")
    assert float(euros) > 0
    assert "nets to nothing" in remarks(member, "2026-02-01", "2026-02-28")


def test_a_negative_price_is_explained(market, member):
    load_quotes("FTS", {"M Feb-26": -5})
    profile_of("2026-02-01", "2026-02-28", solar_weights)
    assert value("2026-02-01", "2026-02-28")[0].split(",")[2] == "-5.00"
    assert "In 2026-02 the fair price is below zero" in remarks(member, "2026-02-01", "2026-02-28")


@pytest.mark.parametrize(
    ("first", "last", "blank", "reason"),
    [
        ("2026-01-01", "2026-02-28", "2026-02", "not known for 2026-02"),
        ("2027-12-01", "2028-01-31", "2028-01", "the days after 2027-12-31"),
        ("2025-12-01", "2026-01-31", "2025-12", "starts on 2025-12-16"),
    ],
)
def test_a_month_without_figures_leaves_no_total(market, member, first, last, blank, reason):
    profile = profile_of("2024-12-01", "2025-01-31", flat(1))
    assert [row for row in value(first, last) if row.endswith(",,,,")] == [f"{blank},,,,", "total,,,,"]
    assert reason in remarks(member, first, last)
    answer = page_of(member, profile, f"from={first}&to={last}").partition("What is this worth")[2]
    assert reason in answer
    assert "€" not in answer.partition("Fair price and base price")[0]


def test_a_part_of_a_month_or_a_quarter_is_named_by_its_days(market, member):
    profile_of("2025-01-01", "2025-01-31", flat(1))
    assert value("2026-01-11", "2026-01-20", "--by", "quarter")[0].startswith("2026-01-11/2026-01-20,240.000,")
    assert "only the days from 2026-01-11 to 2026-01-20" in remarks(member, "2026-01-11", "2026-01-20")


@pytest.mark.parametrize(("zone", "reason"), [("ES", "the days after 2027-12-31"), ("FR", "none for FR")])
def test_a_year_without_prices_or_a_zone_without_a_curve_is_refused(market, member, zone, reason):
    profile = profile_of("2025-01-01", "2025-01-31", flat(1), zone)
    with pytest.raises(CommandError, match=reason):
        value("2028-01-01", "2028-12-31")
    assert reason in page_of(member, profile, "period=Cal-28")


def test_the_page_downloads_the_rows_of_the_export_and_hides_from_outsiders(market, member):
    profile = profile_of("2025-01-01", "2025-01-31", flat(1))
    address = f"/member/profiles/{profile.pk}/value/?period=Jan-26"
    rows = json.loads(member("A").get(f"{address}&download=value.json").getvalue())
    assert [(row["period"], float(row["value_eur"])) for row in rows] == [("2026-01", 52080), ("total", 52080)]
    assert member("A").get(f"{address}&from=2026-01-05").status_code == 400
    assert member("B").get(address).status_code == 404
    assert member("B").get("/api/v1/value/", {"name": "Plant"}).status_code == 400


@pytest.mark.parametrize(
    ("text", "first", "last"),
    [
        ("cal27", "2027-01-01", "2027-12-31"),
        ("2T27", "2027-04-01", "2027-06-30"),
        ("2027-03", "2027-03-01", "2027-03-31"),
        ("PPA 27/31", "2027-01-01", "2031-12-31"),
        ("2027-2031", "2027-01-01", "2031-12-31"),
        ("Apr-27 to Q1-28", "2027-04-01", "2028-03-31"),
        ("2027-01-05/2027-02-06", "2027-01-05", "2027-02-06"),
    ],
)
def test_periods_are_read_as_traders_write_them(text, first, last):
    assert days_named(text) == (D(first), D(last))


@pytest.mark.parametrize("text", ["Q5-27", "Cal-31/27", "Cal-99", "31/02/2027 - 01/01/2028", "FTB Cal-27", "soon"])
def test_other_text_is_no_period(text):
    with pytest.raises(Refusal):
        days_named(text)
