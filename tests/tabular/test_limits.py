from datetime import date

import pytest

from benchmarks import hostile
from foundation.errors import Refusal
from settlement.models import Account
from tabular import limits
from tabular.dates import parse_date
from tabular.documents import Document
from tests.support.market import PRICES, TRADES, command, entsoe, load, refusal, settle_to, table

pytestmark = pytest.mark.django_db
TRADE = "T1,2026-01-05,FTB YR-27,A,,1,60,"
FAR = '<row r="1"><c r="A1"><v>1</v></c></row><row r="3000"><c r="ALL3000"{}</row>'


def test_the_cells_of_all_sheets_count_together_but_a_merely_formatted_one_does_not():
    assert "spans more than" in refusal(hostile.workbook([FAR.format("><v>1</v></c>")] * 2))
    sheets = Document("book", hostile.workbook([FAR.format(' s="1"/>'), FAR.format(' s="1"></c>')] * 2)).sheets
    assert [sheet.length for sheet in sheets] == [1] * 4


def test_a_workbook_that_would_exhaust_the_memory_is_refused():
    assert "too many cells or too much text" in refusal(hostile.FILES["a long note filled down"]())


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        ("a," * 300_000, "line is longer"),
        (table(TRADES, *[TRADE] * 50) + '"a\n",' * 100_000, "line is longer"),
        (table("a," * 2500), "more than 2000 columns"),
        (table(PRICES, *["2026-01-05,FTB YR-27,60"] * 400_001), "more than 400000 rows"),
        (entsoe("<a/>" * 1_000_000), "tags"),
        ('<!DOCTYPE a [<!ENTITY b "c">]>' + entsoe(), "(DTD)"),
        (table(TRADES, *["T1,2026-01-05,FTB YR-27,A,,x,60,"] * 20_000), "stopped after 10000"),
    ],
    ids=lambda value: value[:12],
)
def test_a_file_beyond_a_budget_is_told_which(content, reason):
    assert reason in refusal(content)


def test_a_members_budget_is_lower(monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 100)
    file = table(TRADES, *[TRADE] * 30)
    load(file)
    assert "more than 20 rows" in refusal(file, own_accounts=dict(Account.objects.values_list("pk", "code")))
    with limits.for_members(), pytest.raises(Refusal, match="larger than 32 MB"):
        limits.check_size(33 * limits.MEGABYTE)


def test_a_two_digit_year_lies_within_the_markets_years():
    assert (parse_date("03/02/99"), parse_date("03/02/89")) == (date(1999, 2, 3), date(2089, 2, 3))


def test_our_own_ledger_reconciles_whatever_an_accounts_code(tmp_path):
    load(table(TRADES, "T1,2026-01-05,FTB YR-27,-A,=B,1,60,"))
    load(table(PRICES, "2026-01-05,FTB YR-27,61"))
    settle_to("2026-01-05")
    command("export", "ledger", "--output", tmp_path / "ledger.csv")
    assert command("reconcile", tmp_path / "ledger.csv").count("matches") == 2
