"""What is stored of trades whose columns are mostly empty, and the remedies that a form is given."""

from datetime import date

import pytest

from foundation.errors import Refusal
from foundation.messages import worded
from pagekit.audiences import UPLOAD_PAGE, for_a_page
from settlement.models import Trade
from settlement.operations.trades import cancel_trade, enter_trade
from tests.support.market import TRADES, load, table

pytestmark = pytest.mark.django_db


def trades(*ids):
    return table(TRADES, *(f"{trade_id},2025-12-02,FPB YR-26,A,B,1,60.25," for trade_id in ids))


def typed(trade_id, buyer="A"):
    return [trade_id, date(2025, 12, 2), "FPB YR-26", buyer, "B", 1, 60_250, ""]


def test_a_column_is_stored_even_if_only_the_last_row_fills_it():
    load(trades("A1", "A2"))
    cancel_trade("A2", "Mistyped", "operator")
    load(trades("A3", "007", "A2"), replace=True)
    stored = Trade.objects.order_by("pk").values_list("trade_id", "plain_id", "serial", "is_one_sided", "time")
    assert list(stored) == [
        ("A1", None, 0, False, None),
        ("A2", None, 0, False, None),
        ("A3", None, 0, False, None),
        ("007", "7", 0, False, None),
        ("A2", None, 1, False, None),
    ]


def test_a_form_is_not_told_to_import_with_an_option():
    load(trades("A1"))
    with pytest.raises(Refusal) as refused:
        enter_trade(typed("A2", buyer="Z"), "operator")
    (reason,) = refused.value.details
    assert for_a_page(reason) == "there is no account Z; add it in the admin"
    assert reason.endswith("or import with --create-accounts")


def test_a_cancelled_trade_has_a_remedy_on_every_page():
    load(trades("A1"))
    cancel_trade("A1", "Mistyped", "operator")
    (warning,) = enter_trade(typed("A1"), "operator").warnings
    start = "These trades were cancelled, and stay cancelled: A1. To book them again, "
    assert warning == start + "use --replace."
    assert worded(warning, UPLOAD_PAGE) == start + "use “Replace”."
    assert for_a_page(warning) == start + "give them new ids."
