import pytest

from contracts.operations.prices import import_prices
from contracts.readers.records import PriceReading
from foundation.errors import Refusal
from foundation.operations import Origin
from portal.importing.recognition import understand
from settlement.readers import amount_table
from tabular.documents import Document
from tabular.layouts import Choices
from tests.support.market import D, export

pytestmark = pytest.mark.django_db
BOTH = {"FTB M Feb-26": "70.10", "FTB YR-27": "58.00"}


def understood(text, **choices):
    return understand(Document("prices.csv", text.replace("|", "\n").encode()), Choices(**choices))


def load(text, **choices):
    found = understood(text, **choices)
    if found.refusal:
        raise found.refusal
    return import_prices(found.reading, Origin("form", "tester"))


def held():
    return {row["contract"]: row["price"] for row in export("prices")}


@pytest.mark.parametrize(
    ("text", "product"),
    [
        ("Fecha;Producto;Periodo;Precio|14/01/2026;España Base;Feb-26;70,10|14/01/2026;FTB;2027;58", ""),
        ("Trading day,Contract,Maturity,Settle|2026-01-14,FTB,Feb-26,70.1|2026-01-14,FTB,Cal 27,58", ""),
        ("date,instrument,close|2026-01-14,FTB Feb26,70.1|2026-01-14,FTB Cal27,58", ""),
        ("date,period,price|2026-01-14,2026-02-01,70.1|2026-01-14,Cal-27,58|2026-01-14,Q2 26,", "FTB"),
        ("date,FTB M Feb-26 (€/MWh),FTB Cal-27,FTB Q2-26,Comment|2026-01-14,70.1,58,,quiet", ""),
        ("date,curve_M Feb_26,curve_YR_27|2026-01-14,70.1,58", "Spain base"),
        ("date,Settle FTB Feb-26,Settle FTB Cal-27|2026-01-14,70.1,58", ""),
        ("date,product,2026-02-01 00:00:00,2027|2026-01-14,FTB,70.1,58", ""),
    ],
)
def test_long_and_wide_tables_give_the_same_prices(text, product):
    load(text, product=product)
    assert held() == BOTH


@pytest.mark.parametrize(
    ("text", "product", "says"),
    [
        ("date,period,price|2026-01-14,Cal-27,58", "", "--product"),
        ("date,curve_YR_27,curve_YR_28|2026-01-14,58,57", "", "--product"),
        ("date,FPB Cal-27,FPB Cal-28|2026-01-14,58,57", "FTB", "not a contract of"),
        ("date,FGE Cal-27,FGE Cal-28|2026-01-14,58,57", "FTB", "not a contract of"),
        ("date,Solar Cal-27,Solar Cal-28|2026-01-14,58,57", "FTB", "nearest|no contract name"),
        ("date,2026-02-26,Cal-27|2026-01-14,70,58", "FTB", "spreadsheet"),
        ("date,FTB Cal-27 (USD/MWh)|2026-01-14,58", "", "not converted"),
        ("date,FTB Cal-27 (MW)|2026-01-14,5", "", "--map"),
        ("date,FTB Cal-27 (€/kWh)|2026-01-14,0.06", "", "--map"),
        ("date,side,FTB Cal-27|2026-01-14,Buy,58", "", "--map"),
        ("date,FTB Cal-27|2026-01-14,", "", "no prices"),
        ("date,FTB Cal-27|2026-01-16,58|2026-01-17,58|2026-01-18,58", "", "(?s)2 of 3.*not a trading day"),
    ],
)
def test_a_table_that_proves_no_prices_is_refused(text, product, says):
    with pytest.raises(Refusal, match=says):
        load(text, product=product)
    assert held() == {}


def test_closed_contracts_strips_and_blanks_are_skipped_and_counted():
    rows = ["FTB M Feb-26,70.1", "FTB YR-27,58", "FTB M Jan-26,60", "FTB PPA 27/31,55", "FTB Q2-26,"]
    outcome = load("date,contract,price" + "".join(f"|2026-01-14,{row}" for row in rows))
    assert (held(), outcome.skipped) == (BOTH, 3)
    assert all(words in " ".join(outcome.warnings) for words in ("line 4: FTB M Jan-26", "PPA", "lines 6"))


def test_a_typed_price_for_a_closed_day_is_refused():
    rows = [(0, [D(day), "FTB YR-27", 58_000]) for day in ("2026-01-15", "2026-01-16", "2026-01-17")]
    with pytest.raises(Refusal, match="not a trading day"):
        import_prices(PriceReading(rows), Origin("form", "tester"))


def test_numbered_periods_stay_spot_prices():
    assert understood("date,period,price|2026-01-14,1,58", product="FTB", zone="ES").kind == "spot"
    assert understood("date,n,price|2026-01-14,1,58", roles={"n": "period"}, zone="ES").kind == "spot"


def test_index_values_may_be_wide():
    reading = understood("Fecha;SPEL Base;PTEL-BASE|14/01/2026;60,5;|15/01/2026;61;62").reading
    assert reading.values == {
        ("SPEL-BASE", D("2026-01-14")): 60_500,
        ("SPEL-BASE", D("2026-01-15")): 61_000,
        ("PTEL-BASE", D("2026-01-15")): 62_000,
    }


def test_gas_quotes_take_everyday_headers():
    found = understood("Market,Trading day,Delivery start,Delivery end,Quote|TTF,2026-01-14,2026-01-15,2026-01-15,30.5")
    assert [(quote.hub, quote.price) for quote in found.reading.quotes] == [("TTF", 30_500)]


def test_reported_amounts_name_contracts_as_people_do():
    content = b"date,account,product,contract,amount\n2026-01-14,A,Spain Base,Cal-27,1\n2026-01-14,A,FGE,FGE YR-27,2\n"
    keys = amount_table.read(Document("amounts.csv", content)).amounts
    assert [key[2:] for key in keys] == [("FTB", "FTB YR-27"), ("FGE", "FGE YR-27")]
