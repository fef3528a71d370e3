from decimal import Decimal
from importlib import import_module

import pytest
from django.apps import apps

from contracts.models import ListingRule, Notice, Product
from contracts.queries.market import current_market, find_contract
from foundation.days import each_day
from settlement.models import LedgerLine
from tabular.layouts import Choices
from tests.support.market import PRICES, TRADES, D, command, export, load, omie, refusal, settle_to, sums, table

pytestmark = pytest.mark.django_db
add_swap = import_module("contracts.migrations.0005_spanish_swap").add_swap


def test_a_spanish_hedge_settles_from_omies_files_alone():
    sheet = table("Fecha;Producto;Periodo;Sentido;MW;Precio", "15/12/2025;Swap España;1T26;Venta;2;70,00")
    load(sheet, choices=Choices(account="A"))
    for day in each_day(D("2026-01-01"), D("2026-02-02")):
        load(omie(day.isoformat(), [60] * 96, portugal=[99] * 96))
    settle_to("2026-02-02")
    # January: 2 MW x 744 hours x (70 - 60), paid on February's first trading day.
    assert sums(export("ledger", "--account", "A", "--to", "2026-01-31"), "contract") == {"SWB M Jan-26": 14_880}
    assert sums(export("payments", "--account", "A"), "value_date") == {"2026-02-02": Decimal(14_880)}
    assert export("prices") == []
    command("verify")


@pytest.mark.parametrize("day", ["2015-09-29", "2019-01-08", "2021-04-19", "2026-03-27"])
def test_it_is_listed_as_the_spanish_future_is(day):
    def listed(code):
        contracts = current_market().listed(D(day), D(day), [code])
        return [(contract.period, contract.last_trading_day, contract.nominal) for contract in contracts]

    assert listed("SWB") == listed("FTB") != []


@pytest.mark.parametrize(
    ("name", "product", "code"),
    [
        ("SWB Cal-27", "", "SWB"),
        ("Cal-27", "SPEL Base Swap", "SWB"),
        ("Cal-27", "Swap SPEL Base", "SWB"),
        ("Spain Baseload Swap 2027", "", "SWB"),
        ("Cal-27", "Swap base España", "SWB"),
        ("Cal-27", "Swap de Espanha", "SWB"),
        ("Spanish swap Cal-27", "", "SWB"),
        ("Spain Base Cal-27", "Swap", "SWB"),
        ("Portugal swap Cal-27", "", "SPB"),
        ("Spain Base Cal-27", "", "FTB"),
        ("Cal-27", "España Base", "FTB"),
        ("Cal-27", "SPEL Base", "FTB"),
    ],
)
def test_only_its_code_or_the_word_swap_means_the_swap(name, product, code):
    assert find_contract(current_market(), name, product).name == f"{code} YR-27"


def test_it_takes_the_futures_price_and_trades_only_bilaterally():
    load(table(PRICES, "2026-01-05,SWB M Feb-26,50"))
    assert [row["contract"] for row in export("prices")] == ["FTB M Feb-26"]
    assert "SWB only trades bilaterally" in refusal(table(TRADES, "T1,2026-01-05,SWB M Feb-26,A,B,1,50,continuous"))


def test_an_operators_own_product_with_the_code_is_left_as_it_is():
    ListingRule.objects.filter(product="SWB").delete()
    Product.objects.filter(code="SWB").update(name="Our own", size=5)
    add_swap(apps, None)
    assert Product.objects.values_list("name", "size").get(code="SWB") == ("Our own", 5)
    assert not ListingRule.objects.filter(product="SWB").exists()


def test_an_operators_own_notice_keeps_its_number():
    ListingRule.objects.filter(product="SWB").delete()
    Product.objects.filter(code="SWB").delete()
    add_swap(apps, None)
    assert set(Notice.objects.filter(listing_rules__product="SWB").values_list("number", flat=True)) == {"TERMS-SWB-2"}


def test_an_explanation_says_that_its_terms_are_assumed(member):
    load(table(TRADES, "T1,2026-01-05,SWB D Tu06Jan-26,A,B,1,50,"))
    load(omie("2026-01-06", [60] * 96))
    settle_to("2026-01-06")
    line = LedgerLine.objects.get(account__code="A")
    assert "assumed for SPEL Base Swap" in member("A").get(f"/member/ledger/{line.pk}/").text
