"""The journal, on the worked example of docs/settlement.md and on random markets."""

from collections import Counter
from decimal import Decimal

import pytest
from hypothesis import given, settings

from foundation import db
from foundation.errors import Refusal
from foundation.models import AuditEntry
from settlement.models import Member, Membership
from settlement.operations.ledger_codes import set_ledger_codes
from settlement.queries.journal import journal, ledger_codes
from settlement.queries.state import all_accounts
from settlement.queries.statement_sums import sums_of
from settlement.queries.statements import statement
from settlement.rules.journal import Earned, Purpose, result_entries
from tests.settlement.queries.test_issued import JANUARY, settle_second_of_february
from tests.settlement.test_identities import DAYS, SEEDS, RandomMarket
from tests.support.market import TRADES, VALUES, D, export, load, rows_of, settle_to, table, text_of

DECEMBER = (D("2025-12-01"), D("2025-12-31"))
RESULTS = (Purpose.MARK_GAINS, Purpose.MARK_LOSSES, Purpose.DELIVERY_GAINS, Purpose.DELIVERY_LOSSES)


def lines(*arguments):
    columns = ("entry", "ledger_code", "debit_eur", "credit_eur", "description")
    return [" | ".join(row[column] for column in columns) for row in export("journal", *arguments)]


def test_the_days_cents_add_up_to_the_month_rounded_once():
    # Three days of 0.0040 are 0.0120, which is one cent. The total first reaches half a cent on the second day.
    days = [Earned(D(f"2026-01-0{day}"), "SPB", True, False, 40) for day in (1, 2, 3)]
    (entry,) = result_entries(days)
    assert entry.day == D("2026-01-02")
    assert [(line.purpose, line.cents) for line in entry.postings] == [("UNPAID", 1), ("DELIVERY-GAINS", -1)]


def test_a_futures_marks_and_payments_are_entries_of_their_days(worked_example):
    assert lines("--month", "2025-12", "--account", "FUTURE") == [
        "FUTURE-20251229-R | UNPAID | 8760.00 | 0.00 | Result of the day",
        "FUTURE-20251229-R | MARK-GAINS | 0.00 | 8760.00 | Mark to market of FPB",
        "FUTURE-20251230-R | UNPAID | 144.00 | 0.00 | Result of the day",
        "FUTURE-20251230-R | MARK-GAINS | 0.00 | 144.00 | Mark to market of FPB",
        "FUTURE-20251230-P | BANK | 8760.00 | 0.00 | Payment received",
        "FUTURE-20251230-P | UNPAID | 0.00 | 8760.00 | Payment received",
        "FUTURE-20251231-P | BANK | 144.00 | 0.00 | Payment received",
        "FUTURE-20251231-P | UNPAID | 0.00 | 144.00 | Payment received",
    ]
    assert lines("--on", "2026-01-02", "--account", "FUTURE") == [
        "FUTURE-20260102-R | UNPAID | 120.00 | 0.00 | Result of the day",
        "FUTURE-20260102-R | DELIVERY-GAINS | 0.00 | 120.00 | Delivery of FPB",
        "FUTURE-20260102-P | UNPAID | 480.00 | 0.00 | Payment made",
        "FUTURE-20260102-P | BANK | 0.00 | 480.00 | Payment made",
    ]


@pytest.mark.django_db
def test_the_clearing_house_is_left_out_unless_it_is_asked_for():
    load(table(TRADES, "T1,2026-01-29,SPB D Sa31Jan-26,A,CCP,1,60.00,bilateral"))
    load(table(VALUES, "2026-01-31,PTEL-BASE,70"))
    settle_to("2026-01-31")
    assert {row["account"] for row in export("journal", "--month", "2026-01")} == {"A"}
    assert {row["account"] for row in export("journal", "--month", "2026-01", "--account", "CCP")} == {"CCP"}


def test_a_correction_is_entered_on_the_day_that_books_it(worked_example):
    january = lines("--month", "2026-01")
    load(table(VALUES, "2026-01-01,PTEL-BASE,52"))
    settle_second_of_february()
    assert lines("--month", "2026-01") == january
    assert lines("--on", "2026-02-02", "--account", "SWAP") == [
        "SWAP-20260202-R | UNPAID | 48.00 | 0.00 | Result of the day",
        "SWAP-20260202-R | DELIVERY-GAINS | 0.00 | 48.00 | Correction of earlier deliveries of SPB",
        "SWAP-20260202-P | BANK | 10560.00 | 0.00 | Payment received",
        "SWAP-20260202-P | UNPAID | 0.00 | 10560.00 | Payment received",
    ]


@pytest.mark.django_db
def test_the_months_last_entry_holds_what_rounding_left_unpaid():
    # Each day earns 0.004, which its payment rounds to nothing. The result of 0.008 is one cent that is never paid.
    days = ("Tu27Jan-26", "We28Jan-26")
    load(table(TRADES, *(f"T{n},2026-01-26,FST D {day},A,B,1,0.100,bilateral" for n, day in enumerate(days))))
    load(table("date,contract,price", *(f"2026-01-26,FST D {day},0.100" for day in days)))
    load(table("date,contract,price", "2026-01-27,FST D We28Jan-26,0.100"))
    load(table(VALUES, "2026-01-27,PVBES-TTF,0.104", "2026-01-28,PVBES-TTF,0.104"))
    settle_to("2026-01-30")
    earned = [
        "A-20260128-R | UNPAID | 0.01 | 0.00 | Result of the day",
        "A-20260128-R | DELIVERY-GAINS | 0.00 | 0.01 | Delivery of FST",
    ]
    assert lines("--month", "2026-01", "--account", "A") == earned
    settle_to("2026-01-31")
    assert lines("--month", "2026-01", "--account", "A") == [
        *earned,
        "A-20260131-X | ROUNDING | 0.01 | 0.00 | Rounding of the month",
        "A-20260131-X | UNPAID | 0.00 | 0.01 | Rounding of the month",
    ]


def test_a_month_that_is_not_settled_whole_says_so_and_one_not_begun_is_refused(worked_example):
    found = journal(all_accounts(), D("2026-02-01"), D("2026-02-28"))
    assert "settled only through 2026-02-01" in found.remarks[0]
    with pytest.raises(Refusal, match="2026-03-01 is not settled yet"):
        journal(all_accounts(), D("2026-03-01"), D("2026-03-31"))


def test_each_firm_has_its_own_codes(worked_example):
    codes = {Purpose.UNPAID: "559.0", Purpose.DELIVERY_LOSSES: "6633", Purpose.BANK: ""}
    set_ledger_codes(Member.objects.get(code="SWAP"), codes, "clerk")
    assert [line for line in lines("--on", "2026-01-01") if not line.startswith("SELLER")] == [
        "FUTURE-20260101-R | DELIVERY-LOSSES | 480.00 | 0.00 | Delivery of FPB",
        "FUTURE-20260101-R | UNPAID | 0.00 | 480.00 | Result of the day",
        "SWAP-20260101-R | 6633 | 240.00 | 0.00 | Delivery of SPB",
        "SWAP-20260101-R | 559.0 | 0.00 | 240.00 | Result of the day",
    ]
    (remark,) = journal(all_accounts(), D("2026-01-01"), D("2026-01-01")).remarks
    assert "Some lines of FUTURE, SELLER have a word" in remark
    assert AuditEntry.objects.latest("pk").detail == "SWAP: UNPAID=559.0, DELIVERY-LOSSES=6633"


def test_whoever_keeps_the_book_sets_the_codes_on_a_page(worked_example, member):
    clerk = member("SWAP")
    assert clerk.post("/member/journal/codes/", {"BANK": "572"}).status_code == 403
    assert "/journal/codes/" not in clerk.get("/member/journal/").text
    Membership.objects.filter(user=clerk.user).update(may_trade=True)
    assert clerk.post("/member/journal/codes/?member=FUTURE", {"BANK": "572"}).status_code == 403

    refused = clerk.post("/member/journal/codes/", {"BANK": "=572", "DELIVERY-GAINS": "07633"})
    assert "starts with a letter or a digit" in text_of(refused)
    assert 'value="07633"' in refused.text
    assert ledger_codes("SWAP") == {}

    clerk.post("/member/journal/codes/", {"DELIVERY-GAINS": " 07633 "})
    shown = text_of(clerk.get("/member/journal/?month=2026-01"))
    assert "07633 Gains on delivery 10,800.00" in shown
    assert "Total 11,040.00 11,040.00" in shown
    download = clerk.get("/member/journal/?month=2026-01&download=journal.csv")
    assert rows_of(b"".join(download).decode()) == export("journal", "--month", "2026-01", "--member", "SWAP")


@pytest.mark.django_db
@given(SEEDS)
@settings(max_examples=3)
def test_after_any_corrections_the_entries_balance_and_agree_with_the_statement(seed):
    market = RandomMarket(seed)
    with db.writing(dry_run=True):
        market.load()
        settle_to("2025-12-30")
        early = journal(all_accounts(), D("2025-12-30"), D("2025-12-30")).rows
        for day in ("2026-01-02", DAYS[-1].isoformat()):
            market.change()
            settle_to(day)
        assert journal(all_accounts(), D("2025-12-30"), D("2025-12-30")).rows == early
        for month in (DECEMBER, JANUARY):
            assert_agrees_with_the_statement(month)


def assert_agrees_with_the_statement(month):
    by_entry = Counter()
    debits = Counter()
    for row in journal(all_accounts(), *month).rows:
        assert min(row.debit_eur, row.credit_eur) == 0 < max(row.debit_eur, row.credit_eur)
        by_entry[row.entry] += row.debit_eur - row.credit_eur
        debits[row.account, row.purpose] += row.debit_eur - row.credit_eur
    assert set(by_entry.values()) == {Decimal(0)}
    for balance in sums_of(statement(all_accounts(), *month, as_issued=True)).balances:
        assert -sum(debits[balance.account, purpose] for purpose in RESULTS) == balance.result
        assert debits[balance.account, Purpose.BANK] == balance.payments
        if month == DECEMBER:
            assert debits[balance.account, Purpose.UNPAID] == balance.closing - balance.opening
