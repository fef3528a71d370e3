"""Only what was traded is booked, and the MWh of a position in delivery are never guessed."""

from datetime import datetime
from decimal import Decimal

import pytest

from tabular.dates import time_in
from tabular.layouts import Choices
from tests.support.market import attempt, export, load, refusal, table

pytestmark = pytest.mark.django_db


def orders(titles, *rows, contract="FTB Q2-26"):
    return table(f"Date,Account,Side,Contract,{titles}", *(f"2025-12-15,A,Buy,{contract},{row}" for row in rows))


def booked():
    return sorted((int(row["quantity"]), row["price"]) for row in export("trades") if row["account"] == "A")


@pytest.mark.parametrize("state", ["Pendiente", "CADUCADA", "Working", "No ejecutada", "Não executada", "Draft"])
def test_an_order_that_never_traded_is_not_booked(state):
    outcome = load(orders("MW,Price,Status", "1,45,Ejecutada", f"2,45,{state}", f",,{state}"))
    assert booked() == [(1, "45.00")]
    assert "were not booked: line 3, line 4." in " ".join(outcome.warnings)


def test_unknown_states_are_asked_about_at_once():
    sheet = orders("MW,Price,Status", "1,45,Open", "2,46,?", "4,47,Cancel pending")
    assert "“Open”, “?”, “Cancel pending”. Say so with --word" in refusal(sheet)
    assert "“maybe” is not one of" in refusal(sheet, choices=Choices(words={"Open": "maybe"}))
    load(sheet, choices=Choices(words={"open": "skip", "?": "skip", "Cancel pending": "traded"}))
    assert booked() == [(4, "47.00")]


@pytest.mark.parametrize("title", ["Fase", "Payment status"])
def test_states_under_another_header_are_asked_about(title):
    sheet = orders(f"MW,Price,{title}", *["1,45,Settled"] * 50, "2,45,Pending")
    assert f"“{title}” says “Pending”" in refusal(sheet)
    assert load(sheet, choices=Choices(roles={title: "status"})).added == 50


@pytest.mark.parametrize(
    ("titles", "row", "trades"),
    [
        ("Quantity,Filled Qty,Price,Avg Fill Price,Status", "10,4,45,44.6,Partially Filled", [(4, "44.60")]),
        ("Quantity,Filled Qty,Price,Avg Price,Status", "10,4,45,44.6,Cancelled", [(4, "44.60")]),
        ("Quantity,Filled Qty,Price,Status", "10,10,45,Cancelled", []),
        ("Quantity,Filled Qty,Price,Status", "10,,45,Filled", [(10, "45.00")]),
        ("MW,Executed,Price", "1,0.4,45", [(4, "45.00")]),
        ("MW,Executed,Price", "1,0,45", []),
        ("Lots,MW ejecutados,Price", "10,0.4,45", [(4, "45.00")]),
        ("Filled Qty,Execution price", "4,45", [(4, "45.00")]),
    ],
)
def test_only_the_filled_part_is_booked_at_its_own_price(titles, row, trades):
    load(orders(titles, row, contract="SPB Q2-26"))
    assert booked() == trades


@pytest.mark.parametrize(
    ("titles", "row", "reason"),
    [
        ("MW,Price,Status", "10,45,Parcial", "does not give the size that was filled"),
        ("MW,Filled,Price,Status", "10,0,45,Filled", "its filled size is zero"),
        ("MW,Filled,Price", "10,11,45", "larger than the size"),
        ("MW,Filled Qty,Price", "10,4,45", "does not name its unit"),
        ("MW,Price,Status", "10,,Filled", "price: the cell is empty"),
    ],
)
def test_an_order_that_leaves_its_fill_in_doubt_is_refused(titles, row, reason):
    assert reason in refusal(orders(titles, row))


class TestAPositionInDelivery:
    """April has 720 hours, and 360 of them are left at the close of the 15th."""

    def take_over(self, titles, sizes, day="2026-04-15", **choices):
        sheet = table(f"date,account,contract,price,{titles}", f"{day},A,FTB M Apr-26,40,{sizes}")
        return attempt(sheet, choices=Choices(kind="positions", **choices)).files[0]

    def test_its_mwh_are_asked_about(self):
        assert self.take_over("MWh", 3600).refusal.asks == "energy"
        assert self.take_over("Quantity,Unit", "3600,MWh").refusal.asks == "energy"

    @pytest.mark.parametrize(
        ("titles", "sizes", "choices", "mw"),
        [
            ("MWh", "3600", {"energy": "open"}, 10),
            ("MWh", "3600", {"energy": "whole"}, 5),
            ("MW,MWh", "10,3600", {}, 10),
            ("MW,MWh", "10,7200", {}, 10),
            ("MWh", "3600", {"day": "2026-03-31"}, 5),
        ],
    )
    def test_an_answer_or_another_size_settles_it(self, titles, sizes, choices, mw):
        self.take_over(titles, sizes, **choices)
        assert booked() == [(mw, "40.00")]


@pytest.mark.parametrize(
    ("cell", "time"),
    [
        ("05/01/2026 9:05", "09:05"),
        ("2026-01-05T15:40:07Z", "15:40:07"),
        ("1/5/2026 3:40 PM", "15:40"),
        ("10h35", "10:35"),
        (datetime(2026, 1, 5, 10, 35), "10:35"),
        (Decimal("46027.75"), "18:00"),
        ("2026-01-05 00:00:00", ""),
        ("05.01.2026", ""),
    ],
)
def test_the_time_of_a_fill(cell, time):
    assert time_in(cell) == time
