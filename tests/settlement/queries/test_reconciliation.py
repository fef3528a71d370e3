from contextlib import nullcontext
from decimal import Decimal

import pytest
from django.core.management import CommandError

from settlement.queries.reconciliation import DEFAULT_TOLERANCE, reconcile
from settlement.queries.state import all_accounts
from settlement.readers import amount_table
from tabular.documents import Document
from tests.support.market import PRICES, TRADES, VALUES, command, load, settle_to, table

pytestmark = pytest.mark.usefixtures("worked_example")


def compare(content, tolerance=DEFAULT_TOLERANCE):
    rows = reconcile(amount_table.read(Document("file", content.encode())), all_accounts(), tolerance).rows
    return [(row["status"], f"{row['date']:%m-%d}", row["difference_eur"]) for row in rows]


def test_each_amount_matches_differs_or_is_on_one_side():
    content = table(
        "Data;Conta;Valor", "29/12/2025;future;8.760,00", "31/12/2025;FUTURE;5", "01/01/2026;FUTURE;-480,01"
    )
    assert compare(content) == [
        ("differs", "01-01", Decimal("-0.01")),
        ("only-reported", "12-31", 5),
        ("only-portal", "12-30", -144),
        ("matches", "12-29", 0),
    ]
    assert ("matches", "01-01", Decimal("-0.01")) in compare(content, Decimal("0.01"))


def test_by_contract_and_kind():
    rows = ["2025-12-30,FUTURE,fpb m jan-26,Mark to market,6696", "2025-12-30,FUTURE,FPB Q2-26,delivery,-6552"]
    assert [row[0] for row in compare(table("date,account,contract,kind,amount_eur", *rows))] == [
        "only-reported",
        "only-portal",
        "matches",
    ]


def test_value_dates_are_compared_with_payments():
    assert compare(table("value_date,account,amount_eur", "2026-02-02,SWAP,10560")) == [("matches", "02-02", 0)]


def test_the_command_fails_on_a_difference_and_names_a_missing_column(tmp_path):
    file = tmp_path / "reported.csv"
    file.write_text("date,account,amount_eur\n2025-12-29,FUTURE,8761\n")
    assert "matches,2025-12-29,FUTURE" in command("reconcile", file, "--tolerance", "1")
    with pytest.raises(CommandError, match="differs: 1"):
        command("reconcile", file)
    file.write_text("date,account\n")
    with pytest.raises(CommandError, match="lacks these columns: amount_eur"):
        command("reconcile", file)


@pytest.mark.parametrize(("header", "is_told"), [("date", True), ("value_date", False)])
def test_a_file_that_runs_past_the_settled_days_is_told_so(header, is_told):
    reported = amount_table.read(Document("file", f"{header},account,amount_eur\n2026-02-02,SWAP,1\n".encode()))
    assert ("runs past" in reconcile(reported, all_accounts(), DEFAULT_TOLERANCE).notes[0]) == is_told


def test_accounts_that_the_file_leaves_out_are_named():
    reported = amount_table.read(Document("file", b"date,account,amount_eur\n2025-12-29,FUTURE,8760\n"))
    assert "not compared: SELLER, SWAP." in reconcile(reported, all_accounts(), DEFAULT_TOLERANCE).notes[0]


@pytest.mark.parametrize(
    ("change", "is_waiting"),
    [
        (lambda: command("cancel_trade", "T1", "--reason", "Typed twice"), True),
        (lambda: load(table(TRADES, "T3,2025-12-29,FPB YR-26,FUTURE,SELLER,1,60,bilateral")), True),
        (lambda: load(table(PRICES, "2025-12-30,FPB Q2-26,59")), True),
        (lambda: load(table(VALUES, "2026-01-01,PTEL-BASE,52")), True),
        (lambda: command("cancel_trade", "T2", "--reason", "Another account's"), False),
        (lambda: [load(table(VALUES, f"2026-01-01,SPEL-BASE,{value}")) for value in (50, 52)], False),
    ],
    ids=["cancellation", "late trade", "price", "index", "another account", "another index"],
)
def test_amounts_do_not_agree_while_something_waits_to_be_booked(change, is_waiting, tmp_path, member):
    file = tmp_path / "reported.csv"
    file.write_text("date,account,amount_eur\n2025-12-29,FUTURE,8760\n")
    change()
    with file.open("rb") as upload:
        page = member("FUTURE").post("/member/reconcile/", {"file": upload}).text
    assert ("waiting to be booked" in page) == is_waiting
    with pytest.raises(CommandError, match="Run settle, then compare again") if is_waiting else nullcontext():
        command("reconcile", file)
    settle_to("2026-02-01")
    assert not reconcile(amount_table.read(Document.from_path(str(file))), all_accounts(), DEFAULT_TOLERANCE).is_waiting


def test_the_command_takes_what_a_banks_file_leaves_unsaid(tmp_path):
    file = tmp_path / "bank.csv"
    file.write_text("When;Text;Out;In\n02/02/2026;Swaps;;10.560,00\n02/02/2026;Monthly fee;9,00;\n")
    roles = ["--map", "When=value_date", "--map", "Out=debit", "--map", "In=credit", "--map", "Text=description"]
    others = ["--account", "SWAP", "--dates", "day-first", "--word", "fee=skip"]
    assert "matches,2026-02-02,SWAP" in command("reconcile", file, *roles, *others)
