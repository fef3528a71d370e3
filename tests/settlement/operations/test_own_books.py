from decimal import Decimal

import pytest

from foundation.errors import Refusal
from foundation.operations import Origin
from settlement.models import Account, Trade
from settlement.operations.trades import cancel_import, cancel_trade, import_trades
from settlement.readers.trade_table import TradeReading
from tests.support.market import (
    PRICES,
    TRADES,
    VALUES,
    D,
    attempt,
    command,
    export,
    load,
    refusal,
    settle_to,
    sums,
    table,
)

pytestmark = pytest.mark.django_db


def own_sheet(account, *rows, day="2026-01-05", mode="", **options):
    """Each row is an id, a contract, a signed quantity and a price."""
    values = [
        (n, [name, D(day), contract, *((account, "") if size > 0 else ("", account)), abs(size), price * 1000, mode])
        for n, (name, contract, size, price) in enumerate(rows, 2)
    ]
    origin = Origin("sheet", "tester", repr(values)[-64:])
    return import_trades(TradeReading(values, one_sided=True), origin, **{"create_accounts": True} | options)


def live():
    return sorted(
        (r["account"], r["trade_id"], r["price"])
        for r in export("trades")
        if not r["cancelled"] and r["account"] != "CCP"
    )


def accounts(*codes):
    return dict(Account.objects.filter(code__in=codes).values_list("pk", "code"))


def test_two_firms_can_both_have_a_trade_17():
    own_sheet("A", ("17", "FTB YR-27", 1, 60))
    assert (own_sheet("B", ("17", "FTB YR-27", 1, 61)).added, own_sheet("A", ("17", "FTB YR-27", 1, 60)).added) == (
        1,
        0,
    )
    with pytest.raises(Refusal, match="already used"):
        own_sheet("A", ("17", "FTB YR-27", 1, 61))
    with pytest.raises(Refusal, match="A, B each have a trade 17"):
        cancel_trade("17", "Wrong", "tester")
    command("cancel_trade", "17", "--account", "b", "--reason", "Wrong")
    assert live() == [("A", "17", "60.00")]


def test_a_firms_own_side_of_a_trade_that_is_held_is_not_booked_again():
    load(table(TRADES, "T1,2026-01-05,FTB YR-27,A,B,2,60,continuous"))
    assert own_sheet("B", ("T1", "FTB YR-27", -2, 60)).unchanged == 1


class TestACancelledImport:
    WRONG = table(TRADES, "1,2026-01-05,FTB YR-27,A,,1,60,", "2,2026-01-05,FTB YR-27,A,,1,6,")

    @pytest.fixture(autouse=True)
    def cancelled(self):
        assert cancel_import(attempt(self.WRONG).files[0].source_id, "Wrong file", "tester") == 2

    def test_the_corrected_sheet_takes_the_same_ids_and_the_wrong_one_then_changes_nothing(self):
        assert load(self.WRONG.replace(",6,", ",61,")).added == 2
        assert load(self.WRONG).added == 0
        assert live() == [("A", "1", "60.00"), ("A", "2", "61.00")]

    @pytest.mark.parametrize("ending", ["", "\r\n"])
    def test_the_same_file_revives_it_only_on_request(self, ending):
        assert "--replace" in load(self.WRONG + ending).warnings[0]
        assert live() == []
        assert load(self.WRONG + ending, replace=True).added == 2


def test_a_longer_copy_does_not_revive_a_trade_that_was_cancelled_by_itself():
    own_sheet("A", ("1", "FTB YR-27", 1, 60))
    cancel_trade("1", "Wrong", "tester")
    own_sheet("A", ("1", "FTB YR-27", 1, 60), ("2", "FTB YR-27", 1, 62))
    assert live() == [("A", "2", "62.00")]


class TestAMembersUpload:
    @pytest.fixture(autouse=True)
    def own(self):
        load(table(TRADES, "17,2026-01-05,FTB YR-27,THEIRS,OTHER,1,60,", "M,2026-01-05,FTB YR-27,MINE,MINE-2,1,60,"))
        return {"own_accounts": accounts("MINE", "MINE-2")}

    def test_anothers_account_is_refused_as_one_that_does_not_exist(self, own):
        theirs, nobodys = (
            refusal(table(TRADES, f"1,2026-01-05,FTB YR-27,MINE,{code},1,60,"), **own) for code in ("THEIRS", "NOBODY")
        )
        assert theirs.replace("THEIRS", "NOBODY") == nobodys
        assert "NOBODY is not one of your accounts" in nobodys

    def test_it_holds_only_trades_with_the_clearing_house(self, own):
        assert "must be the clearing house" in refusal(table(TRADES, "1,2026-01-05,FTB YR-27,MINE,MINE-2,1,60,"), **own)
        for file in (table(PRICES, "2026-01-05,FTB YR-27,60"), table(VALUES, "2026-01-05,SPEL-BASE,60")):
            assert "You can upload trades" in refusal(file, **own)

    @pytest.mark.parametrize("trade_id", ["17", "017"])
    def test_anothers_id_passes_without_a_word(self, own, trade_id):
        outcome = load(table(TRADES, f"{trade_id},2026-01-05,FTB YR-27,MINE,,5,61,"), **own)
        assert (outcome.added, outcome.warnings) == (1, [])

    def test_anothers_import_cannot_be_cancelled(self, own):
        with pytest.raises(Refusal, match="Only an operator"):
            cancel_import(Trade.objects.first().source_id, "Mine now", "tester", **own)


class TestOpeningPositions:
    def take_over(self, *rows, day="2026-01-29"):
        return own_sheet("A", *rows, day=day, mode="opening")

    def test_they_earn_from_the_next_day_also_in_delivery(self):
        self.take_over(("P1", "FTB M Jan-26", 2, 70), ("P2", "FTB M Feb-26", -1, 60))
        load(table(PRICES, "2026-01-30,FTB M Feb-26,61"))
        load(table(VALUES, "2026-01-30,SPEL-BASE,75"))
        settle_to("2026-01-30")
        # 2 x 24 x (75 - 70), and -1 x 672 x (61 - 60).
        assert sums(export("ledger", "--account", "A"), "date", "contract") == {
            ("2026-01-30", "FTB M Jan-26"): Decimal(240),
            ("2026-01-30", "FTB M Feb-26"): Decimal(-672),
        }
        cancel_trade("P2", "Not ours", "tester")
        settle_to("2026-01-30")
        assert sums(export("ledger", "--account", "A"), "account") == {"A": Decimal(240)}
        command("verify")

    def test_a_swap_that_has_cascaded_is_held_as_its_parts_and_cancelled_as_one(self):
        for added in (1, 0):
            assert self.take_over(("P", "SPB Q1-26", 10, 50), day="2026-02-10").added == added
        settle_to("2026-02-10")
        assert [
            (row["contract"], row["cost"]) for row in export("positions", "--on", "2026-02-10", "--account", "A")
        ] == [
            ("SPB M Feb-26", "500.000"),
            ("SPB M Mar-26", "500.000"),
        ]
        cancel_trade("P", "Not ours", "tester")
        assert live() == []

    @pytest.mark.parametrize(
        ("contract", "reason"),
        [
            ("FTB Q1-26", "give FTB M Jan-26, FTB M Feb-26, FTB M Mar-26"),
            ("FTB M Dec-25", "cannot be held"),
            ("FTB M Dec-26", "cannot be held"),
        ],
    )
    def test_what_cannot_be_held_is_refused(self, contract, reason):
        with pytest.raises(Refusal, match=reason):
            self.take_over(("P", contract, 1, 50))

    def test_a_second_one_in_a_contract_and_a_price_that_is_not_the_settlement_price_are_named(self):
        load(table(PRICES, "2026-01-29,FTB M Feb-26,60"))
        assert self.take_over(("P1", "FTB M Feb-26", 1, 60)).warnings == ["Accounts created: A."]
        first, second = self.take_over(("P2", "FTB M Feb-26", 2, 59)).warnings
        assert ("not carried at their settlement price: P2" in first, "already holds" in second) == (True, True)
