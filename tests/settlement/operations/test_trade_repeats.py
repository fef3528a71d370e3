"""Rows that only repeat held trades are passed over together, and the rest of the file is judged as ever."""

from functools import partial

import pytest

from foundation import db
from settlement.models import Trade
from settlement.operations.trades import cancel_trade
from settlement.queries import stored_trades
from tests.support.market import TRADES, load, refusal, table

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def _two_rows_a_chunk(monkeypatch):
    monkeypatch.setattr(db, "chunks", partial(lambda chunks, items, size=0: chunks(items, 2), db.chunks))


def trades(*ids, account="A", price=60):
    return [f"{trade_id},2025-12-02,FPB YR-26,{account},,1,{price}," for trade_id in ids]


def test_a_sheet_that_comes_again_is_not_matched_row_by_row(monkeypatch):
    sheet = table(TRADES, *trades("K1", "K2", "007"))
    load(sheet)
    monkeypatch.delattr(stored_trades, "with_ids")
    outcome = load(sheet)
    assert (outcome.unchanged, outcome.changes, Trade.objects.count()) == (3, 0, 3)


@pytest.mark.parametrize("ids", [("K1", "K2", "K1"), ("K1", "K1", "K2")])
def test_an_id_that_the_sheet_repeats_is_still_named(ids):
    load(table(TRADES, *trades("K1", "K2")))
    outcome = load(table(TRADES, *trades(*ids)))
    assert "repeated in the file, and count once: K1." in " ".join(outcome.warnings)


def test_a_cancelled_trade_is_still_named():
    sheet = table(TRADES, *trades("K1", "K2"))
    load(sheet)
    cancel_trade("K2", "Mistyped", "operator")
    assert "stay cancelled: K2." in " ".join(load(sheet).warnings)


def test_a_changed_row_is_still_asked_about():
    load(table(TRADES, *trades("K1", "K2")))
    assert "--update" in refusal(table(TRADES, *trades("K1"), *trades("K2", price=61)))


def test_only_the_trade_that_the_sheet_has_lost_is_named_as_missing():
    load(table(TRADES, *trades("K1", "K2", "K3")))
    outcome = load(table(TRADES, *trades("K1", "K2"), *trades("K4", account="B")))
    assert (outcome.unchanged, outcome.added) == (2, 1)
    assert "no longer in it: K3." in " ".join(outcome.warnings)
