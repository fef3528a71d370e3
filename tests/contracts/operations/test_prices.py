import pytest

from contracts.models import SettlementPrice
from tests.support.market import PRICES, export, load, publish, refusal, table

pytestmark = pytest.mark.django_db


def prices(*rows, day="2026-01-05"):
    return table(PRICES, *(f"{day},{row}" for row in rows))


def test_a_different_price_is_a_new_revision_and_the_same_is_nothing():
    load(prices("FTB M Feb-26,50"))
    assert load(prices("FTB M Feb-26,50.00")).unchanged == 1
    assert load(prices("FTB M Feb-26,0")).warnings[0] == "FTB M Feb-26 on 2026-01-05 is revised from 50.00 to 0.00."
    assert [(row["price"], row["revision"]) for row in export("prices")] == [("0.00", "2")]
    assert SettlementPrice.objects.count() == 2


def test_a_swap_row_is_the_futures_price():
    load(prices("SPB M Feb-26,50"))
    load(prices("SPB M Feb-26,51"))
    assert [(row["contract"], row["price"]) for row in export("prices")] == [("FPB M Feb-26", "51.00")]


def test_a_swap_row_that_differs_from_the_futures_is_refused():
    assert "line 3: FPB M Feb-26 on 2026-01-05 is given as both 50.00 and 51.00" in refusal(
        prices("FPB M Feb-26,50", "SPB M Feb-26,51")
    )
    load(prices("FPB M Feb-26,50"))
    assert "given as both" in refusal(prices("SPB M Feb-26,51"))


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("FTB M Feb-26,50.001", "off the tick"),
        ("FTB February,50", "no contract name"),
        (",50", "empty"),
    ],
)
def test_one_bad_row_keeps_the_whole_file_out(row, reason):
    assert reason in refusal(prices("FTB M Mar-26,50.5", row))
    assert export("prices") == []


def test_other_products_are_skipped_and_counted():
    outcome = load(prices("FTB M Feb-26,50", "FGE M Feb-26,30"))
    assert (outcome.added, outcome.skipped) == (1, 1)


@pytest.mark.parametrize(("price", "warnings"), [("1.023", 0), ("1.021", 1), ("1.024", 1)])
def test_a_quarter_more_than_a_tick_from_its_parts_is_warned_of(price, warnings):
    # (30 x 1 + 31 x 2 + 30 x 0.034) / 91 = 1.0222
    load(prices("FST M Apr-26,1", "FST M May-26,2", "FST M Jun-26,0.034", day="2026-03-10"))
    assert len(load(prices(f"FST Q2-26,{price}", day="2026-03-10")).warnings) == warnings


def test_a_price_that_its_future_confirmed_yields_to_no_swap_row():
    load(prices("SPB M Feb-26,50"))
    load(prices("FPB M Feb-26,50"))
    assert "given as both" in refusal(prices("SPB M Feb-26,51"))


def test_a_jump_is_warned_of_when_its_earlier_price_comes_last():
    publish("2026-01-01", limits=[("FTB", "", 5)])
    load(prices("FTB M Feb-26,90", day="2026-01-06"))
    assert "2026-01-06: the price 90.00 is more than 5.00" in load(prices("FTB M Feb-26,50")).warnings[0]


def test_a_year_is_checked_against_its_quarters():
    outcome = load(prices("FTB YR-27,51", *(f"FTB Q{n}-27,50" for n in range(1, 5)), day="2026-03-10"))
    assert outcome.warnings == ["FTB YR-27 on 2026-03-10 is 51.00, but its parts average 50.00."]


def test_a_jump_past_the_limit_is_warned_of():
    publish("2026-01-01", limits=[("FTB", "", 5)])
    load(prices("FTB M Feb-26,50"))
    assert "notice 1/2026" in load(prices("FTB M Feb-26,55.01", day="2026-01-06")).warnings[0]


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("FGE M Feb-26,30", "Rows of products that the portal does not list were skipped. (FGE M Feb-26)"),
        ("FTB PPA 27/31,50", "Rows of PPA strips, which are only checked: 1."),
    ],
)
def test_a_table_says_why_every_row_was_skipped(row, reason):
    assert load(prices(row)).warnings[0] == f"No price was stored, because every row was skipped. {reason}"
