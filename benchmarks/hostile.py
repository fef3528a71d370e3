"""Files that are built to exhaust memory: each must be refused or read quickly, and in under 500 MB."""

import io
import zipfile
from collections.abc import Callable, Iterable
from datetime import UTC, datetime, timedelta

from benchmarks.harness import Bench, measure

_MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_TRADES = "trade_id,trade_date,contract,buyer,seller,quantity,price\n"


def _zipped(parts: dict[str, str]) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return file.getvalue()


def workbook(sheets: list[str], note: str = "x") -> bytes:
    """Returns a workbook. Each sheet is the XML of its rows; `note` is shared string 0."""
    listed = ""
    links = ""
    worksheets = {}
    for number, rows in enumerate(sheets, 1):
        listed += f'<sheet name="S{number}" sheetId="{number}" r:id="r{number}"/>'
        links += f'<Relationship Id="r{number}" Type="{_RELATIONS}/worksheet" Target="worksheets/{number}.xml"/>'
        worksheets[f"xl/worksheets/{number}.xml"] = f"<worksheet {_MAIN}><sheetData>{rows}</sheetData></worksheet>"
    main = f'<Relationship Id="r" Type="{_RELATIONS}/officeDocument" Target="xl/workbook.xml"/>'
    parts = {
        "_rels/.rels": f"<Relationships>{main}</Relationships>",
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_RELATIONS}"><sheets>{listed}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": f"<Relationships>{links}</Relationships>",
        "xl/sharedStrings.xml": f"<sst {_MAIN}><si><t>{note}</t></si></sst>",
    }
    return _zipped(parts | worksheets)


def _table(header: str, rows: Iterable[str]) -> bytes:
    return (header + "".join(f"{row}\n" for row in rows)).encode()


def _quarters(count: int) -> Iterable[str]:
    start = datetime(2000, 1, 1, tzinfo=UTC)
    for quarter in range(count):
        moment = start + timedelta(minutes=15 * quarter)
        hour = quarter // 4
        yield f"{moment:%Y-%m-%dT%H:%M}Z,{hour % 9000 / 100}"


_FAR = '<row r="1"><c r="A1"><v>1</v></c></row><row r="29000"><c r="ALL29000"><v>1</v></c></row>'
FILES: dict[str, Callable[[], bytes]] = {
    "a far cell on each of three sheets": lambda: workbook([_FAR] * 3),
    "a long note filled down": lambda: workbook(['<row><c t="s"><v>0</v></c></row>' * 70_000], "x" * 32_000),
    "cells without addresses": lambda: workbook(
        ["<row>" + "<c><v>1</v></c>" * 16_000 + "</row>" + "<row><c><v>1</v></c></row>" * 900_000]
    ),
    "a workbook of five million cells": lambda: workbook([("<row>" + "<c><v>1.5</v></c>" * 40 + "</row>") * 120_000]),
    "sheets of wide headers": lambda: workbook(
        [("<row>" + '<c t="s"><v>0</v></c>' * 200 + "</row>") * 40] * 10, "Jan-27"
    ),
    "200 MB in one line": lambda: b"a," * 100_000_000,
    "150 MB in one line": lambda: b"a," * 75_000_000,
    "one row over a million lines": lambda: _TRADES.encode() + b"1,1\n" * 50 + (b'"a\n",' + b"bc," * 40) * 1_000_000,
    "two million spot prices": lambda: _table("time,ES\n", _quarters(2_000_000 - 1)),
    "spot prices just within their budget": lambda: _table("time,ES\n", _quarters(599_000)),
    "two million bad trades": lambda: _table(_TRADES, (f"{n},2026-01-05,x,A,,1,1" for n in range(1_999_000))),
    "a flat XML of 100 MB": lambda: b"<Publication_MarketDocument>" + b"<a/>" * 25_000_000,
    "a flat XML just within its budget": lambda: b"<Publication_MarketDocument>" + b"<a>12345678</a>" * 499_000,
    "JSON of small objects": lambda: b"[" + b'{"a":1.5},' * 740_000 + b"{}]",
    "a zip of 1 GB of zeros": lambda: _zipped({str(n): "0" * 100_000_000 for n in range(10)}),
}


def write(path: str, name: str) -> None:
    """Writes one of `FILES`."""
    with open(path, "wb") as file:
        file.write(FILES[name]())


def hostile_files(bench: Bench) -> None:
    """Prints the time and memory that importing each of `FILES` takes."""
    for name in FILES:
        portal = bench.new(like=bench.empty())
        file = bench.folder / "hostile"
        # Written by another process: a child's peak memory starts from its parent's.
        script = f"from benchmarks.hostile import write; write({str(file)!r}, {name!r})"
        measure(portal, portal.program[0], "-c", script)
        run = measure(portal, *portal.program, "import_files", file, may_refuse=True)
        size = f"{file.stat().st_size / 1000:,.0f} kB"
        cost = f"{run.seconds:.1f} s, peak {run.megabytes:.0f} MB (under 500 MB)"
        print(f"{name} ({size}): {cost}. {run.refusal[:70]}", flush=True)
        portal.remove()
