import re
from datetime import date
from decimal import Decimal

import pytest

from contracts.models import Product
from contracts.queries.market import current_market
from contracts.queries.quotes import quotes
from contracts.rules.spreads import in_board_order, spreads
from foundation import clock
from tests.support.market import PRICES, load, publish, table

pytestmark = pytest.mark.django_db
DAY = date(2026, 4, 7)
BUILT_IN = [("FPB", "FTB"), ("FTS", "FTB"), ("FTK", "FTB")]


def add_product(code, profile, index, **terms):
    terms = {"kind": "future", "size": 1, "tick": Decimal("0.01")} | terms
    Product.objects.create(code=code, name=f"Our {code}", profile=profile, index=index, **terms)
    publish("2026-01-01", f"{code}/2026", listing_rules=[{"product_id": code, "months": 6, "quarters": 7, "years": 2}])


def spread_codes():
    return [(spread.product.code, spread.less.code) for spread in spreads(current_market())]


def test_the_built_in_products_have_three_spreads_and_iberia_stands_first():
    assert spread_codes() == BUILT_IN
    assert [terms.code for terms in in_board_order(current_market())] == [
        "FTB",
        "FPB",
        "FTS",
        "FTK",
        "FST",
        "FDB",
        "FFB",
    ]


def test_an_operators_portuguese_peak_is_quoted_against_spanish_peak_and_portuguese_base(client, monkeypatch):
    monkeypatch.setattr(clock, "today", lambda: DAY)
    add_product("PPK", "peak", "PTEL-PEAK")
    prices = {"FTB": "60", "FPB": "60.50", "FTK": "55", "PPK": "55.75"}
    load(table(PRICES, *(f"{DAY},{code} YR-27,{price}" for code, price in prices.items())))

    quoted = {quote.less: quote.price for quote in quotes(current_market(), DAY, "PPK")}
    assert quoted == {None: Decimal("55.75"), "FTK YR-27": Decimal("0.75"), "FPB YR-27": Decimal("-4.75")}
    board = " ".join(re.sub("<[^>]*>", " ", client.get("/").text).split())
    assert "Portugal less Spain PPK \u2212 FTK" in board
    assert "Peak over base PPK \u2212 FPB" in board


def test_a_later_spanish_base_does_not_take_the_place_of_the_first(client):
    add_product("AAA", "base", "SPEL-BASE")
    assert spread_codes() == BUILT_IN
    assert '<option value="FTB" selected>' in client.get("/curves/").text


def test_a_product_that_takes_anothers_prices_adds_no_spread():
    add_product("SPK", "peak", "SPEL-PEAK", kind="swap", priced_as_id="FTK")
    assert spread_codes() == BUILT_IN
