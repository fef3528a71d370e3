"""A statement's number, date of issue, energy and market values."""

import re
from datetime import UTC, datetime
from decimal import Decimal

import pytest

from settlement.documents.content import document
from settlement.models import Account, Run
from settlement.queries.state import all_accounts
from settlement.queries.statements import statement
from tests.support.market import PRICES, TRADES, VALUES, D, export, load, settle_to, table

pytestmark = pytest.mark.django_db
JANUARY, FEBRUARY = (D("2026-01-01"), D("2026-01-31")), (D("2026-02-01"), D("2026-02-28"))


def accounts(*codes):
    return {pk: code for pk, code in all_accounts().items() if code in codes}


def issued(period, *codes):
    return statement(accounts(*codes), *period, as_issued=True)


def part_of(found, name, *codes):
    return next(part for part in document(found, "Firm", accounts(*codes)).body if part.name == name)


def test_numbers_tell_accounts_and_periods_apart(worked_example):
    first_of_february = FEBRUARY[0], FEBRUARY[0]
    swap, future, both = issued(JANUARY, "SWAP"), issued(JANUARY, "FUTURE"), issued(JANUARY, "SWAP", "FUTURE")
    assert len({swap.number, future.number, both.number}) == 3
    assert re.fullmatch("202601-[0-9A-F]{10}", swap.number)
    letters = swap.number.removeprefix("202601-")
    assert issued(first_of_february, "SWAP").number == f"20260201-{letters}"
    provisional = issued(FEBRUARY, "SWAP")
    assert provisional.number == f"202602-{letters}-P0201"
    assert document(provisional, "Firm", accounts("SWAP")).subtitle.endswith("Provisional")
    Account.objects.create(code="LATER")
    assert issued(JANUARY, "SWAP", "LATER").number == swap.number
    flat = export("statement", "--month", "2026-01", "--account", "SWAP")
    assert {row["statement"] for row in flat} == {swap.number}


def test_a_restated_statement_has_another_number_and_no_date_of_issue(worked_example):
    # In Madrid it is already 1 February.
    Run.objects.filter(day=JANUARY[1]).update(completed_at=datetime(2026, 1, 31, 23, 30, tzinfo=UTC))
    original = issued(JANUARY, "SWAP")
    assert original.issued_on == D("2026-02-01")
    numbers = set()
    for value in (52, 53):
        load(table(VALUES, f"2026-01-01,PTEL-BASE,{value}"))
        settle_to("2026-02-01")
        restated = statement(accounts("SWAP"), *JANUARY)
        assert restated.number.startswith(f"{original.number}-R")
        assert restated.issued_on is None
        numbers.add(restated.number)
    assert len(numbers) == 2
    assert issued(JANUARY, "SWAP") == original


def test_energy_is_delivered_also_where_it_earns_nothing():
    load(table(TRADES, "T1,2026-01-29,SPB WE 31Jan-26,A,B,5,60.00,bilateral"))
    load(table(VALUES, "2026-01-31,PTEL-BASE,60"))
    settle_to("2026-01-31")
    found = issued(JANUARY, "A", "B")
    assert found.sections["delivery"] == []
    # Half a MW on the Saturday. The Sunday is February's.
    delivered = [(row["account"], row["reference"], row["mwh"]) for row in found.sections["delivered"]]
    assert delivered == [("A", "SPB", 12), ("B", "SPB", -12)]
    assert [row["mwh"] for row in found.sections["trade"] if row["account"] == "A"] == [24]


def test_closing_positions_are_valued_at_the_prices_known_when_the_day_was_settled():
    day = D("2026-01-05"), D("2026-01-05")
    load(table(TRADES, "T1,2026-01-05,SPB M Feb-26,A,B,10,50,", "T2,2026-01-05,SPB M Mar-26,C,B,10,50,"))
    load(table(PRICES, "2026-01-05,FPB M Feb-26,52"))
    settle_to("2026-01-05")
    load(table(PRICES, "2026-01-05,FPB M Feb-26,53", "2026-01-05,FPB M Mar-26,54"))
    settle_to("2026-01-06")

    priced = part_of(issued(day, "A"), "closing-position", "A")
    (row,) = priced.rows
    assert (row["mwh"], row["market_price"], priced.total["unrealised_eur"]) == (672, 52, 672 * 2)
    lacking = part_of(issued(day, "B"), "closing-position", "B")
    assert [row["unrealised_eur"] for row in lacking.rows] == [-672 * 2, None]
    assert lacking.total == {}
    assert "a price was lacking when that day was settled, for: SPB M Mar-26." in lacking.note

    restated = statement(accounts("B"), *day)
    assert restated.is_restated
    (margin,) = export("margins", "--on", "2026-01-05", "--account", "B")
    unrealised = sum(value["unrealised_eur"] for value in restated.market_values.values())
    assert unrealised == Decimal(margin["variation_margin_eur"]) == -672 * 3 - 743 * 4


def test_a_later_revision_of_the_last_price_leaves_a_swap_in_delivery_as_issued():
    day = D("2026-01-31"), D("2026-01-31")
    load(table(TRADES, "T1,2026-01-29,SPB WE 31Jan-26,A,B,10,60.00,bilateral"))
    load(table(PRICES, "2026-01-29,FPB WE 31Jan-26,62"))
    load(table(VALUES, "2026-01-31,PTEL-BASE,60"))
    settle_to("2026-01-31")
    load(table(PRICES, "2026-01-29,FPB WE 31Jan-26,63"))
    (value,) = issued(day, "A").market_values.values()
    assert value == {"mwh": 24, "market_price": 62, "price_date": D("2026-01-29"), "unrealised_eur": 48}
