"""The publishers' real files, and the examples that were worked out independently."""

from decimal import ROUND_HALF_UP, Decimal

import pytest

from foundation import db
from portal.importing.files import entries_at
from portal.importing.importer import Options, import_files
from tests.support.market import command, export, load, published, rows_of, sums
from tests.support.snapshots import shared_market

pytestmark = pytest.mark.django_db
KEYS = ("date", "account", "product", "kind")
GAS = ["data/mibgas/MIBGAS_Data_2024.xlsx", "data/mibgas/MIBGAS_Data_2025.xlsx", "data/ttf"]


def expected(shared, name):
    return rows_of((shared / "examples" / name).read_text())


@shared_market
def load_history(shared):
    """Every day of OMIE's and of the gas hubs that the examples use."""
    command("import_files", *(shared / path for path in ("data/omie/daily", "data/omie/missing-days.csv", *GAS)))


def test_the_contract_file(shared):
    wanted = [*expected(shared, "expected-contracts.csv"), *expected(shared, "more-products/expected-contracts.csv")]
    covered = {row["product"] for row in wanted}
    assert len(covered) == 8
    for day in {row["on"] for row in wanted}:
        rows = [tuple(row.values())[:8] for row in export("contracts", "--on", day) if row["product"] in covered]
        assert sorted(rows) == sorted(tuple(row.values())[1:] for row in wanted if row["on"] == day)


def test_month_end_prices_settle_exactly_and_marking_again_gives_the_ledger_of_every_price(shared):
    example, last = shared / "examples" / "month-end-prices", "2026-05-31"
    inputs = [example / "trades.csv", example / "settlement-prices.csv", shared / "data/omie/missing-days.csv"]
    command(
        "import_files", *inputs, *(shared / f"data/omie/daily/{year}" for year in (2025, 2026)), "--create-accounts"
    )
    with db.writing(dry_run=True):
        command("settle", "--to", last, "--without-prices")
        assert sums(export("ledger"), *KEYS) == sums(expected(shared, "month-end-prices/expected-amounts.csv"), *KEYS)
        command("import_files", shared / "data/omip")
        command("settle", "--to", last, "--mark-again")
        marked_again = sums(export("ledger"), *KEYS, "contract")
        command("verify")
    command("import_files", shared / "data/omip")
    command("settle", "--to", last)
    assert sums(export("ledger"), *KEYS, "contract") == marked_again


def test_the_indexes(shared):
    load_history(shared)
    values = {(row["date"], row["index"]): row["value"] for row in export("indexes")}
    wanted = {(row["date"], row["index"]): row["value"] for row in expected(shared, "expected-indexes.csv")}
    assert {key: values.get(key) for key in wanted} == wanted
    command("verify")


@pytest.mark.parametrize(
    ("example", "needs_history", "inputs", "last"),
    [
        ("real-prices", True, ["data/omip"], "2026-05-31"),
        ("more-products", True, [], "2025-04-30"),
        ("solar-cascade", True, [], "2025-04-30"),
        ("gas-cascade", True, [], "2025-04-30"),
        ("gas-cascade", False, ["examples/spread-index-values.csv"], "2025-04-30"),
    ],
)
def test_an_example_settles_exactly_and_the_members_page_shows_it(shared, member, example, needs_history, inputs, last):
    if needs_history:
        load_history(shared)
    own = [path for path in (shared / "examples" / example).iterdir() if not path.name.startswith("expected")]
    command("import_files", *own, *(shared / path for path in inputs), "--create-accounts")
    command("settle", "--to", last)
    wanted = expected(shared, f"{example}/expected-amounts.csv")
    assert sums(export("ledger"), *KEYS) == sums(wanted, *KEYS)
    page = member("ALBA").get("/member/ledger/", {"show": "totals", "from": last, "to": last}).text
    amounts = [Decimal(row["amount_eur"]) for row in wanted if (row["date"], row["account"]) == (last, "ALBA")]
    assert amounts
    assert all(f">{amount.quantize(Decimal('0.01'), ROUND_HALF_UP):,}<" in page for amount in amounts)
    if example == "real-prices":
        split = expected(shared, "real-prices/expected-results.csv")
        ours = [row for day in {row["date"] for row in split} for row in export("results", "--on", day)]
        for part in ("price_move_eur", "new_trades_eur", "delivery_eur"):
            totals = (
                sums((row | {"amount_eur": row[part]} for row in rows), "date", "account") for rows in (ours, split)
            )
            assert next(totals) == next(totals)


def test_a_book_taken_over_as_opening_positions_earns_the_same_from_the_next_day(shared):
    load_history(shared)
    example = shared / "examples" / "opening-positions"
    command("import_files", example / "positions.csv", "--kind", "positions", "--create-accounts")
    command("import_files", example / "trades.csv", shared / "data/omip", "--create-accounts")
    command("settle", "--to", "2026-05-31")
    wanted = [row for row in expected(shared, "real-prices/expected-amounts.csv") if row["date"] > "2026-02-10"]
    assert sums((row for row in export("ledger") if row["account"] != "CCP"), *KEYS) == sums(wanted, *KEYS)
    command("verify")


def test_our_strip_prices_are_omips_wherever_the_years_are_priced(shared):
    history = shared / "history"
    command("import_files", history / "ftb-2018-2026.csv", history / "fts-years-2025-2026.csv", shared / "data/omip")
    theirs = rows_of((history / "front-ftk-ffb-fdb-ppa-2026.csv").read_text())
    outcome = load((history / "front-ftk-ffb-fdb-ppa-2026.csv").read_bytes())
    assert outcome.added == sum("PPA" not in row["contract"] for row in theirs)
    ours = {(row["date"], row["contract"]): row["price"] for row in export("strips", "--from", "2026-01-01")}
    pairs = [(ours[key], row["price"]) for row in theirs if (key := (row["date"], row["contract"])) in ours]
    assert (len(pairs), [pair for pair in pairs if pair[0] != pair[1]]) == (146, [])


REFUSED = {
    "DE-LU_2023_other-auction.csv": "another auction",
    "ES_intraday_price.xml": "intraday",
    "PMD_20221030.txt": "mecanismo de ajuste",
    "PrecioIntra_2_20090102.txt": "intradiario",
    "day_ahead_prices_fi.xml": "10YFI",
    "BE_2025_new-layout.csv": "zone BE",
    "acknowledgement.invalidrequest.xml": "acknowledgement",
    "entsoe_SE4_2026-09-24_no_data.xml": "acknowledgement",
    "no-zone_2015.csv": "--zone",
}


def test_every_real_file_has_its_listed_outcome(shared):
    paths = [path for path in (shared / "data").iterdir() if path.is_dir()]
    files = {file.name.rpartition("/")[2]: file for file in import_files(entries_at(paths), Options("tester")).files}
    assert {name for name, file in files.items() if file.refusal} == set(REFUSED)
    for name, reason in REFUSED.items():
        assert reason in str(files[name].refusal)
    # France is blank from 21 September.
    assert files["FR_2024.csv"].outcome.blank == 102
    assert files["DE-LU_2024.csv"].outcome.blank
    assert any("needs reference prices" in text for text in files["MIBGAS_Data_2024.csv"].outcome.warnings)
    assert any("2025-06-14 is incomplete" in text for text in files["MIBEL_ano_atual_ACUM.csv"].outcome.warnings)
    assert published("2025-01-01")["PVB-ES"] == "49.280"
    assert published("2022-01-01")["PVB-ES"] == "67.930"


@pytest.mark.parametrize(
    ("one", "other", "days"),
    [
        ("omie/daily/2025/marginalpdbc_20251001.1", "omie/reports/INT_PBC_EV_H_1_01_10_2025_01_10_2025.TXT", 2),
        ("omie/daily/2022/marginalpdbc_20221030.1", "omie/reports/PrecioMD_OMIE_20223010.txt", 2),
        ("entsoe/ES_day_ahead_price.xml", "omie/daily/2025/marginalpdbc_20251001.1", 1),
        ("entsoe/DE_60M_15M_overlap.xml", "smard/Gro_handelspreise_202403010000_202603020000_Stunde.csv", 2),
        ("entsoe/FR_2024.csv", "smard/Gro_handelspreise_202403010000_202603020000_Stunde.csv", 204),
    ],
)
def test_two_readers_agree_where_their_files_overlap(shared, one, other, days):
    load((shared / "data" / one).read_bytes())
    outcome = load((shared / "data" / other).read_bytes())
    assert (outcome.unchanged, outcome.revised, outcome.withheld) == (days, 0, 0)


def test_real_settlement_prices_never_trip_the_check_on_parts(shared):
    assert load((shared / "data/omip/settlement-prices-fpb-ftb.csv").read_bytes()).warnings == []
