import pytest

from contracts.queries.market import current_market, search_contracts
from tests.support.market import D


@pytest.mark.parametrize("words", ["fts q1-27", "FTS Q1 2027", "Q1-2027 FTS", "FTS T1-27"])
def test_a_search_takes_a_name_as_people_write_it(db, words):
    found = search_contracts(current_market(), D("2026-10-01"), D("2026-10-01"), "", "", words)
    assert [contract.name for contract in found] == ["FTS Q1-27"]
