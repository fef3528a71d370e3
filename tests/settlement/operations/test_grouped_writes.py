from datetime import date

import pytest
from django.db import DataError, IntegrityError, transaction

from foundation import db
from settlement.models import LedgerLine
from settlement.operations.booking import LINE_COLUMNS

pytestmark = pytest.mark.django_db
DAY = date(2026, 1, 5)


def stored():
    rows = db.select(f"SELECT {', '.join(LINE_COLUMNS)} FROM settlement_ledgerline ORDER BY id")
    return [(run, str(day), *rest) for run, day, *rest in rows]


def test_groups_of_any_size_are_stored_whole_and_in_order():
    lines = [(n, 1, -n, 2**63 - 1 - n, n or None, n - 2**63) for n in range(101)]
    sizes = (1, 0, 50, 51, 101)
    db.insert_groups(LedgerLine, LINE_COLUMNS, (((7, DAY, size), lines[:size]) for size in sizes))
    assert stored() == [(7, "2026-01-05", size, *line) for size in sizes for line in lines[:size]]


@pytest.mark.parametrize(("amount", "error"), [(2**63, (OverflowError, DataError)), (None, IntegrityError)])
def test_a_row_that_cannot_be_stored_leaves_none(amount, error):
    lines = [(1, 1, 1, 1, 1, 1), (2, 1, 1, 1, 1, amount)]
    with pytest.raises(error), transaction.atomic():
        db.insert_groups(LedgerLine, LINE_COLUMNS, [((7, DAY, 1), lines)])
    assert stored() == []
