"""Follows the link of each header, and reads the column as the page shows it."""

import html
import re
from decimal import Decimal

import pytest

from settlement.models import Account
from settlement.operations.trades import cancel_trade
from tests.support.market import PRICES, TRADES, VALUES, load, settle_to, table

pytestmark = pytest.mark.django_db
# Neither their names nor their trades are in the order of delivery.
BY_DELIVERY = ["SPB D Tu06Jan-26", "FTB M Mar-26", "FTB M Apr-26", "FTB YR-27"]

# The database sorts products and kinds by their stored codes, and not by the words that the page shows.
BY_CODE = ["SPEL Base Futures", "Mini Swap PTEL Base", "Mark to market", "Delivery"]


@pytest.fixture
def book(operator):
    """One member's two accounts, whose rows differ in every column."""
    trades = [
        "X2,2026-01-05,FTB YR-27,A,,2,60,",
        "X4,2026-01-02,FTB M Mar-26,,B,30,100,auction",
        "X1,2026-01-05,SPB D Tu06Jan-26,B,,9,9,",
        "X3,2026-01-02,FTB M Apr-26,,A,4,50,",
        "X5,2026-01-05,FTB M Apr-26,A,,1,48,",
    ]
    load(table(TRADES, *trades))
    Account.objects.filter(code="B").update(member=Account.objects.get(code="A").member)
    for day, move in (("2026-01-02", 0), ("2026-01-05", 2), ("2026-01-06", -1)):
        prices = {"FTB YR-27": 61, "FTB M Mar-26": 99, "FTB M Apr-26": 49}
        load(table(PRICES, *(f"{day},{contract},{price + move}" for contract, price in prices.items())))
    load(table(VALUES, "2026-01-06,PTEL-BASE,8"))
    settle_to("2026-01-06")
    # A correction sorts by its stored reference, such as the number of the cancellation. Here its text agrees.
    for trade, reason in (("X3", "Booked twice"), ("X5", "A mistake")):
        cancel_trade(trade, reason, "tester")
        settle_to("2026-01-06")
    return operator


def section(page, name, part):
    """Returns the `thead` or `tbody` of the table with that name."""
    return re.search(f'id="{name}".*?<{part}>(.*?)</{part}>', page, re.S)[1]


def column_at(page, name, place):
    rows = re.findall("<tr>(.*?)</tr>", section(page, name, "tbody"))
    cells = [re.findall("<td.*?>(.*?)</td>", row)[place] for row in rows]
    return [html.unescape(re.sub("<[^>]+>", "", cell)).strip() for cell in cells]


def rank(text):
    for known_order in (BY_DELIVERY, BY_CODE):
        if text in known_order:
            return known_order.index(text)
    if re.fullmatch(r"-?[\d,]+(\.\d+)?", text):
        return Decimal(text.replace(",", ""))
    return text.casefold()


@pytest.mark.parametrize(
    ("page", "show", "name"),
    [("trades", "", "trades"), ("ledger", "", "ledger"), ("ledger", "totals", "totals"), ("payments", "", "payments")],
)
def test_every_header_sorts(book, page, show, name):
    address = f"/member/{page}/"
    shown = book.get(address, {"member": "A", "from": "2026-01-01", "to": "2026-01-31", "show": show}).text
    headers = re.findall("<th .*?</th>", section(shown, name, "thead"))
    assert headers
    for place, header in enumerate(headers):
        cells = column_at(shown, name, place)
        assert len(set(cells)) > 1, f"any order would pass for {header}"
        filled = sorted(filter(None, cells), key=rank)
        blanks = [""] * cells.count("")
        for direction, wanted in (("ascending", filled), ("descending", filled[::-1])):
            link = html.unescape(re.search('href="([^"#]+)', header)[1])
            sorted_page = book.get(address + link).text
            assert column_at(sorted_page, name, place) == wanted + blanks, link
            header = re.findall("<th .*?</th>", section(sorted_page, name, "thead"))[place]
            assert f'aria-sort="{direction}"' in header
