"""February 2026 has 672 hours. Its base future trades until Friday 30 January."""

from decimal import Decimal

import pytest
from django.core.management import CommandError
from django.db import connection

from foundation.models import AuditEntry
from settlement.models import LedgerLine, Marking
from settlement.operations import settling
from settlement.queries.needs import unmarked_gaps
from settlement.queries.verification import ledger_differences
from tests.support.market import PRICES, TRADES, VALUES, D, command, export, load, sums, table, text_of
from tests.support.snapshots import shared_market

pytestmark = pytest.mark.django_db
FEBRUARY = "FTB M Feb-26"


def prices(contract=FEBRUARY, **by_day):
    load(table(PRICES, *(f"2026-01-{day[3:]},{contract},{price}" for day, price in by_day.items())))


def settle(day, *flags):
    return command("settle", "--to", f"2026-{day}", *flags)


def earned(*keys):
    return sums(export("ledger", "--account", "A"), *(keys or ["date"]))


@pytest.fixture(autouse=True)
@shared_market
def bought():
    """A buys 2 MW at 50 on Monday the 26th. Only the prices of Monday and Thursday are held."""
    load(table(TRADES, f"T1,2026-01-26,{FEBRUARY},A,,2,50,"))
    prices(jan26=51, jan29=55)


def test_the_next_marked_day_catches_up_in_one_amount():
    with pytest.raises(CommandError, match="2026-01-27: the settlement price of FTB M Feb-26"):
        settle("01-29")
    settle("01-29", "--without-prices")
    assert earned() == {"2026-01-26": 2 * 672 * 1, "2026-01-29": 2 * 672 * 4}
    assert AuditEntry.objects.filter(action="settle-without-prices").count() == 1
    assert (export("needed", "--to", "2026-01-29"), len(unmarked_gaps())) == ([], 2)
    command("verify")


def test_all_of_the_products_contracts_go_unmarked_but_no_other_product():
    load(table(TRADES, "T2,2026-01-27,FTB M Mar-26,A,,1,40,", "T3,2026-01-27,FPB M Feb-26,A,,1,40,"))
    prices("FTB M Mar-26", jan27=45)
    prices("FPB M Feb-26", jan27=45)
    settle("01-27", "--without-prices")
    assert earned("contract") == {FEBRUARY: 2 * 672, "FPB M Feb-26": 672 * 5}
    (row,) = export("results", "--on", "2026-01-27", "--account", "A")
    assert row["contract"] == "FPB M Feb-26"


def test_a_future_that_ends_unmarked_delivers_at_its_cost(member):
    load(table(VALUES, "2026-02-01,SPEL-BASE,60"))
    settle("02-01", "--without-prices")
    assert earned()["2026-02-01"] == 2 * 24 * (60 - 55)
    line = LedgerLine.objects.get(day="2026-02-01", account__code="A")
    assert "last trading days: 2026-01-30" in text_of(member("A").get(f"/member/ledger/{line.pk}/"))


def test_a_missing_index_still_stops_it_and_leaves_that_day_undecided():
    load(table(TRADES, "T2,2026-01-26,FTB D Tu27Jan-26,A,,1,40,"))
    prices("FTB D Tu27Jan-26", jan26=41)
    with pytest.raises(CommandError, match="the index SPEL-BASE") as stopped:
        settle("01-29", "--without-prices")
    assert ("settlement price" in str(stopped.value), Marking.objects.exists()) == (False, False)


class TestPricesThatComeLater:
    @pytest.fixture(autouse=True)
    def unmarked(self, bought):
        settle("01-29", "--without-prices")
        prices(jan27=53)

    def test_they_change_nothing_by_themselves_nor_when_revised(self):
        before = export("ledger")
        prices(jan27=54)
        settle("01-29")
        assert export("ledger") == before

    def test_marking_again_books_the_differences_of_the_days_that_have_them(self):
        issued = export("statement", "--month", "2026-01", "--account", "A", "--as-issued")
        payments = export("payments")
        assert "now marked: 1." in settle("01-29", "--mark-again")
        assert earned() == {"2026-01-26": 2 * 672 * 1, "2026-01-27": 2 * 672 * 2, "2026-01-29": 2 * 672 * 2}
        causes = {row["cause"] for row in export("ledger")} - {""}
        assert causes == {"FTB of 2026-01-27 marked after all"}
        assert export("payments") == payments
        assert export("statement", "--month", "2026-01", "--account", "A", "--as-issued") == issued
        assert [row["date"] for row in issued if row["section"] == "unmarked"] == ["2026-01-27", "2026-01-28"]
        assert "now marked: 0." in settle("01-29", "--mark-again")
        assert AuditEntry.objects.get(action="mark-again").detail == "FTB: 2026-01-27"
        command("verify")


def test_a_late_trade_without_prices_unmarks_days_that_were_marked():
    settle("01-26")
    load(table(TRADES, "T2,2026-01-26,FTB M Mar-26,A,,1,40,"))
    settle("01-26", "--without-prices")
    assert earned() == {}
    command("verify")


def test_a_day_that_was_cut_off_is_decided_again_once_its_prices_have_come(monkeypatch):
    settle("01-26")
    with monkeypatch.context() as patched, pytest.raises(ZeroDivisionError):
        patched.setattr(settling, "_complete", lambda run: 1 / 0)
        settle("01-27", "--without-prices")
    prices(jan27=53)
    settle("01-27")
    assert (earned()["2026-01-27"], Marking.objects.exists()) == (2 * 672 * 2, False)
    command("verify")


class TestWhatPagesSay:
    @pytest.fixture(autouse=True)
    def unmarked(self, bought):
        """On Tuesday A buys 2 MW more at 57, and sells 1 MW at 60."""
        load(table(TRADES, f"T2,2026-01-27,{FEBRUARY},A,,2,57,", f"T3,2026-01-27,{FEBRUARY},,A,1,60,"))
        settle("01-29", "--without-prices")

    def test_statements_results_and_reconciliations_name_the_days(self, member, tmp_path, capsys):
        client, named = (
            member("A"),
            "FTB went unmarked on these trading days, for lack of prices: 2026-01-27 to 2026-01-28.",
        )
        for address in (
            "/member/",
            "/member/statement/?month=2026-01",
            "/member/results/?from=2026-01-26&to=2026-01-29",
        ):
            assert named in text_of(client.get(address))
        assert "just before this period, from 2026-01-27" in text_of(client.get("/member/results/?to=2026-01-29"))
        assert "unmarked" not in text_of(client.get("/member/results/?to=2026-01-26"))
        assert "2026-01-27" in client.get("/api/v1/results/?on=2026-01-27").json()["remarks"][0]
        reported = tmp_path / "reported.csv"
        reported.write_text(table("date,account,amount_eur", "2026-01-27,A,1", "2026-01-28,A,1"))
        with reported.open() as file:
            assert named in text_of(client.post("/member/reconcile/", {"file": file, "compare": ""}))

    def test_the_explanation_shows_the_catching_up(self, member):
        line = LedgerLine.objects.get(day="2026-01-29", account__code="A")
        page = text_of(member("A").get(f"/member/ledger/{line.pk}/"))
        assert "catches up the trading days on which the position went unmarked: 2026-01-27 to 2026-01-28." in page
        # The mean of 2 at 51 and 2 at 57 is 54, and the sale at 60 locked in 672 x 6.
        assert "3 × 672 MWh × (55.00 − 54.00) + 4,032.00 € locked in" in page

    def test_positions_are_valued_at_the_latest_price_with_its_date(self, member):
        (row,) = export("book", "--on", "2026-01-28", "--account", "A")
        assert (row["market_price"], row["price_date"], row["carried_at"]) == ("51.00", "2026-01-26", "54.00")
        unrealised = 672 * (2 * (51 - 57) + (60 - 51))
        (margins,) = export("margins", "--on", "2026-01-28", "--account", "A")
        assert (Decimal(row["unrealised_eur"]), Decimal(margins["variation_margin_eur"])) == (unrealised, unrealised)
        assert "Price of" in text_of(member("A").get("/member/positions/?on=2026-01-28"))
        assert "Price of" not in text_of(member("A").get("/member/positions/?on=2026-01-29"))


def test_a_quarter_that_cascades_unmarked_hands_on_its_mean_price():
    load(table(TRADES, "Q1,2026-03-26,FPB Q2-26,A,,4,40,", "Q2,2026-03-27,FPB Q2-26,,A,1,50,"))
    command("cancel_trade", "T1", "--reason", "Only the quarter")
    settle("03-30", "--without-prices")
    april = export("book", "--on", "2026-03-30", "--account", "A")[0]
    assert (april["contract"], april["carried_at"], april["market_price"]) == ("FPB M Apr-26", "40.00", "")
    assert Decimal(april["locked_in_eur"]) == 720 * (50 - 40)


@pytest.mark.parametrize("page", ["/operations/", "/operations/start/?to=2026-01-29"])
def test_both_choices_are_on_the_operators_pages(operator, page, time_machine):
    time_machine.move_to(D("2026-01-30"))
    assert "Settle without prices through 2026-01-29" in text_of(operator.get(page))
    operator.post("/operations/settle/without-prices/", {"day": "2026-01-29"})
    assert "Unmarked trading days: 2." in text_of(operator.get(page))
    prices(jan27=53, jan28=52)
    assert "whose prices have come since: 2." in text_of(operator.get(page))
    operator.post("/operations/settle/mark-again/", {"day": "2026-01-29"})
    assert earned()["2026-01-28"] == 2 * 672 * -1
    audited = AuditEntry.objects.filter(action__in=["settle-without-prices", "mark-again"])
    assert [entry.actor for entry in audited] == ["operator", "operator"]


@pytest.mark.parametrize(
    ("statement", "finding"),
    [
        ("DELETE FROM settlement_marking WHERE day = '2026-01-27'", "the stored positions differ"),
        ("UPDATE settlement_marking SET is_marked = TRUE WHERE day = '2026-01-27'", "missing or repeated"),
        ("UPDATE settlement_marking SET day = '2026-01-26' WHERE day = '2026-01-27'", "no run lacked a price"),
        ("UPDATE settlement_run SET marking_mark = 0 WHERE day = '2026-01-27'", "no run lacked a price"),
    ],
)
def test_verify_finds_a_changed_decision(statement, finding):
    settle("01-29", "--without-prices")
    with connection.cursor() as cursor:
        cursor.execute(statement)
    assert finding in " ".join(ledger_differences())
