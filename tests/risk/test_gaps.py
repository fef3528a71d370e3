"""Where an input is lacking, a figure is left blank, never made from the rest."""

from decimal import Decimal

import pytest

from contracts.queries.market import current_market
from foundation.days import each_day
from risk.models import Profile
from risk.queries.capture import hour_rows, takings_by_month
from risk.queries.hedges import hedged
from risk.queries.scenarios import Shift, shifted
from tabular.layouts import Choices
from tests.support.market import PRICES, TRADES, D, export, load, spot, table

pytestmark = pytest.mark.django_db
PLANT = Choices(kind="profile", name="Plant", account="A", zone="ES")


@pytest.fixture(autouse=True)
def accounts(db):
    load(table(TRADES, "T1,2026-01-05,SPB YR-27,B,A,10,60,"))


def quarters(*figures):
    rows = (f"2026-02-02 00:{15 * n:02}+01:00,{figure}" for n, figure in enumerate(figures))
    load(table("time,mwh", *rows), choices=PLANT)


def february():
    (row,) = export("capture", "--name", "plant", "--from", "2026-02-01", "--to", "2026-02-28")
    return row["mwh"], row["revenue_eur"], row["hours_missing"]


def test_a_month_without_prices_has_no_revenue():
    quarters(1, 0, 0, 3)
    assert february() == ("", "", "672")


def test_a_later_file_revises_only_its_quarters():
    load(spot("2026-02-02", [-10, 20, 30, 40] * 24))
    quarters(1, 0, 0, 3)
    quarters("", 2, "", "")
    assert february() == ("6.000", "150.00", "671")  # -10 + 2 x 20 + 3 x 40
    rows = list(hour_rows(Profile.objects.get(), D("2026-02-02"), D("2026-02-02")))
    assert [(row.mwh, row.price) for row in rows[:4]] == [(1, -10), (2, 20), (0, 30), (3, 40)]


def test_a_shift_in_per_cent_needs_a_price_and_one_in_euros_does_not():
    book, day = {current_market().named("FTB M Feb-26"): (2, 0)}, D("2026-01-05")
    assert [row.result_eur for row in shifted(book, day, Shift(Decimal(10), is_percent=True))] == [None]
    assert [row.result_eur for row in shifted(book, day, Shift(Decimal(10)))] == [2 * 672 * 10]


def test_a_hedge_is_not_valued_on_an_index_that_is_not_published():
    def februaries(header, *years):
        days = [day for year in years for day in each_day(D(f"{year}-02-01"), D(f"{year}-02-28"))]
        return table(header, *(f"{day},{hour},1" for day in days for hour in range(1, 25)))

    load(februaries("date,hour,ES", 2023))
    load(februaries("date,hour,mwh", 2022, 2023), choices=PLANT)
    load(table(PRICES, "2023-01-31,FPB M Feb-23,50"))
    profile = Profile.objects.get()
    months = takings_by_month(profile, D("2023-02-01"), D("2023-02-28"))
    (month,) = hedged(profile, months, current_market().products["FPB"], 1, Decimal(1))
    assert (month.row.hedge_eur, month.reason) == (None, "Some values of PTEL-BASE are not published.")
