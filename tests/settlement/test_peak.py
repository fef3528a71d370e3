from decimal import Decimal
from importlib import import_module

import pytest
from django.apps import apps

from contracts.models import ListingRule, Notice, Product
from contracts.queries.market import current_market
from tests.support.market import PRICES, VALUES, D, command, export, load, settle_to, sums, table

pytestmark = pytest.mark.django_db


def test_peak_lists_no_weekend_and_germany_only_seven_years():
    rows = export("contracts", "--on", "2026-01-09")
    short = [row["contract"] for row in rows if row["product"] == "FTK" and row["tenor"] in ("day", "weekend")]
    assert short == [f"FTK D {day}Jan-26" for day in ("Mo12", "Tu13", "We14", "Th15", "Fr16")]
    assert [row["contract"] for row in rows if row["product"] == "FDB"][-1] == "FDB YR-33"
    # February 2026 has twenty weekdays.
    assert next(row["nominal_mwh"] for row in rows if row["contract"] == "FTK M Feb-26") == "240.00"


def test_a_peak_position_needs_no_index_at_the_weekend():
    load(table("date,account,side,contract,MW,price", "2026-01-30,A,buy,Spain Peak Feb-26,2,50"))
    load(table(PRICES, "2026-01-30,FTK M Feb-26,51"))
    load(table(VALUES, "2026-02-02,SPEL-PEAK,60"))
    assert export("needed", "--to", "2026-02-02") == []
    settle_to("2026-02-02")
    # 2 x 240 x (51 - 50); nothing on Saturday and Sunday; 2 x 12 x (60 - 51).
    assert sums(export("ledger", "--account", "A"), "date") == {"2026-01-30": Decimal(480), "2026-02-02": Decimal(216)}
    assert export("exposure", "--on", "2026-02-02", "--account", "A")[0]["net_mwh"] == "456.00"
    assert export("margins", "--on", "2026-02-02", "--account", "A")[0]["variation_margin_eur"] == "0.0000"
    command("verify")


def test_an_operators_own_product_with_one_of_the_codes_is_left_as_it_is():
    ListingRule.objects.filter(product__in=("FFB", "FDB")).delete()
    Notice.objects.filter(number="TERMS-FFB").delete()
    Product.objects.filter(code="FDB").delete()
    Product.objects.filter(code="FFB").update(name="Our own", size=5)
    import_module("contracts.migrations.0004_more_products").add_products(apps, None)
    market, day = current_market(), D("2026-01-09")
    assert (market.products["FFB"].size, market.listed(day, day, ["FFB"])) == (500, [])
    assert market.listed(day, day, ["FDB"])
