"""A profile that is held only for a quote."""

from risk.models import Profile
from risk.operations.profiles import set_prospect
from risk.queries.shared_trades import others_hedged
from risk.queries.traded_hedges import deliveries_for
from tests.forward_curve.markets import ON
from tests.risk.firms import HOURS, load_base_history, load_profile, trade
from tests.support.market import D, export, text_of
from tests.support.overview import card


def load_customer_and_prospect():
    load_base_history()
    load_profile("Customers", flat=-10)
    load_profile("Bakery", flat=-2)
    trade(("FTB YR-26", 6))
    return Profile.objects.get(name="Customers"), Profile.objects.get(name="Bakery")


def hedged_percent():
    (row,) = export("hedged-year", "--on", ON, "--account", "A")
    return row["hedged_percent"]


def test_a_prospect_keeps_its_price_and_leaves_the_firms_figures(member, operator):
    _customers, bakery = load_customer_and_prospect()
    client, address = member("A"), f"/member/profiles/{bakery.pk}/"
    assert "This profile counts in your risk" in text_of(client.get(f"{address}value/"))
    assert f"Value at risk {12 * HOURS - 6 * 8760:,} €" in card(client, "risk")
    assert hedged_percent() == "50"
    assert client.post(f"{address}prospect/", {"prospect": ""}).status_code == 403

    operator.post(f"{address}prospect/", {"prospect": ""})
    assert f"Value at risk {10 * HOURS - 6 * 8760:,} €" in card(client, "risk")
    assert hedged_percent() == "60"
    quote = text_of(client.get(f"{address}value/"))
    assert "This profile is a prospect" in quote
    assert "-17,520" in quote

    operator.post(f"{address}prospect/", {"count": ""})
    assert hedged_percent() == "50"


def test_a_prospect_takes_no_share_of_the_trades(db):
    customers, bakery = load_customer_and_prospect()
    january = [D("2026-01-01")]
    assert others_hedged(customers) == [bakery]
    assert deliveries_for(bakery, january)

    set_prospect(bakery, "clerk", is_prospect=True)
    bakery.refresh_from_db()
    assert others_hedged(customers) == []
    assert deliveries_for(bakery, january) == {}
