"""The totals that are stored with the trades agree with the trades, whatever is done to those."""

from importlib import import_module

import pytest
from django.db import connection

from foundation.operations import Origin
from settlement.models import SourceTotal, Trade, TradedContract
from settlement.operations.trades import amend_trade, cancel_import, cancel_trade, import_trades
from settlement.queries.trades import count_live_legs
from settlement.readers.trade_table import TradeReading
from tabular.layouts import Choices
from tests.support.market import TRADES, D, attempt, load, refusal, table

pytestmark = pytest.mark.django_db

BOOK = table(
    TRADES,
    "1,2026-01-07,FTB M Mar-26,A,B,1,50,",
    "2,2026-01-05,FTB M Mar-26,A,B,2,50,",
    "3,2026-01-06,FTB PPA 27/29,A,B,3,50,",
)
YEARS = {"FTB YR-27": "2026-01-06", "FTB YR-28": "2026-01-06", "FTB YR-29": "2026-01-06"}


def stored_rows():
    return list(SourceTotal.objects.order_by("pk").values()), list(TradedContract.objects.order_by("pk").values())


def assert_totals(counts, first_days):
    """Also checks that the migration, which counts all trades anew, stores the same rows."""
    assert list(SourceTotal.objects.order_by("pk").values_list("legs", "cancelled")) == counts
    assert {each.contract.name: str(each.first_day) for each in TradedContract.objects.all()} == first_days
    assert count_live_legs() == Trade.objects.filter(cancellation=None).count()
    kept_in_step = stored_rows()
    SourceTotal.objects.all().delete()
    TradedContract.objects.all().delete()
    filling = import_module("settlement.migrations.0015_trade_totals").Migration.operations[-1]
    with connection.cursor() as cursor:
        for statement in filling.sql:
            cursor.execute(statement)
    assert stored_rows() == kept_in_step


def test_each_leg_counts_and_a_file_that_comes_again_adds_nothing():
    assert_totals([], {})
    for _time in range(2):
        load(BOOK)
        assert_totals([(5, 0)], {"FTB M Mar-26": "2026-01-05", **YEARS})


def test_only_an_earlier_trade_moves_the_first_day():
    load(BOOK)
    load(table(TRADES, "4,2026-01-02,FTB YR-27,A,B,4,50,", "5,2026-01-09,FTB M Mar-26,A,B,5,50,"))
    assert_totals([(5, 0), (2, 0)], {"FTB M Mar-26": "2026-01-05", **YEARS, "FTB YR-27": "2026-01-02"})


def test_a_contract_is_traded_from_its_first_live_trade_until_the_last_is_cancelled():
    load(BOOK)
    cancel_trade("2", "A slip", "tester")
    assert_totals([(5, 1)], {"FTB M Mar-26": "2026-01-07", **YEARS})
    cancel_trade("3", "A slip", "tester")
    assert_totals([(5, 4)], {"FTB M Mar-26": "2026-01-07"})


def test_a_corrected_file_cancels_in_the_old_file_and_books_in_the_new():
    load(BOOK)
    load(BOOK.replace("2,2026-01-05", "2,2026-01-06"), choices=Choices(answer="update"))
    assert_totals([(5, 1), (1, 0)], {"FTB M Mar-26": "2026-01-06", **YEARS})


def test_cancelling_an_import_takes_its_amended_trades_too():
    source = attempt(BOOK).files[0].source_id
    corrected = ["2", D("2026-01-08"), "FTB M Apr-26", "A", "B", 2, 50_000, ""]
    amend_trade(Trade.objects.get(trade_id="2"), corrected, "A slip", "tester")
    assert_totals([(5, 1), (1, 0)], {"FTB M Mar-26": "2026-01-07", "FTB M Apr-26": "2026-01-08", **YEARS})
    cancel_import(source, "The wrong file", "tester")
    assert_totals([(5, 5), (1, 1)], {})


def test_two_imports_of_one_origin_add_up():
    load(BOOK)
    origin = Origin("A program", "tester")
    for trade_id in ("4", "5"):
        values = [trade_id, D("2026-01-08"), "FTB M Mar-26", "A", "B", int(trade_id), 50_000, ""]
        import_trades(TradeReading([(int(trade_id), values)]), origin)
    assert_totals([(5, 0), (2, 0)], {"FTB M Mar-26": "2026-01-05", **YEARS})


def test_a_refused_file_leaves_no_total():
    refusal(BOOK + "4,2026-01-05,No such contract,A,B,1,50,\n")
    assert_totals([], {})
