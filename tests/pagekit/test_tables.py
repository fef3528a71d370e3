from decimal import Decimal
from typing import NamedTuple

import pytest
from django.test import RequestFactory

from pagekit.blocks import Fact
from pagekit.formatting import show
from pagekit.tables import Column, Table, number


class Line(NamedTuple):
    name: str
    amount: Decimal | None


COLUMNS = (Column("name", "Name"), number("amount", "Amount", "€", total=True))
LINES = [Line("T10", Decimal("1.005")), Line("T9", None), Line("T2", Decimal("-3")), Line("T1", Decimal("10"))]


def table_at(query):
    table, request = Table("t", COLUMNS, LINES, "", page_size=2), RequestFactory().get(f"/?{query}")
    table.sort(request)
    table.turn_to(request)
    return table


@pytest.mark.parametrize(
    ("key", "names"),
    [("amount", "T2 T10 T1 T9"), ("-amount", "T1 T10 T2 T9"), ("name", "T1 T2 T9 T10"), ("x", "T10 T9 T2 T1")],
)
def test_a_list_sorts_with_blanks_last(key, names):
    assert [row["name"] for row in table_at(f"t_sort={key}").all_rows()] == names.split()


def test_totals_and_counts_cover_every_page():
    table = table_at("t_page=2")
    assert (table.extent, table_at("").extent) == ("3 to 4 of 4", "1 to 2 of 4")
    assert ">8.01<" in table.foot
    assert table.heads[0].url == "?t_sort=name#t"


def test_euros_are_cents_on_the_page_and_exact_in_downloads():
    table = table_at("")
    assert ">1.01<" in table.body
    assert next(table.all_rows())["amount"] == Decimal("1.005")


@pytest.mark.parametrize(
    ("value", "unit", "exact", "text"),
    [("-0.004", "€", False, "0.00"), ("1.2118", "€", True, "1.2118"), ("2200.00", "MWh", False, "2,200")],
)
def test_facts_show_figures_as_tables_do(value, unit, exact, text):
    assert show(Fact("", Decimal(value), unit, exact=exact).shown) == text
