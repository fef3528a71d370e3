"""The statement's PDF: how its time grows with its lines."""

import time
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING

from benchmarks.harness import Bench, Measure, report

if TYPE_CHECKING:
    from settlement.documents.parts import Document

_FEW = 2_000
_MANY = 20_000
_DAY = date(2026, 1, 5)
_SCRIPT = "from benchmarks.statements import print_times; print_times()"


def long_pdf(bench: Bench) -> None:
    """Reports the processor time of a PDF with 20,000 trades and as many ledger lines, against a tenth of each."""
    output = bench.empty().run("shell", "--verbosity", "0", "--command", _SCRIPT).stdout
    few, many = (Measure(float(seconds)) for seconds in output.split())
    report("A PDF of 20,000 trades with its annex, against 2,000", [many], [few], "at most 12")


def print_times() -> None:
    """Prints the processor time of the small PDF and of the large one. It needs a process that has loaded Django."""
    from settlement.documents.pdf import pdf

    # The first PDF loads the fonts.
    pdf(_document(1))
    for count in (_FEW, _MANY):
        document = _document(count)
        started = time.process_time()
        pdf(document, annex=True)
        print(time.process_time() - started)


def _document(count: int) -> "Document":
    from settlement.documents.parts import Document
    from settlement.documents.sections import section_parts
    from settlement.queries.statement_rows import Row, Statement

    rows: list[Row] = []
    for serial in range(count):
        row: Row = {
            "date": _DAY,
            "reference": f"T{serial}",
            "account": "A",
            "contract": "FTB M Feb-26",
            "quantity": 1,
            "mwh": Decimal("672.00"),
            "price": Decimal(5000 + serial % 1000).scaleb(-2),
            "amount_eur": Decimal(serial * 137).scaleb(-4),
            "note": "",
            "index_method": "",
        }
        rows.append(row)
    parts = section_parts(Statement(_DAY, _DAY, False, {"trade": rows, "mark-to-market": rows}, []))
    return Document("Statement", str(_DAY), [], [], [parts["trade"]], [parts["mark-to-market"]])
