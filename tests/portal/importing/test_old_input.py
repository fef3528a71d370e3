"""Old input never undoes a later value, whatever its kind."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from contracts.operations.prices import import_prices
from contracts.queries.prices import prices_on
from contracts.readers.records import PriceReading
from foundation import db as database
from foundation.operations import Origin
from indexes.models import GasQuote, SpotCurve
from indexes.operations.publishing import decide_challenge
from indexes.queries.publications import open_challenges
from portal.importing.files import entry_of
from portal.importing.importer import Options, import_files
from tests.support.market import PRICES, QUOTES, VALUES, D, load, mibgas, omie, omip_workbook, published, spot, table

pytestmark = pytest.mark.django_db
DAY, NEXT, YEAR = "2025-01-15", "2025-01-16", "FTB YR-26"


def daily(price, revision=0):
    return omie(DAY, [price] * 24), f"marginalpdbc_20250115.{revision}" if revision else "copy.txt"


def gas_workbook(price, days=1):
    later = [(f"2025-01-{15 + n}", "GDAES_D+1", *[f"2025-01-{16 + n}"] * 2, 9, 9) for n in range(days - 1)]
    return mibgas(("2025-01-14", "GDAES_D+1", DAY, DAY, price, price), *later)


def price_held():
    return prices_on(D(DAY))[YEAR] / 1000


def index_held(code):
    return lambda: float(published(DAY)[code])


KINDS = {
    "prices": (lambda price: table(PRICES, f"{DAY},{YEAR},{price}"), price_held),
    "omip": (lambda price: omip_workbook(DAY, (YEAR, price)), price_held),
    "spot": (lambda price: spot(DAY, [price] * 24), index_held("SPEL-BASE")),
    "omie": (lambda price: omie(DAY, [price] * 24), index_held("SPEL-BASE")),
    "quotes": (lambda price: table(QUOTES, f"PVB,2025-01-14,{DAY},{DAY},{price}"), index_held("PVB-ES")),
    "mibgas": (gas_workbook, index_held("PVB-ES")),
    "values": (lambda price: table(VALUES, f"{DAY},SPEL-BASE,{price}"), index_held("SPEL-BASE")),
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_replaced_value_comes_back_only_with_replace(kind):
    make, held = KINDS[kind]
    first = make(26.5)
    load(first)
    load(make(62.5))
    resaved = first + "\n" if isinstance(first, str) else first + b"\0"
    for content in (first, resaved):
        outcome = load(content, "another name")
        assert outcome.withheld and "only with --replace" in outcome.warnings[0]
        assert held() == 62.5
    load(first, replace=True)
    assert held() == 26.5
    load(make(62.5))
    assert held() == 26.5


def test_a_longer_copy_gives_only_its_new_rows():
    load(table(PRICES, f"{DAY},{YEAR},26.50"))
    load(table(PRICES, f"{DAY},{YEAR},62.50"))
    outcome = load(table(PRICES, f"{DAY},{YEAR},26.50", f"{NEXT},{YEAR},63"))
    assert (outcome.added, outcome.withheld, price_held()) == (1, 1, 62.5)
    assert f"{YEAR} on {DAY}: 26.50 where 62.50 is held" in outcome.warnings[0]


def test_a_typed_price_is_meant_and_outlasts_the_workbook():
    def type_in(price):
        import_prices(PriceReading([(0, [D(DAY), YEAR, price])]), Origin("form", "tester"))

    load(omip_workbook(DAY, (YEAR, 26.5)))
    type_in(62_500)
    load(omip_workbook(DAY, (YEAR, 26.5), ("FTB YR-27", 50)))
    assert price_held() == 62.5
    type_in(26_500)
    assert price_held() == 26.5


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("together", [True, False])
def test_the_publishers_later_file_wins_in_either_order(order, together):
    files = [(name, text.encode()) for text, name in (daily(10), daily(20, 2))]
    files += [("a.xlsx", gas_workbook(30)), ("b.xlsx", gas_workbook(40, days=2))]
    entries = [entry_of(*file) for file in files[::order]]
    for some in [entries] if together else [[entry] for entry in entries]:
        assert not import_files(some, Options("tester")).refused
    assert (published(DAY)["SPEL-BASE"], published(DAY)["PVB-ES"]) == ("20.00", "40.000")


def test_a_later_workbook_that_confirms_a_price_protects_it():
    for price, days in [(30, 1), (30, 3), (40, 2)]:
        load(gas_workbook(price, days))
    assert published(DAY)["PVB-ES"] == "30.000"


def test_last_years_workbook_can_still_be_corrected():
    load(gas_workbook(30))
    load(mibgas(("2026-01-14", "GDAES_D+1", "2026-01-15", "2026-01-15", 9, 9)))
    load(gas_workbook(40))
    assert published(DAY)["PVB-ES"] == "40.000"


def test_omie_can_go_back_under_a_higher_number():
    for revision, price in enumerate([10, 20, 10], 1):
        load(*daily(price, revision))
    assert published(DAY)["SPEL-BASE"] == "10.00"


def test_the_publisher_can_give_what_a_second_hand_source_withdrew():
    for content in (spot(DAY, [10] * 24), spot(DAY, [20] * 24), omie(DAY, [10] * 24)):
        load(content)
    assert published(DAY)["SPEL-BASE"] == "10.00"


def everything_held():
    curves = SpotCurve.objects.filter(current=True).values_list("zone", "prices")
    quotes = GasQuote.objects.filter(current=True).values_list("basis", "trade_date", "price")
    return prices_on(D(DAY)), published(DAY), sorted(curves), sorted(quotes)


PRICE = st.sampled_from([10, 20, 30])


def of_kind(*kinds):
    return st.builds(lambda kind, price: (KINDS[kind][0](price), "file"), st.sampled_from(kinds), PRICE)


FAMILIES = {
    "prices": of_kind("prices", "omip"),
    "power": of_kind("spot", "values") | st.builds(daily, PRICE, st.integers(0, 3)),
    "gas": of_kind("quotes") | st.tuples(st.builds(gas_workbook, PRICE, st.integers(1, 3)), st.just("file")),
}


@pytest.mark.parametrize("family", FAMILIES)
@settings(max_examples=25)
@given(data=st.data())
def test_importing_earlier_files_again_changes_no_value(family, data):
    steps = data.draw(st.lists(st.tuples(FAMILIES[family], st.booleans()), min_size=2, max_size=6))
    with database.writing(dry_run=True):
        for file, replace in steps:
            load(*file, replace=replace)
        before = everything_held()
        for file, _replace in data.draw(st.permutations(steps)):
            load(*file)
            assert everything_held() == before


@pytest.mark.parametrize("between", [81, 50])
def test_a_pending_choice_follows_prices_that_come_back(between):
    load(table(VALUES, f"{DAY},SPEL-BASE,50"))
    for revision, price in enumerate([80, between, 80], 1):
        load(*daily(price, revision))
    assert [challenge.value for challenge in open_challenges()] == [80]


def test_a_choice_once_made_holds_while_the_computed_value_does():
    load(table(VALUES, f"{DAY},SPEL-BASE,50"))
    load(*daily(80, 1))
    decide_challenge("SPEL-BASE", D(DAY), accept=False, actor="tester")
    load(omie(DAY, [80] * 24, [70] * 24), "marginalpdbc_20250115.2")
    assert not open_challenges()
