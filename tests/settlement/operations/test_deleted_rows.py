"""A row is deleted from a running sheet. Its trade stays live, so the report must name it."""

import pytest

from tests.support.market import export, load, table

pytestmark = pytest.mark.django_db
MONDAY = "05/01/2026;A;Compra;FTB Cal-27;1;58"
TUESDAY = "06/01/2026;A;Compra;FTB Cal-27;2;59"
WEDNESDAY = "07/01/2026;A;Compra;FTB Cal-27;3;60"
THURSDAY = "08/01/2026;A;Compra;FTB Cal-27;4;61"


def bring(*rows):
    outcome = load(table("Fecha;Cartera;Sentido;Contrato;MW;Precio", *rows), "sheet.csv")
    return " ".join(outcome.warnings)


def last_id_of(quantity):
    return max(row["trade_id"] for row in export("trades") if row["quantity"] == str(quantity))


def test_one_of_two_equal_rows():
    bring(MONDAY, TUESDAY, TUESDAY)
    assert f"no longer in it: {last_id_of(2)}." in bring(MONDAY, TUESDAY, WEDNESDAY)


def test_the_deletion_is_the_only_change():
    bring(MONDAY, TUESDAY, WEDNESDAY)
    assert f"no longer in it: {last_id_of(2)}." in bring(MONDAY, WEDNESDAY)


def test_the_only_row_of_the_last_day():
    bring(MONDAY, TUESDAY)
    bring(MONDAY, TUESDAY, WEDNESDAY)
    assert f"no longer in it: {last_id_of(3)}." in bring(TUESDAY, MONDAY)


def test_a_file_that_came_before_lacks_nothing():
    bring(MONDAY, TUESDAY)
    bring(MONDAY, TUESDAY, WEDNESDAY)
    assert "no longer" not in bring(MONDAY, TUESDAY)


def test_a_sheet_of_the_last_three_days_lacks_nothing():
    bring(MONDAY, TUESDAY, WEDNESDAY)
    assert "no longer" not in bring(TUESDAY, WEDNESDAY, THURSDAY)


def test_a_daily_file_that_is_sent_again_does_not_lack_the_next_day():
    other = MONDAY.replace(";1;", ";5;")
    bring(MONDAY, other)
    bring(TUESDAY)
    assert "no longer" not in bring(other, MONDAY)
