from decimal import Decimal

import pytest
from django.contrib.auth.models import User
from django.test import RequestFactory

from pagekit.tables import Column, Table, number

NAME = Column("name", "Name")
AMOUNT = number("amount", "Amount", "€", total=True)
FEE = number("fee", "Fee", "€", total=True)


def turned(table, query=""):
    request = RequestFactory().get(f"/?{query}")
    table.sort(request)
    table.turn_to(request)
    return table


def shown(table):
    return [head.column.key for head in table.heads]


def with_fees(*fees, column=FEE, amount=5, query="", **options):
    rows = [{"name": "T", "amount": amount, "fee": fee} for fee in fees]
    return turned(Table("t", [NAME, AMOUNT, column], rows, "", page_size=2, **options), query)


def test_a_column_of_zeros_leaves_the_page_and_stays_in_the_download():
    table = with_fees(Decimal("0.00"), 0)

    assert shown(table) == ["name", "amount"]
    assert (table.body.count("<td"), table.foot.count("<td")) == (4, 2)
    assert table.left_out == ["Fee"]
    assert table.keys == ["name", "amount", "fee"]


@pytest.mark.parametrize(
    ("column", "values", "stays"),
    [
        (Column("fee", "Remark"), ["", None], False),
        (number("fee", "Fee", optional=True), [0, None], False),
        (Column("fee", "Action", draw=lambda row: ""), [1, 1], False),
        (FEE, [None, None], True),
        (FEE, [0, None], True),
        (FEE, [1, -1], True),
        (number("fee", "Price", "€/MWh"), [0, 0], True),
        (number("fee", "Fee", keep=True), [0, 0], True),
        (number("fee", "Fee", badge=lambda row: "Backup value"), [0, 0], True),
        (Column("fee", "State", words={False: "Accrued"}), [False, False], True),
    ],
)
def test_only_a_column_that_says_nothing_is_left_out(column, values, stays):
    assert ("fee" in shown(with_fees(*values, column=column))) == stays


@pytest.mark.parametrize("query", ["", "t_page=2"])
def test_every_page_has_the_same_columns(query):
    assert "fee" in shown(with_fees(0, 0, 1, -1, query=query))
    assert "fee" not in shown(with_fees(0, 0, 0, 0, query=query))


def test_a_column_stays_if_it_has_a_total_or_sorts_the_table():
    assert "fee" in shown(with_fees(0, 0, totals=lambda: {"fee": 3}))
    assert "fee" in shown(with_fees(0, 0, query="t_sort=-fee"))


def test_a_table_of_nothing_but_zeros_shows_its_main_figures():
    assert shown(with_fees(0, amount=0)) == ["name", "amount", "fee"]
    assert shown(with_fees(0, amount=0, column=FEE.as_minor())) == ["name", "amount"]
    assert shown(with_fees(250, amount=0, column=number("fee", "Days"))) == ["name", "amount", "fee"]


def test_a_minor_amount_of_zero_gives_way_to_a_quantity():
    columns = [NAME, number("quantity", "Quantity"), FEE.as_minor()]
    table = Table("t", columns, [{"name": "T", "quantity": 3, "fee": 0}], "")

    assert shown(turned(table)) == ["name", "quantity"]


@pytest.mark.django_db
@pytest.mark.parametrize("query", ["", "t_page=2"])
@pytest.mark.parametrize("is_union", [False, True])
def test_the_database_says_what_the_other_pages_hold(query, is_union):
    User.objects.bulk_create([User(username="a"), User(username="b", email="b@example.org")])
    columns = [
        Column("username", "User"),
        Column("email", "Mail", order="email"),
        Column("last_name", "Surname", order="last_name"),
        # The database cannot be asked about a column without a field.
        Column("first_name", "Name"),
    ]
    users = User.objects.values(*(column.key for column in columns))
    if is_union:
        users = users.filter(username="a").union(users.filter(username="b"), all=True)
    table = Table("t", columns, users.order_by("username"), "", page_size=1)

    assert shown(turned(table, query)) == ["username", "email", "first_name"]
