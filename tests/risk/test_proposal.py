import re
from decimal import Decimal
from html import unescape

import pytest
from django.core.management import CommandError

from contracts.queries.market import current_market
from contracts.rules.solar import solar_weights
from foundation.days import each_day, month_start
from risk.models import Profile
from risk.operations.agreements import add_agreement
from settlement.models import Membership
from tabular.layouts import Choices
from tests.forward_curve.markets import ON, load_curve_market
from tests.support.market import PRICES, TRADES, D, export, load, settle_to, table
from tests.support.snapshots import shared_market

pytestmark = pytest.mark.django_db
THROUGH = "2026-02-28"
HEDGING = f"/member/profiles/?through={THROUGH}"
ON_PAPER = [
    ("FTB M Jan-26", "2", "70.00"),
    ("FTS M Jan-26", "-3", "55.00"),
    ("FTB M Feb-26", "2", "60.00"),
    ("FTS M Feb-26", "-3", "40.00"),
]


def load_profile(name, account, zone, mwh_at_weight, last=THROUGH):
    """It has no energy in December, for which nothing can be traded any more."""
    rows = []
    for day in each_day(D("2025-12-01"), D(last)):
        for hour, weight in enumerate(solar_weights(day), 1):
            rows.append(f"{day},{hour},{mwh_at_weight(weight) if day.year == 2026 else 0:.2f}")
    choices = Choices(kind="profile", name=name, account=account, zone=zone, clock="madrid")
    load(table("date,hour,mwh", *rows), choices=choices)


@shared_market
def load_the_paper_case():
    """A has 3 MW of the solar shape less 2 MW flat, and no position. All prices move by 1 € a day."""
    load_curve_market()
    calendar, day, rows = current_market().calendar, ON, []
    for number in range(105):
        day = calendar.before(day)
        for month in (month_start(day, 1), month_start(day, 2)):
            rows += [f"{day},{code} M {month:%b-%y},{55 + number % 2}" for code in ("FTB", "FTS")]
    load(table(PRICES, *rows))
    load(table(TRADES, f"T1,{ON},FTB M Jan-26,A,B,1,70,", f"T2,{ON},FTB M Jan-26,B,A,1,70,"))
    load_profile("Site", "A", "ES", lambda weight: 3 * weight / 100 - 2)
    settle_to(str(ON))


@pytest.fixture(autouse=True)
def paper_case(db):
    load_the_paper_case()


def proposed(ratio=1, *more):
    rows = export("proposal", "--on", ON, "--ratio", ratio, "--through", THROUGH, *more)
    return [tuple(row.values()) for row in rows]


def book(trades):
    """Books the trades for A against B, on the next trading day."""
    rows = []
    for number, (contract, quantity, price) in enumerate(trades):
        sides = "B,A" if int(quantity) < 0 else "A,B"
        rows.append(f"P{number},2025-12-16,{contract},{sides},{abs(int(quantity))},{price},")
    load(table(TRADES, *rows))


def link(page, label):
    return unescape(re.search(f'href="([^"]*)"[^>]*>{label}<', page.text)[1])


def risks(page):
    tiles = next(block for block in page.context["blocks"] if hasattr(block, "facts"))
    return [fact.value for fact in tiles.facts]


def test_the_paper_case_is_hedged_to_no_risk(member):
    assert proposed() == ON_PAPER
    client = member("A")
    page = client.get(HEDGING)
    before, after = risks(page)
    assert before > 0
    assert after == 0
    assert "would raise" not in page.text
    assert "so they are left as they are: Dec-25." in page.text
    trials = client.get(link(page, "Open in What if")).context["filters"].trials
    tried = [(contract.name, str(quantity)) for trial in trials for contract, (quantity, _cost) in trial.items()]
    assert tried == [row[:2] for row in ON_PAPER]


def test_a_booked_proposal_leaves_nothing_to_trade_and_undoing_it_is_warned_of(member):
    book(proposed())
    assert proposed() == []
    assert [row["traded_percent"] for row in export("hedged", "--on", ON, "--through", THROUGH)] == ["", "100", "100"]
    client = member("A")
    assert "There is nothing to trade" in client.get(HEDGING).text
    assert "value at risk, from 0 € to" in client.get(HEDGING + "&percent=0").text


def test_a_row_opens_in_the_trade_form_for_those_who_may_trade(member):
    assert "trades/new" not in member("A").get(HEDGING + "&percent=99").text
    client = member("A")
    Membership.objects.update(may_trade=True)
    entry = client.get(link(client.get(HEDGING), "Enter"))
    form = next(block.form for block in entry.context["blocks"] if hasattr(block, "form"))
    fields = form.initial | {"trade_date": "2025-12-16"}
    checked = client.post("/member/trades/new/", fields)
    form = next(block.form for block in checked.context["blocks"] if hasattr(block, "form"))
    client.post("/member/trades/new/", form.data.dict() | {"save": ""})
    assert proposed() == ON_PAPER[1:]


def test_an_agreement_takes_its_share_out():
    add_agreement(Profile.objects.get(), D("2026-02-01"), D(THROUGH), Decimal("0.6"), Decimal(40), "test")
    # What is left of February is 1.2 MW of solar less 0.8 MW flat.
    assert proposed()[2:] == [("FTB M Feb-26", "1", "60.00"), ("FTS M Feb-26", "-1", "40.00")]
    assert [row["agreed_percent"] for row in export("hedged", "--on", ON, "--through", THROUGH)] == ["", "0", "60"]


def test_each_zone_gets_its_own_base_future():
    load_profile("Alentejo", "A", "PT", lambda weight: weight / 100)
    january = [row[:2] for row in proposed() if "Jan" in row[0]]
    assert january == [("FTB M Jan-26", "2"), ("FTS M Jan-26", "-4")]
    # It comes first by name, but the Spanish site is far larger.
    assert {row["product"] for row in export("open-position", "--on", ON)} == {"FTB"}


def test_a_month_that_a_profile_lacks_gets_no_trade_and_the_firm_no_figure(member):
    load_profile("Short", "A", "PT", lambda _weight: -1, last="2026-01-31")
    assert proposed() == [("FPB M Jan-26", "1", "71.00"), *ON_PAPER[:2]]
    page = member("A").get(HEDGING).text
    assert "Nothing is proposed for months that cannot be counted" in page
    assert "After the proposal" not in page


def test_a_month_without_a_price_of_its_own_shows_the_curves(member):
    load_profile("Load", "B", "ES", lambda _weight: -1, last="2026-06-30")
    rows = export("proposal", "--on", ON, "--member", "B", "--through", "2026-06-30")
    april, may, june = (float(row["price"]) for row in rows[3:])
    assert (30 * april + 31 * may + 30 * june) / 91 == pytest.approx(40, abs=0.01)
    assert "comes from the hourly curve" in member("B").get("/member/profiles/?through=2026-06-30").text


def test_members_are_never_netted_or_shown_to_each_other(member):
    outsider = member("B")
    assert "FTS M Jan-26" not in outsider.get(HEDGING).text
    assert outsider.get(HEDGING + "&member=A").status_code == 403
    assert "FTS M Jan-26" not in outsider.get(f"/api/v1/proposal/?through={THROUGH}").text
    assert "FTS M Jan-26" in member("A").get(f"/api/v1/proposal/?through={THROUGH}").text
    load_profile("Load", "B", "ES", lambda _weight: -1)
    with pytest.raises(CommandError, match="several members"):
        proposed()
    assert proposed(1, "--member", "A") == ON_PAPER


@pytest.mark.parametrize("ratio", ["80", "-0.5"])
def test_a_ratio_out_of_range_is_refused(ratio):
    with pytest.raises(CommandError, match="hedges half"):
        proposed(ratio)
