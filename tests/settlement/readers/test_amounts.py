import pytest

from foundation.errors import Refusal
from settlement.readers import amount_table
from tabular.documents import Document
from tests.support.market import D, table

pytestmark = pytest.mark.django_db


def read(detail, *values):
    rows = (f"2026-01-05,A,1.5,{value}" for value in values)
    return amount_table.read(Document("file", table(f"date,account,amount_eur,{detail}", *rows).encode()))


@pytest.mark.parametrize(
    ("kinds", "reason"),
    [((), "has no rows"), (("delivery", ""), "line 3: kind: the cell is empty"), (("fee",), "line 2: “fee”")],
)
def test_amounts_that_cannot_be_matched_are_refused(kinds, reason):
    with pytest.raises(Refusal, match=reason):
        read("kind", *kinds)


def test_an_unknown_contract_keeps_its_amounts_to_show_as_a_difference():
    assert read("contract", "Fees", "Fees").amounts == {(D("2026-01-05"), "A", "Fees"): 30_000}
