import pytest

from settlement.operations.trades import cancel_trade
from tests.support.market import PRICES, TRADES, command, export, load, refusal, table

pytestmark = pytest.mark.django_db
YEARS = [f"2026-04-02,FTB YR-{year},{price}" for year, price in ((27, 60), (28, 10), (29, 60), (30, 60), (31, 60))]
# Four years of 8,760 hours at 60 and one of 8,784 at 10 are 49.978, where the plain mean is 50.
STRIP = {"date": "2026-04-02", "contract": "FTB PPA 27/31", "price": "49.98"}


def test_a_strip_has_a_price_wherever_all_its_years_have_one(client):
    load(table(PRICES, *YEARS, "2026-04-07,FTB YR-27,61"))
    assert export("strips") == client.get("/api/v1/strips/?product=FTB").json()["results"] == [STRIP]
    assert client.get("/api/v1/settlement-prices/?contract=ftb ppa 27/31").json()["results"] == [
        STRIP | {"revision": 1}
    ]
    for address in ("/contracts/FTB_PPA_27/31/", "/curves/?on=2026-04-02", "/contracts/?q=FTB PPA 27/31&on=2026-04-02"):
        assert "49.98" in client.get(address).text


def test_strips_are_paged_by_day_and_then_by_product(client):
    rows = []
    for day, product in (("2026-04-07", "FTB"), ("2026-04-02", "FTB"), ("2026-04-02", "FPB")):
        rows += [f"{day},{product} YR-{year},50" for year in range(27, 32)]
    load(table(PRICES, *rows))
    answer = client.get("/api/v1/strips/?page_size=2&page=2").json()
    assert (answer["count"], answer["results"]) == (3, [STRIP | {"date": "2026-04-07", "price": "50.00"}])
    assert [row["contract"] for row in export("strips")] == ["FPB PPA 27/31", "FTB PPA 27/31", "FTB PPA 27/31"]


def test_the_shown_strips_move_on_when_a_year_stops_trading(client):
    # YR-26 trades for the last time on 2025-12-29. From the next day, the first five open years are 27 to 31.
    days = ("2025-12-29", "2025-12-30")
    rows = [f"{day},FTB YR-{year},50" for day in days for year in range(27, 33)]
    load(table(PRICES, "2025-12-29,FTB YR-26,50", *rows))
    answer = client.get("/api/v1/strips/").json()
    assert [(row["date"], row["contract"]) for row in answer["results"]] == [
        ("2025-12-29", "FTB PPA 26/30"),
        ("2025-12-29", "FTB PPA 27/31"),
        ("2025-12-30", "FTB PPA 27/31"),
        ("2025-12-30", "FTB PPA 28/32"),
    ]
    assert (answer["count"], export("strips")) == (4, answer["results"])


def test_a_strip_follows_a_revised_year_and_goes_with_a_withdrawn_one(client):
    load(table(PRICES, *YEARS))
    load(table(PRICES, "2026-04-02,FTB YR-28,60"))
    assert client.get("/api/v1/strips/").json()["results"] == [STRIP | {"price": "60.00"}]
    command("withdraw_price", "FTB YR-29", "2026-04-02", "--reason", "Wrong")
    answer = client.get("/api/v1/strips/").json()
    assert (answer["count"], answer["results"]) == (0, [])


@pytest.mark.parametrize(
    ("row", "said"),
    [("27/31,49.98", "agree with their years: 1"), ("27/31,50", "50.00 \u2260 49.98"), ("28/32,50", "not be checked")],
)
def test_a_strips_row_is_checked_against_its_years_and_not_stored(row, said):
    outcome = load(table(PRICES, f"2026-04-02,FTB PPA {row}", *YEARS))
    assert (said in " ".join(outcome.warnings), len(export("prices"))) == (True, 5)


@pytest.mark.parametrize("name", ["FTB PPA 27/31", "España Base PPA 2027-2031"])
def test_a_trade_in_a_strip_is_booked_as_its_years_and_cancelled_as_one(name, member):
    load(table(PRICES, *YEARS))
    sheet = table("id,date,account,side,contract,MWh,price", f"P1,2026-04-02,A,sell,{name},131472,50")
    first, again = load(sheet), load(sheet)
    assert (first.added, first.warnings, again.unchanged) == (1, ["Accounts created: A."], 1)
    legs = [
        (row["contract"], row["quantity"], row["price"], row["booked_as"]) for row in export("trades", "--account", "A")
    ]
    assert sorted(legs) == [(f"FTB YR-{year}", "3", "50.00", "FTB PPA 27/31") for year in range(27, 32)]
    assert member("A").get("/member/trades/?from=2026-04-02&to=2026-04-02").text.count("FTB PPA 27/31") == 5
    assert load(command("export", "trades")).unchanged == 1
    cancel_trade("P1", "Wrong", "tester")
    assert {row["cancelled"] for row in export("trades")} == {"Wrong"}


def test_the_form_and_the_api_take_a_strip(operator):
    load(table(TRADES, "T,2026-04-02,FTS YR-27,A,,1,30,"))
    trade = {"trade_id": "P", "trade_date": "2026-04-02", "price": "31.20"}
    form = trade | {"account": "A", "product": "FTS", "period": "PPA 27/31", "side": "buy", "size": "3"}
    assert "FTS PPA 27/31" in operator.post("/member/trades/new/", form).text
    operator.post(
        "/api/v1/trades/", trade | {"contract": "FTS PPA 27/36", "buyer": "A", "quantity": 3}, "application/json"
    )
    assert len(export("trades", "--account", "A")) == 11


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("FTB PPA 26/30", "not open on 2026-04-02"),
        ("FTB PPA 31/27", "never listed"),
        ("FDB PPA 27/36", "never listed"),
        ("FTB PPA", "not a PPA strip"),
        ("FWB Cal-27", "OMIP lists FWB, but the portal does not"),
        ("FGF M May-26", "then a notice with its listing rule"),
        ("FTB YR-27 Call 60", "OMIP lists options"),
    ],
)
def test_what_cannot_be_traded_is_told_why(name, reason):
    assert reason in refusal(table(TRADES, f"T,2026-04-02,{name},A,,1,30,"))
