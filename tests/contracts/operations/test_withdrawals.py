import pytest
from django.core.management import CommandError
from django.db import IntegrityError

from contracts.models import SettlementPrice
from contracts.operations.withdrawals import undo_prices, withdraw_price
from contracts.queries.market import current_market
from contracts.queries.prices import latest_price_day, price_history, prices_on
from foundation import db
from foundation.errors import Refusal
from foundation.models import AuditEntry, Source
from tests.support.market import PRICES, D, command, export, load, table

pytestmark = pytest.mark.django_db
DAY = D("2026-01-05")


def file(name, *, replace=False, **months):
    rows = (f"{DAY},FTB M {month}-26,{price}" for month, price in months.items())
    return load(table(PRICES, *rows), name, replace=replace)


def held():
    return {row["contract"][6:9]: float(row["price"]) for row in export("prices")}


def undo(name):
    return undo_prices(Source.objects.get(name=name).pk, "wrong column", "tester")


def test_a_withdrawn_price_is_no_price_but_stays_in_the_history():
    file("a", Feb=50)
    mark, market = db.last_id(SettlementPrice), current_market()
    assert "Withdrew FTB M Feb-26, 2026-01-05: 50.00" in command(
        "withdraw_price", "SWB Feb-26", DAY, "--reason", "typo"
    )
    assert (held(), prices_on(DAY), latest_price_day(DAY)) == ({}, {}, None)
    assert price_history(market, market.named("FTB M Feb-26")) == {}
    assert prices_on(DAY, up_to_id=mark) == {"FTB M Feb-26": 50_000}
    history = SettlementPrice.objects.order_by("pk").values_list("revision", "price", "reason")
    assert list(history) == [(1, 50, ""), (2, None, "typo")]
    assert AuditEntry.objects.get(action="withdraw-price").detail == "FTB M Feb-26, 2026-01-05: 50.00; typo"
    command("verify")


@pytest.mark.parametrize(
    ("name", "reason", "refusal"),
    [
        ("FTB M Mar-26", "typo", "has no settlement price on 2026-01-05"),
        ("FTB M Apr-26", "typo", "has no settlement price on 2026-01-05"),
        ("FTB M Feb-26", " ", "Give a reason"),
        ("FTB PPA 27/31", "typo", "Withdraw the price of the year"),
        ("February", "typo", "no contract name"),
    ],
)
def test_what_cannot_be_withdrawn_is_refused(name, reason, refusal):
    file("a", Feb=50, Apr=40)
    withdraw_price("FTB M Apr-26", DAY, "typo", "tester")
    with pytest.raises(Refusal, match=refusal):
        withdraw_price(name, DAY, reason, "tester")
    assert held() == {"Feb": 50}


def test_the_database_refuses_a_first_revision_without_a_price():
    file("a", Feb=50)
    with pytest.raises(IntegrityError):
        SettlementPrice.objects.update(price=None, reason="typo")


def test_a_withdrawn_price_comes_back_only_with_replace():
    file("a", Feb=50)
    withdraw_price("FTB M Feb-26", DAY, "typo", "tester")
    assert "come back only with --replace" in file("a", Feb=50).warnings[0]
    assert file("b", Feb=50, Mar=45).withheld == 1
    assert held() == {"Mar": 45}
    file("a", Feb=50, replace=True)
    assert held() == {"Feb": 50, "Mar": 45}


@pytest.mark.parametrize("name", ["FTB M Feb-26", "SWB M Feb-26"])
def test_a_right_price_after_a_withdrawal_is_a_new_revision(name):
    file("a", Feb=50)
    withdraw_price("FTB M Feb-26", DAY, "typo", "tester")
    load(table(PRICES, f"{DAY},{name},55"))
    assert [(row["price"], row["revision"]) for row in export("prices")] == [("55.00", "3")]


def test_undoing_puts_back_withdraws_and_leaves_what_was_changed_since():
    file("a", Feb=50, Jun=30)
    file("wrong", Feb=60, Mar=61, Apr=62, May=63, Jun=30)
    file("later", Apr=42)
    withdraw_price("FTB M May-26", DAY, "typo", "tester")
    undoing = undo("wrong")
    assert held() == {"Feb": 50, "Apr": 42, "Jun": 30}
    assert (undoing.restored, undoing.withdrawn) == (1, 1)
    assert undoing.left == [
        "FTB M Apr-26 on 2026-01-05 was revised since, by later.",
        "FTB M May-26 on 2026-01-05 was withdrawn since.",
    ]
    assert SettlementPrice.objects.count() == 2 + 4 + 1 + 1 + 2
    assert "wrong: 1 put back, 1 withdrawn, 2 left; wrong column" in AuditEntry.objects.get(action="undo-prices").detail
    with pytest.raises(Refusal, match="already undone"):
        undo("wrong")
    command("verify")


@pytest.mark.parametrize("order", ["bc", "cb"])
def test_two_wrong_files_can_be_undone_in_either_order(order):
    file("a", Feb=50)
    file("b", Feb=60, Mar=60)
    file("c", Feb=70, Mar=70)
    for name in order:
        undo(name)
    assert held() == {"Feb": 50}
    command("verify")


def test_an_undone_file_comes_back_only_with_replace_however_it_is_saved():
    file("a", Feb=50)
    file("wrong", Feb=60, Mar=61)
    undo("wrong")
    assert file("again", Feb=60, Mar=61).withheld == 2
    assert file("saved again", Mar="61.00", Feb="60.00").withheld == 2
    assert held() == {"Feb": 50}
    file("meant", Feb=60, Mar=61, replace=True)
    assert held() == {"Feb": 60, "Mar": 61}


def test_the_corrected_file_may_repeat_the_prices_that_were_right():
    file("wrong", Feb=500, Mar=45)
    undo("wrong")
    outcome = file("corrected", Feb=50, Mar=45)
    assert held() == {"Feb": 50, "Mar": 45}
    assert "repeats these prices of that file. (FTB M Mar-26, 2026-01-05: 45.00)" in outcome.warnings[0]


def test_the_command_finds_the_file_by_name_or_number_and_never_guesses():
    file("prices.csv", Feb=50)
    assert "withdrawn: 1" in command("undo_prices", "some/folder/prices.csv", "--reason", "r", "--dry-run")
    file("prices.csv", Feb=60)
    with pytest.raises(CommandError, match="Several imports"):
        command("undo_prices", "prices.csv", "--reason", "r")
    with pytest.raises(CommandError, match=r"No import called other\.csv"):
        command("undo_prices", "other.csv", "--reason", "r")
    assert "Prices put back: 1" in command("undo_prices", db.last_id(Source), "--reason", "r")
    assert held() == {"Feb": 50}


def test_a_corrected_file_does_not_put_an_undone_price_over_a_later_one():
    file("wrong", Feb=500, Mar=45)
    file("later", Mar=46)
    undo("wrong")
    assert file("corrected", Feb=50, Mar=45).withheld == 1
    assert held() == {"Feb": 50, "Mar": 46}
