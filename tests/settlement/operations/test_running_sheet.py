"""A firm keeps one sheet, and brings it again and again."""

from importlib import import_module

import pytest
from django.apps import apps
from hypothesis import given
from hypothesis import strategies as st

from foundation import db
from settlement.models import Account, Amendment, Cancellation, Trade
from settlement.operations.trades import amend_trade, cancel_import, cancel_trade, enter_trade
from tabular.layouts import Choices
from tests.support.market import PRICES, TRADES, D, attempt, command, export, load, refusal, settle_to, sums, table

pytestmark = pytest.mark.django_db
UPDATE, ADD, SKIP = ({"choices": Choices(answer=answer)} for answer in ("update", "add", "skip"))


def with_ids(*rows):
    """Each row is an id, MW, a price and a state."""
    lines = ("{};05/01/2026;A;Compra;FTB Cal-27;{};{};{}".format(*row) for row in rows)
    return table("Ref;Fecha;Cartera;Sentido;Contrato;MW;Precio;Estado", *lines)


def without_ids(*rows):
    """Each row is MW, a price, and perhaps a state."""
    lines = ("05/01/2026;A;Compra;FTB Cal-27;{};{};{}".format(*row, "") for row in rows)
    return table("Fecha;Cartera;Sentido;Contrato;MW;Precio;Estado", *lines)


def live_rows(account="A"):
    return [row for row in export("trades") if row["account"] == account and not row["cancelled"]]


def live():
    return sorted((int(row["quantity"]), row["price"]) for row in live_rows())


def live_ids():
    return sorted(row["trade_id"] for row in live_rows())


def said(outcome):
    return " ".join(outcome.warnings)


def typed(trade_id, quantity, price):
    return [trade_id, D("2026-01-05"), "FTB YR-27", "A", "", quantity, price * 1000, "bilateral"]


MONDAY = with_ids(("K1", 5, 52, "Confirmada"), ("K2", 10, 57, "Confirmada"))
PLAIN = without_ids((5, 52), (10, 57))
BOOK = [(5, "52.00"), (10, "57.00")]


class TestARowMarkedCancelled:
    @pytest.mark.parametrize(
        ("first", "later"),
        [
            (MONDAY, with_ids(("K1", 5, 52, "Confirmada"), ("K2", 10, 57, "Anulada"))),
            (MONDAY, with_ids(("K1", 5, 52, "Confirmada"), ("K2", "", "", "Caducada"))),
            (PLAIN, without_ids((5, 52), (10, 57, "Anulada"))),
            (PLAIN, without_ids((10, 57, "Anulada"))),
            (PLAIN, without_ids((5, 52), (10, 58, "Anulada"))),
            (MONDAY, with_ids(("K1", 5, 52, "Confirmada")) + "K2;;;;;;;Anulada\n"),
        ],
    )
    def test_it_is_a_question_and_update_cancels_its_trade_once(self, first, later):
        load(first)
        for options in ({}, ADD):
            assert "is live; --update cancels it" in refusal(later, **options)
        assert live() == BOOK
        assert load(later, **UPDATE).cancelled == 1
        assert (load(later).changes, load(first).changes, live()) == (0, 0, [(5, "52.00")])

    def test_what_the_trade_earned_is_reversed(self):
        load(MONDAY)
        load(table(PRICES, "2026-01-05,FTB YR-27,51"))
        settle_to("2026-01-05")
        load(MONDAY.replace("57;Confirmada", "57;Anulada"), **UPDATE)
        settle_to("2026-01-05")
        assert sums(export("ledger", "--account", "A"), "account") == {"A": 5 * 8760 * (51 - 52)}

    def test_of_two_equal_fills_only_one_goes(self):
        load(without_ids((5, 52), (5, 52)))
        later = without_ids((5, 52, "Anulada"), (5, 52))
        assert (load(later, **UPDATE).cancelled, load(later, **UPDATE).changes, live()) == (1, 0, [(5, "52.00")])

    def test_a_row_that_replaces_it_under_the_same_id_amends_the_trade(self):
        load(MONDAY)
        load(with_ids(("K2", 10, 57, "Anulada"), ("K2", 10, 56, "Confirmada")), **UPDATE)
        assert live() == [(5, "52.00"), (10, "56.00")]

    def test_it_never_takes_another_brokers_trade_with_the_same_id(self):
        load(with_ids((1, 5, 52, "")))
        other = with_ids((1, 2, 40, "")).replace("Cal-27", "Q2-26").replace("05/01", "06/01")
        load(other, **ADD)
        for cancelled in (1, 0):
            assert load(other.replace(";40;", ";40;Anulada"), **UPDATE).cancelled == cancelled
        assert live() == [(5, "52.00")]

    def test_a_trade_that_stands_as_traded_and_as_cancelled_is_refused(self):
        assert "both as traded and as cancelled" in refusal(with_ids(("K1", 5, 52, "Filled"), ("K1", 5, 52, "Anulada")))
        assert load(with_ids(("K1", 5, 52, "Working"), ("K1", 5, 52, "Filled"))).added == 1


class TestIdsThatComeAndGo:
    def test_a_sheet_that_gains_ids_gives_them_to_its_trades(self):
        load(PLAIN)
        assert "same terms as the trade" in refusal(MONDAY)
        assert load(MONDAY, **UPDATE).revised == 2
        assert (live_ids(), load(MONDAY).changes, load(PLAIN).changes, live()) == (["K1", "K2"], 0, 0, BOOK)

    def test_a_sheet_that_loses_ids_is_asked_about_once_and_the_trades_keep_them(self):
        load(MONDAY)
        assert "--update" in refusal(PLAIN)
        load(PLAIN, **UPDATE)
        assert (load(without_ids((5, 52), (10, 57), (1, 60))).added, Cancellation.objects.count()) == (1, 0)
        assert live_ids()[:2] == ["K1", "K2"]

    def test_ids_of_the_firms_own_that_differ_are_other_trades(self):
        load(MONDAY)
        outcome = load(with_ids(("K3", 5, 52, "")))
        assert (outcome.added, "have the same terms: K3 = K1" in said(outcome)) == (1, True)

    def test_a_typed_trade_that_comes_in_a_sheet_is_not_doubled(self):
        load(with_ids(("K2", 10, 57, "")))
        enter_trade(typed("W260105-AB12CD", 5, 52), "tester", one_sided=True)
        assert "W260105-AB12CD" in refusal(MONDAY)
        load(MONDAY, **UPDATE)
        assert (live_ids(), live()) == (["K1", "K2"], BOOK)

    def test_a_typed_trade_that_resembles_a_held_one_is_booked_with_a_warning(self):
        load(MONDAY)
        outcome = enter_trade(typed("W260105-AB12CD", 5, 53), "tester", one_sided=True)
        assert (outcome.added, "booked beside it: K1." in said(outcome)) == (1, True)

    @pytest.mark.parametrize("seller", ["", "B"])
    def test_a_firms_own_sheet_after_the_two_sided_table_keeps_the_counterparty(self, seller):
        rows = (f"T{n},2026-01-05,FTB YR-27,A,{seller},{size},{price},auction" for n, (size, price) in enumerate(BOOK))
        load(table(TRADES, *rows))
        later = without_ids((5, 52), (10, 58))
        assert "--update" in refusal(later)
        load(later, **UPDATE)
        assert (load(later).changes, live_ids(), live()) == (0, ["T0", "T1"], [(5, "52.00"), (10, "58.00")])
        assert [row["mode"] for row in live_rows(seller or "CCP")] == ["auction", "auction"]

    def test_a_member_cannot_amend_a_trade_with_another_member_nor_learn_who_that_is(self):
        load(table(TRADES, "K1,2026-01-05,FTB YR-27,A,SECRET,5,52,"), "secret.csv")
        own = {"own_accounts": dict(Account.objects.filter(code="A").values_list("pk", "code"))}
        changed = with_ids(("K1", 5, 40, ""))
        (asked,) = attempt(changed, **own).files
        assert "secret" not in f"{asked.refusal} {asked.questions}".lower()
        assert "Only an operator" in refusal(changed, **own, **UPDATE)
        assert "Only an operator" in refusal(with_ids(("K1", 5, 52, "Anulada")), **own, **UPDATE)


class TestAMendedRow:
    @pytest.mark.parametrize(
        ("first", "later"),
        [(PLAIN, without_ids((5, 52), (10, 53))), (MONDAY, with_ids(("K1", 5, 52, ""), ("K2", 10, 53, "")))],
    )
    def test_it_is_a_question_that_shows_what_changed(self, first, later):
        load(first)
        assert "Price: 53.00 where 57.00 is held" in refusal(later)
        assert (load(later, **SKIP).skipped, live()) == (1, BOOK)
        assert (load(later, **UPDATE).revised, live()) == (1, [(5, "52.00"), (10, "53.00")])
        # The earlier file undoes nothing, unless that is asked for.
        assert (load(later).changes, load(first).changes) == (0, 0)
        assert (load(first, **UPDATE).revised, live()) == (1, BOOK)

    def test_add_books_only_that_row_and_only_once(self):
        load(PLAIN, "monday.csv")
        for added in (1, 0):
            assert load(without_ids((5, 52), (10, 53)), "tuesday.csv", **ADD).added == added
        assert live() == [(5, "52.00"), (10, "53.00"), (10, "57.00")]

    def test_a_new_row_that_is_like_a_row_still_in_the_sheet_is_no_question(self):
        load(PLAIN)
        assert load(without_ids((10, 58), (5, 52), (10, 57))).added == 1

    def test_each_row_can_have_its_own_answer(self, tmp_path):
        load(PLAIN)
        (tmp_path / "sheet.csv").write_text(without_ids((5, 51), (10, 58)))
        command("import_files", tmp_path / "sheet.csv", "--update", "--row", "3=add")
        assert live() == [(5, "51.00"), (10, "57.00"), (10, "58.00")]

    def test_the_likeliest_trade_is_the_one_amended(self):
        load(without_ids((10, 40), (10, 57)))
        load(without_ids((10, 58)), **UPDATE)
        assert live() == [(10, "40.00"), (10, "58.00")]

    def test_an_order_that_fills_further_is_the_same_trade(self):
        header = "Date,Book,Side,Contract,Qty,Price,Filled Qty,Avg Fill Price"
        order = "2026-01-05,A,Buy,FTB YR-27,10,58"
        load(table(header, f"{order},4,57.4"))
        assert "--update" in refusal(table(header, f"{order},10,57.46"))
        load(table(header, f"{order},10,57.46"), **UPDATE)
        assert live() == [(10, "57.46")]

    def test_the_trade_that_a_corrected_side_leaves_behind_is_named(self):
        load(PLAIN, "monday.csv")
        (left,) = (row["trade_id"] for row in live_rows() if row["quantity"] == "10")
        outcome = load(PLAIN.replace("Compra;FTB Cal-27;10", "Venta;FTB Cal-27;10"), "tuesday.csv")
        assert f"are no longer in it: {left}." in said(outcome)

    def test_a_strip_is_amended_whole(self):
        strip = with_ids(("P", 1, 50, "")).replace("Cal-27", "PPA 27/31")
        load(strip)
        load(strip.replace(";50;", ";51;"), **UPDATE)
        assert live() == [(1, "51.00")] * 5

    def test_an_id_twice_in_the_file_is_still_refused(self):
        load(MONDAY)
        assert "already used" in refusal(with_ids(("K1", 5, 52, ""), ("K1", 5, 53, "")), **UPDATE)


class TestTwoBrokersFiles:
    @pytest.mark.parametrize(("titles", "between"), [("Date", " "), ("Date,Time", ",")])
    def test_equal_fills_at_different_times_are_asked_about(self, titles, between):
        def fills(*times):
            rows = (f"2026-01-05{between}{time},A,Buy,FTB Cal-27,5,52" for time in times)
            return table(f"{titles},Account,Side,Contract,MW,Price", *rows)

        load(fills("10:05:30"), "one.csv")
        assert load(fills("10:05"), "saved again.csv").changes == 0
        assert "Time of day: 15:40 where 10:05:30 is held" in refusal(fills("15:40"), "other.csv")
        for added in (1, 0):
            assert load(fills("15:40"), "other.csv", **ADD).added == added
        assert (load(fills("15:40", "10:05:30")).changes, live()) == (0, [(5, "52.00")] * 2)
        assert len(set(live_ids())) == 2

    def test_without_times_the_row_is_named_and_can_be_added_once(self):
        load(without_ids((5, 52), (1, 40), (2, 41)), "one.csv")
        other = without_ids((5, 52), (7, 60))
        outcome = load(other, "other.csv")
        assert (outcome.added, "another file, and were not booked again: line 2." in said(outcome)) == (1, True)
        for added in (1, 0):
            assert load(other, "other.csv", **ADD).added == added
        assert live().count((5, "52.00")) == 2

    def test_in_a_later_copy_only_a_named_row_is_added(self):
        load(PLAIN, "monday.csv")
        assert "later copy" in said(load(PLAIN + "\n", "tuesday.csv", **ADD))
        assert load(PLAIN + "\n", "tuesday.csv", choices=Choices(rows={"2": "add"})).added == 1


class TestOpeningPositions:
    TRADE = table("Date,Account,Side,Contract,MW,Price", "2025-12-15,A,Buy,FTB Q1-26,10,60")
    POSITION = table("date,account,contract,quantity,price", "2026-01-20,A,FTB M Feb-26,10,62")

    def as_positions(self, answer=""):
        return {"choices": Choices(kind="positions", answer=answer)}

    def test_a_trade_behind_a_position_is_a_question(self):
        load(self.POSITION, **self.as_positions())
        assert "already holds what was traded" in refusal(self.TRADE)
        assert [load(self.TRADE, **answer).added for answer in (SKIP, UPDATE, ADD)] == [0, 0, 1]

    def test_a_position_over_a_trade_that_has_cascaded_is_a_question(self):
        load(self.TRADE)
        for answer in ("", "update"):
            assert "already holds this contract" in refusal(self.POSITION, **self.as_positions(answer))
        assert load(self.POSITION, **self.as_positions("add")).added == 1

    def test_a_later_report_of_the_same_positions_is_a_question(self):
        load(self.POSITION, **self.as_positions())
        assert "already holds" in refusal(self.POSITION.replace("01-20", "01-27"), **self.as_positions())

    @pytest.mark.parametrize(("row", "held"), [("12,63", ["12"]), ("-10,62", ["-10"]), ("0,62", [])])
    def test_a_corrected_position_is_a_question(self, row, held):
        load(self.POSITION, **self.as_positions())
        corrected = self.POSITION.replace("10,62", row)
        assert "--update" in refusal(corrected, **self.as_positions())
        load(corrected, **self.as_positions("update"))
        assert ["-" * (each["side"] == "sell") + each["quantity"] for each in live_rows()] == held
        assert load(corrected, **self.as_positions()).changes == 0

    def test_later_trades_other_contracts_and_closed_trades_are_not(self):
        load(self.TRADE + "2025-12-16,A,Sell,FTB Q1-26,10,61\n")
        load(self.POSITION, **self.as_positions())
        later = self.TRADE.replace("2025-12-15", "2026-01-21").replace("Q1-26", "Feb-26")
        assert (load(later).added, load(self.TRADE.replace("Q1", "Q2")).added) == (1, 1)


class TestCancellingAnImport:
    def test_it_takes_amended_trades_too(self):
        source = attempt(MONDAY).files[0].source_id
        amend_trade(Trade.objects.get(trade_id="K2"), typed("K2-b", 10, 56), "Typo", "tester")
        load(with_ids(("K1", 6, 52, ""), ("K9", 1, 60, "")), **UPDATE)
        assert (cancel_import(source, "Wrong file", "tester"), live_ids()) == (2, ["K9"])
        assert load(MONDAY).added == 0
        assert load(MONDAY.replace(";52;", ";53;")).added == 2

    @pytest.mark.parametrize("ids", [("1", "2"), ("", "")])
    def test_the_same_file_with_a_corrected_role_is_booked_whole(self, ids):
        rows = (f"{ids[0]},2026-01-05,A,FTB Q2-26,2,50", f"{ids[1]},2026-01-05,A,SPB Q2-26,3,51")
        sheet = table("Id,Date,Account,Contract,Volume,Price", *rows)
        wrong, right = (Choices(roles={"Volume": role}) for role in ("quantity", "mw"))
        cancel_import(attempt(sheet, choices=wrong).files[0].source_id, "Wrong unit", "tester")
        assert load(sheet, choices=right).added == 2
        assert (load(sheet, choices=wrong).changes, live()) == (0, [(2, "50.00"), (30, "51.00")])

    def test_a_trade_that_was_cancelled_by_itself_stays_cancelled(self):
        source = attempt(MONDAY).files[0].source_id
        cancel_trade("K2", "Never done", "tester")
        cancel_import(source, "Wrong file", "tester")
        load(MONDAY.replace(";52;", ";53;"))
        assert live() == [(5, "53.00")]


DEALS = st.tuples(st.integers(1, 3), st.integers(50, 52))
EDITS = st.tuples(st.sampled_from(["add", "size", "price", "cancel"]), st.integers(0, 9), DEALS)


@given(st.lists(DEALS, min_size=1, max_size=3), st.lists(EDITS, max_size=4))
def test_a_sheet_with_ids_that_is_brought_after_each_edit_is_the_book(deals, edits):
    rows = [[f"K{n}", size, price, ""] for n, (size, price) in enumerate(deals)]
    with db.writing(dry_run=True):
        load(with_ids(*rows))
        for edit, place, (size, price) in edits:
            row = rows[place % len(rows)]
            if edit == "add":
                rows.append([f"K{len(rows)}", size, price, ""])
            else:
                column, value = {"size": (1, size), "price": (2, price), "cancel": (3, "Anulada")}[edit]
                row[column] = value
            load(with_ids(*rows), **UPDATE)
        assert live() == sorted((size, f"{price}.00") for _id, size, price, state in rows if not state)


def test_an_amendment_that_version_1_1_stored_is_linked_by_the_migration():
    source = attempt(MONDAY).files[0].source_id
    amend_trade(Trade.objects.get(trade_id="K2"), typed("K2-b", 10, 56), "Typo", "tester")
    cancel_trade("K1", "Never done", "tester")
    enter_trade(["other", D("2026-01-05"), "FTB YR-28", "A", "", 1, 50_000, ""], "tester")
    Amendment.objects.all().delete()
    import_module("settlement.migrations.0011_earlier_amendments").link_amendments(apps, None)
    assert (cancel_import(source, "Wrong file", "tester"), live_ids()) == (1, ["other"])
