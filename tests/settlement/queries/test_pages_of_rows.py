"""Statements and results that are read a page at a time hold the same rows as those that are read whole."""

from dataclasses import replace

import pytest
from hypothesis import given, settings

from foundation import db
from settlement.queries.results import deferred_result_rows, result_rows
from settlement.queries.state import all_accounts
from settlement.queries.statements import deferred_statement, statement
from tests.settlement.test_identities import DAYS, SEEDS, RandomMarket
from tests.support.market import PRICES, TRADES, VALUES, D, command, load, load_worked_example, settle_to, table

pytestmark = pytest.mark.django_db


def page_by_page(rows, size):
    read = []
    for start in range(0, len(rows), size):
        read += rows[start : start + size]
    assert len(read) == len(rows)
    return read


@given(SEEDS)
@settings(max_examples=3)
def test_pages_and_subtotals_agree_with_the_whole_after_any_corrections(seed):
    market = RandomMarket(seed)
    period = DAYS[0], DAYS[-1]
    with db.writing(dry_run=True):
        market.load()
        settle_to(DAYS[-2].isoformat())
        for _round in range(2):
            market.change()
            settle_to(DAYS[-1].isoformat())
        accounts = all_accounts()
        assert page_by_page(deferred_result_rows(accounts, *period), 37) == result_rows(accounts, *period)
        for as_issued in (True, False):
            whole = statement(accounts, *period, as_issued=as_issued)
            deferred = deferred_statement(accounts, *period, as_issued=as_issued)
            assert page_by_page(deferred.deferred_rows(), 37) == whole.sectioned_rows()
            line_by_line = replace(whole, subtotals={})
            assert (deferred.by_contract(), deferred.result) == (line_by_line.by_contract(), line_by_line.result)


def test_a_result_without_a_ledger_line_is_counted():
    load_worked_example()
    # It earns 3 on 2,184 MWh, and the contract that was held loses the same.
    load(table(TRADES, "T3,2025-12-30,FPB Q2-26,FUTURE,SELLER,1,55.00,"))
    settle_to("2025-12-30")
    future = {pk: code for pk, code in all_accounts().items() if code == "FUTURE"}
    rows = deferred_result_rows(future, D("2025-12-29"), D("2025-12-30"))
    assert [row.contract for row in page_by_page(rows, 1)] == ["FPB YR-26", "FPB M Jan-26", "FPB Q2-26"]


def test_corrections_that_come_before_a_statement_is_read_do_not_change_it(worked_example):
    january = D("2026-01-01"), D("2026-01-31")
    whole = statement(all_accounts(), *january)
    deferred = deferred_statement(all_accounts(), *january)
    load(table(VALUES, "2026-01-01,PTEL-BASE,52"))
    load(table(PRICES, "2026-01-05,FPB M Feb-26,62.00"))
    command("cancel_trade", "T2", "--reason", "Typed wrong")
    settle_to("2026-02-01")
    assert statement(all_accounts(), *january).sections["correction"]
    assert list(deferred.rows()) == list(whole.rows())
