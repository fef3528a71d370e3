from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal

import pytest

from contracts.queries.market import (
    NoSuchContract,
    ProductMissing,
    ProductNotListed,
    current_market,
    find_contract,
    find_product,
    search_contracts,
)
from contracts.queries.names import ContractNeverListed
from contracts.rules.market import Market
from tests.support.market import D

PERIODS = {
    "YR-27": ["Cal-27", "Cal 27", "cal27", "YR-27", "YR_27", "2027", "Año 2027", 2027, Decimal("2027.0")],
    "Q1-27": ["Q1 27", "Q1-2027", "Q127", "1T27", "1Q27", "T1 2027", "2027Q1", "1º trimestre de 2027", "Q1'27"],
    "M Jan-27": ["Jan-27", "Jan27", "Ene-27", "janeiro de 2027", "2027-01", date(2027, 1, 1), datetime(2027, 1, 1)],
    "M Feb-27": ["Fev-27", "M Feb_27", "02/2027"],
    "M Mar-27": ["Marzo 2027", "Março 27"],
    "Wk45-26": ["Wk45-26", "Week 45 2026"],
    "D Tu27Oct-26": ["D Tu27Oct-26", "D Tu27Oct-2026"],
}


@pytest.fixture
def market(db):
    return current_market()


def test_a_period_is_read_alone_and_on_either_side_of_its_product(market):
    for period, spellings in PERIODS.items():
        for written in spellings:
            names = [(written, "FTB"), (written, "España Base")]
            if isinstance(written, str):
                names += [(f"FTB {written}", ""), (f"Spain Baseload {written}", "ftb"), (f"{written} FTB", "")]
            for name in names:
                assert find_contract(market, *name).name == f"FTB {period}", name


def test_seasons(market):
    names = ["Summer 27", "Verão 2027", "Invierno 27", "Winter 27/28"]
    assert [find_contract(market, name, "FST").name[4:] for name in names] == ["Sum-27", "Sum-27", "Win-27", "Win-27"]


def test_a_product_is_a_code_a_name_or_a_country_and_a_shape(market):
    for code, texts in {
        "FTB": ["ftb", "SPEL Base Futures", "ES base", "Espanha carga de base"],
        "FTS": ["España Solar", "Solar Spain"],
        "FPB": ["Portugal Base"],
        "SPB": ["mini swap ptel base", "Portugal base swap"],
        "FST": ["PVBES-TTF Spread Futures"],
    }.items():
        assert [find_product(market, text).code for text in texts] == [code] * len(texts)


def test_a_country_comes_from_the_index_and_must_leave_one_future(market):
    spanish = market.products["FTB"]
    added = [replace(spanish, code="ZZ", index="FREL-BASE"), replace(spanish, code="MINI", name="Mini")]
    wider = Market([spanish, *added], market.parameters)
    assert find_product(wider, "Francia Base").code == "ZZ"
    with pytest.raises(NoSuchContract, match="FTB, MINI"):
        find_product(wider, "Spain Base")


@pytest.mark.parametrize(
    ("name", "product", "error", "says"),
    [
        ("Cal-27", "", ProductMissing, "--product"),
        ("FGE YR-27", "", ProductNotListed, "FGE"),
        ("FGE Cal 27", "", ProductNotListed, "FGE"),
        ("Cal 27", "FGE", ProductNotListed, "FGE"),
        ("FPB YR-27", "FTB", NoSuchContract, "not a contract of"),
        ("FPB Cal-27", "Spain", NoSuchContract, "not a contract of"),
        ("FGE YR-27", "FTB", NoSuchContract, "not a contract of"),
        (date(2026, 1, 27), "FTB", NoSuchContract, "spreadsheet"),
        ("27-Jan", "FTB", NoSuchContract, "no contract name"),
        ("01/02/2027", "FTB", NoSuchContract, "no contract name"),
        ("FTB 27 Oct 2026", "", NoSuchContract, "no contract name"),
        ("Jan-Mar 27", "FTB", NoSuchContract, "no contract name"),
        ("Cal 27-28", "FTB", NoSuchContract, "no contract name"),
        ("Winter 27/29", "FST", NoSuchContract, "no contract name"),
        ("Spain Q1-27", "", NoSuchContract, "nearest is FTB Q1-27"),
        ("FTB Marhc 27", "", NoSuchContract, "nearest is FTB M Mar-27"),
        ("Cal-27", "Spian Solar", NoSuchContract, "nearest is FTS"),
        ("FTB Summer 27", "", ContractNeverListed, "never listed"),
    ],
)
def test_what_proves_no_contract_is_refused(market, name, product, error, says):
    with pytest.raises(NoSuchContract, match=says) as caught:
        find_contract(market, name, product)
    assert caught.type is error


def test_a_heading_that_names_no_product_does_not_disagree(market):
    assert find_contract(market, "FTB YR-27", "Power hedges").name == "FTB YR-27"


def test_a_search_takes_periods_and_products_as_written(market):
    def found(words):
        return {c.name for c in search_contracts(market, D("2026-10-01"), D("2026-10-01"), "", "", words)}

    assert found("Cal-27") == found("YR-27") >= {"FTB YR-27", "FST YR-27"}
    assert found("1T27") == found("Q1-27") >= {"FTB Q1-27"}
    assert found("solar") == found("FTS") != set()
    assert found("España base") == found("FTB")
    assert found("solar 2027") == found("FTS 2027") > {"FTS YR-27"}
    assert found("solar Cal 27") == found("España solar Cal-27") == {"FTS YR-27"}
    assert found("nonsense") == found("?") == set()


@pytest.mark.django_db
@pytest.mark.parametrize("name", ["FTBCCAL27", "FTBCMJAN26", "FTBCW50E25", "SWBCQ127", "MEFF Base Cal-27"])
def test_the_contracts_of_meff_are_refused_by_name(name):
    with pytest.raises(ProductNotListed, match="belongs to MEFF"):
        find_contract(current_market(), name, "FTB")
