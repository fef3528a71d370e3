from random import Random

import pytest
from django.core.management import CommandError
from hypothesis import given, settings
from hypothesis import strategies as st

from foundation.models import AuditEntry, Source
from tabular import limits
from tests.support.market import (
    PRICES,
    QUOTES,
    TRADES,
    VALUES,
    attempt,
    command,
    entsoe,
    entsoe_series,
    export,
    mibgas,
    omie,
    omip_workbook,
    publish,
    published,
    refusal,
    spot,
    table,
    workbook,
    zipped,
)

pytestmark = pytest.mark.django_db
TRADE = table(TRADES, "T1,2026-01-05,FTB M Feb-26,A,B,1,50.5,")


def test_folders_and_zips_are_read_and_one_bad_file_does_not_stop_the_others(tmp_path):
    (tmp_path / "year.zip").write_bytes(zipped({"a/one.1": omie("2025-01-15", [1] * 24), "__MACOSX/._one.1": "x"}))
    (tmp_path / "bad.csv").write_text("<html>Service unavailable</html>")
    (tmp_path / ".DS_Store").write_text("x")
    (tmp_path / "two.anything").write_text(omie("2025-01-16", [2] * 24))
    with pytest.raises(CommandError, match="2 of 4 files were refused"):
        command("import_files", tmp_path, tmp_path / "absent.csv")
    assert [published(day)["SPEL-BASE"] for day in ("2025-01-15", "2025-01-16")] == ["1.00", "2.00"]


def test_two_revisions_of_a_day_in_one_import_end_on_the_later():
    files = {
        f"{folder}/marginalpdbc_20250115.{n}": omie("2025-01-15", [n] * 24)
        for folder, n in (("a", 1), ("b", 3), ("c", 2))
    }
    attempt(zipped(files))
    assert published("2025-01-15")["SPEL-BASE"] == "3.00"


def test_a_dry_run_reports_the_same_and_saves_nothing():
    bundle = zipped({"day": omie("2025-01-15", [1] * 24), "trades": TRADE})
    preview = attempt(bundle, dry_run=True)
    assert (export("indexes"), export("trades"), Source.objects.count(), AuditEntry.objects.count()) == ([], [], 0, 0)
    real = attempt(bundle)
    assert [(file.headline(), file.remarks) for file in real.files] == [
        (f.headline(), f.remarks) for f in preview.files
    ]
    assert real.indexes == preview.indexes


def test_prices_come_before_trades_whatever_the_order_of_the_files():
    publish("2026-01-01", limits=[("FTB", "", 1)])
    report = attempt(zipped({"a": TRADE, "b": table(PRICES, "2026-01-02,FTB M Feb-26,40")}))
    assert "limit set by notice" in str(report.refused[0].refusal)


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (
            "Data,Contrato,Comprador,Vendedor,Quantidade\n2026-01-05,FTB M Feb-26,A,B,1",
            "table of trades, but it lacks: price",
        ),
        ("date,period,Italy\n2026-01-05,1,50", "lacks: price"),
        ("date,account,amount_eur\n", "reconciled"),
        ("Dear all,\nsee attached", "cannot tell what this table is"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\r", "neither text nor a workbook"),
        (b"\xd0\xcf\x11\xe0" + b"x" * 99, "damaged"),
        (zipped({"inner.zip": zipped({"a": "b"})}), "zip inside a zip"),
        (zipped({"a": "b" * 999})[:-30], "damaged"),
    ],
)
def test_a_file_of_no_known_kind_is_told_what_it_lacks(content, reason):
    assert reason in refusal(content)


@pytest.mark.parametrize(
    ("limit", "content", "reason"),
    [
        ("FILE_BYTES", TRADE * 9, "larger than"),
        ("UNPACKED_BYTES", zipped({"a": "0" * 999}), "unpacks to more"),
        ("ROWS", TRADE * 99, "more than 100 rows"),
    ],
)
def test_a_file_past_a_limit_is_refused(monkeypatch, limit, content, reason):
    monkeypatch.setattr(limits, limit, 100)
    assert reason in refusal(content)


def test_one_far_off_cell_cannot_exhaust_the_memory():
    assert "spans more than" in refusal(workbook(Sheet=[["a"], *[[]] * 99_999, [None] * 16_000 + ["b"]]))


HOURS = [f"{hour}.25" for hour in range(24)]
SAMPLES = [
    omie("2025-01-15", HOURS),
    spot("2025-01-15", HOURS),
    entsoe(entsoe_series("2025-01-14T23:00", "2025-01-15T23:00", HOURS, curve="A03")),
    "OMIE - Mercado de electricidad;x;;15/01/2025;Precio del mercado diario;\n;1;2;\nPrecio marginal (EUR/MWh);1,5;2,5;\nEnergía;1;",
    'MTU (CET/CEST),Day-ahead Price [EUR/MWh],Currency,BZN|FR\n"15.01.2025 00:00 - 15.01.2025 01:00",1.5,EUR\n',
    "Datum von;Frankreich [€/MWh]\n15.01.2025 01:00;1,5\n15.01.2025 02:00;2,5\n",
    "Trading day;Product;First Day Delivery;Last Day Delivery;MIBGAS Daily Price\n14/01/2025;GDAES_D+1;15/01/2025;15/01/2025;4.5",
    '<input name="date" value="2026-01-05"><table><tr><td>Contract name<td>D (€/MWh)<tr><td>FTB M Feb-26<td>1.5</table>',
    TRADE,
    table(PRICES, "2026-01-05,FTB M Feb-26,50.5"),
    table(VALUES, "2026-01-05,PVB-ES,50.5"),
    table(QUOTES, "TTF,2025-01-14,2025-01-15,2025-01-15,40.5"),
    mibgas(("2025-01-14", "GDAES_D+1", "2025-01-15", "2025-01-15", 41.111, 51)),
    omip_workbook("2026-01-05", ("FTB M Feb-26", 61.25)),
    zipped({"day": omie("2025-01-15", HOURS)}),
]
JUNK = [
    b"",
    b'"',
    b";",
    b",",
    b"\n",
    b"\r",
    b"\0",
    b"\xff",
    b"-",
    b"9" * 30,
    b"1e999",
    b"NaN",
    b"<",
    b"<![",
    b"0",
    b"9999",
    "²٣".encode(),
]


@pytest.mark.parametrize("sample", SAMPLES, ids=range(len(SAMPLES)))
@given(seed=st.integers(0, 10**9))
@settings(max_examples=100)
def test_a_damaged_file_never_gives_a_traceback(sample, seed):
    chance, content = Random(seed), sample if isinstance(sample, bytes) else sample.encode()
    for _wound in range(chance.randint(1, 3)):
        start = chance.randrange(len(content) + 1)
        content = content[:start] + chance.choice(JUNK) + content[start + chance.choice([0, 1, 2, 9, 9999]) :]
    assert all(file.headline() for file in attempt(content, dry_run=True).files)


@pytest.mark.parametrize("sample", [SAMPLES[0].strip(), SAMPLES[2]], ids=["OMIE", "ENTSO-E"])
@given(share=st.floats(0, 0.999))
def test_a_download_cut_anywhere_is_refused(sample, share):
    assert attempt(sample[: int(len(sample) * share)], dry_run=True).refused


@given(st.sets(st.integers(0, 23), min_size=1, max_size=23))
def test_a_day_that_lost_rows_is_flagged_and_publishes_nothing(lost):
    report = attempt(omie("2025-01-15", [None if hour in lost else 1 for hour in range(24)]), dry_run=True)
    assert (report.files[0].outcome.incomplete, report.indexes.added) == (2, 0)
