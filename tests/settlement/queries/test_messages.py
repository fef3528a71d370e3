"""What the queries say stays a message, so that it is worded for whoever reads it."""

from datetime import date

from django.utils import translation

from foundation.messages import TERMINAL, worded
from pagekit.audiences import for_a_page
from settlement.models import Account, Trade
from settlement.queries.gaps import Need
from settlement.queries.trades import _why_ambiguous


def test_a_need_is_worded_in_its_readers_language():
    need = Need(date(2026, 1, 5), date(2026, 1, 7), True, ["SPEL-BASE"], trades="T1", accounts="A", is_late=False)
    said_in_english = str(need)
    assert said_in_english == "2026-01-05 to 2026-01-07: the index SPEL-BASE, for trades T1; accounts A"
    with translation.override("es"):
        assert worded(said_in_english, TERMINAL) == str(need) != said_in_english


def test_a_page_without_an_account_field_gets_a_remedy_that_it_can_follow():
    trade = Trade(buyer=Account(code="A"), seller=Account(code="B"))
    reason = _why_ambiguous("7", [trade, trade])
    assert reason == "The accounts A, B each have a trade 7. Say whose with --account."
    assert for_a_page(reason) == "The accounts A, B each have a trade 7. Open one under Trades to cancel it."
