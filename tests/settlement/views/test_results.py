"""The Results page and the mail, on the markets of `tests/settlement/queries/test_unrealised.py`."""

from decimal import Decimal

import pytest
from django.core import mail

from settlement.models import Membership
from settlement.operations.summaries import send_summaries
from tests.settlement.queries.test_unrealised import cascade, february
from tests.support.market import PRICES, TRADES, load, rows_of, settle_to, table, text_of
from tests.support.snapshots import shared_market

pytestmark = pytest.mark.django_db
PAGE = "/member/results/"


def downloaded(client, name, first, last):
    response = client.get(PAGE, {"from": first, "to": last, "download": f"{name}.csv"})
    return rows_of(response.getvalue().decode())


def figures(rows, *columns):
    return {next(iter(row.values())): [Decimal(row[key]) if row[key] else None for key in columns] for row in rows}


def mailed():
    Membership.objects.update(summary_language="en")
    send_summaries()
    return " ".join(" ".join(f"{sent.subject} {sent.body}" for sent in mail.outbox).split())


@shared_market
def one_swap_unpriced():
    """On 6 January a future books 672 euros, and a swap gains 743. Another swap has no price."""
    trades = ["T1,2026-01-05,FTB M Feb-26,A,,1,50,", "T2,2026-01-05,SPB M Mar-26,A,,10,50,"]
    load(table(TRADES, *trades, "T3,2026-01-05,SPB M Apr-26,A,,10,50,"))
    for name in ("FTB M Feb-26", "FPB M Mar-26"):
        load(table(PRICES, f"2026-01-05,{name},50", f"2026-01-06,{name},51"))
    settle_to("2026-01-06")


def test_the_page_heads_a_day_with_the_total_and_the_two_figures_that_make_it(member):
    february()
    text = text_of(member("SWAP").get(PAGE))
    # It delivers at 70 what was worth 52, and a week of it rises by 10.
    assert "Total result 2,112.00 € Booked result 480.00 € Change in unrealised value 1,632.00 €" in text


def test_the_download_keeps_its_released_columns_first(member):
    february()
    (row,) = downloaded(member("SWAP"), "contracts", "2026-02-02", "2026-02-02")
    parts = ["price_move_eur", "new_trades_eur", "delivery_eur", "corrections_eur"]
    assert list(row) == ["contract", "result_eur", *parts, "product", "total_eur", "unrealised_change_eur"]
    assert figures([row], "result_eur", "total_eur") == {"SPB M Feb-26": [480, 2112]}


def test_the_values_lead_from_one_close_to_the_other_through_a_cascade(member):
    cascade()
    rows = downloaded(member("A"), "unrealised", "2026-03-27", "2026-03-30")
    april, may, june = 720 * (58 - 50), 744 * (61 - 50), 720 * (64 - 50)
    quarter = april + may + june
    assert figures(rows, "opening_value_eur", "cascaded_eur", "unrealised_change_eur", "closing_value_eur") == {
        "SPB Q2-26": [21_840, -quarter, quarter - 21_840, 0],
        "SPB M Apr-26": [720, april, 720 * 2, april + 720 * 3],
        "SPB M May-26": [0, may, 744, may + 744],
        "SPB M Jun-26": [0, june, 0, june],
    }


def test_a_long_period_has_a_row_for_each_month_even_one_that_books_nothing(member):
    february()
    client = member("SWAP")
    rows = downloaded(client, "months", "2025-01-01", "2026-02-02")
    assert figures(rows, "result_eur", "unrealised_change_eur", "total_eur") == {
        "2026-02-01": [240, 1584, 1824],
        "2026-01-01": [0, 672 * 2, 672 * 2],
    }
    assert "Total result 3,168.00 €" in text_of(client.get(PAGE, {"from": "2025-01-01", "to": "2026-02-02"}))


@pytest.mark.parametrize("first", ["2026-01-06", "2025-12-01"])
def test_no_total_passes_over_a_lacking_price(member, first):
    one_swap_unpriced()
    text = text_of(member("A").get(PAGE, {"from": first, "to": "2026-01-06"}))
    assert "Total result Not known Booked result 672.00 € Change in unrealised value Not known" in text
    assert "To value SPB M Apr-26, an operator must import" in text
    # The sum of the totals that are known.
    assert "1,415.00" not in text


def test_a_day_on_which_only_a_swap_moved_is_mailed(member):
    cascade()
    member("A")
    text = mailed()
    assert "total result of 2026-03-30: 744.00 € Booked result: 0.00 €" in text
    assert "Change in unrealised value: 744.00 € Total result: 744.00 €" in text
    assert "SPB M May-26: 744.00 € (Booked result: 0.00 €)" in text


def test_a_mail_that_lacks_a_price_is_headed_by_the_booked_result(member):
    one_swap_unpriced()
    member("A")
    text = mailed()
    assert "booked result of 2026-01-06: 672.00 €" in text
    assert "Total result: not known" in text
    assert "To value SPB M Apr-26, an operator must import" in text


def test_a_swap_that_has_no_price_and_books_nothing_sends_no_mail(member):
    load(table(TRADES, "T1,2026-01-05,SPB M Apr-26,A,,10,50,"))
    settle_to("2026-01-06")
    member("A")
    assert mailed() == ""
