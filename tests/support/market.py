"""Small inputs, and short ways to load them and to read results back."""

import csv
import io
import re
import zipfile
from collections import Counter
from datetime import date
from decimal import Decimal

import pytest
import xlsxwriter
from django.core.management import call_command

from contracts.models import Notice
from pagekit import registry
from portal import notices
from portal.importing.files import entry_of
from portal.importing.importer import Options, import_files
from portal.management.commands.export import Command as ExportCommand
from settlement.operations.settling import settle
from tests.support.processes import ROOT
from tests.support.snapshots import shared_market

D = date.fromisoformat
TRADES = "trade_id,trade_date,contract,buyer,seller,quantity,price,mode"
PRICES = "date,contract,price"
VALUES = "date,index,value"
QUOTES = "hub,trade_date,first_delivery_day,last_delivery_day,price"
EXAMPLE = ROOT / "docs" / "example"
_EXPORT_PARSERS = {}


def shared_folder():
    if not (ROOT.parent / "shared" / "data").exists():
        pytest.skip("the publishers' real files (../shared) are not here")
    return ROOT.parent / "shared"


def table(header, *rows):
    return "\n".join([header, *rows]) + "\n"


def attempt(content, name="file", **options):
    """Imports one file, and gives the report."""
    content = content.encode() if isinstance(content, str) else content
    return import_files([entry_of(name, content)], Options("tester", **{"create_accounts": True} | options))


def load(content, name="file", **options):
    """Imports one file that must be taken. Its outcome gets the indexes' warnings too."""
    report = attempt(content, name, **options)
    assert not report.refused, report.refused[0].refusal
    report.files[0].outcome.warnings += report.indexes.warnings
    return report.files[0].outcome


def refusal(content, name="file", **options):
    (file,) = attempt(content, name, **options).files
    assert file.refusal, f"taken as {file.headline()}"
    return str(file.refusal)


def omie(day, spain, portugal=None):
    rows = zip(portugal or spain, spain, strict=True)
    lines = [f"{day.replace('-', ';')};{n};{pt};{es};" for n, (pt, es) in enumerate(rows, 1) if es is not None]
    return "\r\n".join(["MARGINALPDBC;", *lines, "*", ""])


def spot(day, prices, zone="ES"):
    return table(f"date,period,{zone}", *(f"{day},{n},{p}" for n, p in enumerate(prices, 1) if p is not None))


def entsoe_series(start, end, points, *, zone="10YFR-RTE------C", minutes=60, curve="A01", more=""):
    points = points if isinstance(points, dict) else dict(enumerate(points, 1))
    listed = "".join(
        f"<Point><position>{n}</position><price.amount>{p}</price.amount></Point>" for n, p in points.items()
    )
    return (
        f"<TimeSeries><in_Domain.mRID>{zone}</in_Domain.mRID><currency_Unit.name>EUR</currency_Unit.name>{more}"
        f"<price_Measure_Unit.name>MWH</price_Measure_Unit.name><curveType>{curve}</curveType><Period><timeInterval>"
        f"<start>{start}Z</start><end>{end}Z</end></timeInterval><resolution>PT{minutes}M</resolution>{listed}"
        "</Period></TimeSeries>"
    )


def entsoe(*series):
    return (
        f'<Publication_MarketDocument xmlns="urn:x:7:3"><type>A44</type>{"".join(series)}</Publication_MarketDocument>'
    )


def workbook(**sheets):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "dd/mm/yyyy", "in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return file.getvalue()


def mibgas(*rows):
    """Each row is the trading day, product, first and last delivery day, reference price and last price."""
    header = ["Trading day", "Product", "First Day Delivery", "Last Day Delivery"]
    header += ["Reference Price\n[EUR/MWh]", "Last Price\n[EUR/MWh]"]
    typed = [[D(traded), product, D(first), D(last), *prices] for traded, product, first, last, *prices in rows]
    return workbook(**{"Trading Data PVB-TTF": [header], "Trading Data PVB&VTP": [header, *typed]})


def omip_workbook(day, *prices):
    rows = [["", name, *[""] * 8, price] for name, price in prices]
    return workbook(**{"OMIP Daily": [*[[]] * 4, ["", "", "", "", D(day)], *[[]] * 5, *rows]})


def zipped(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


class _Export(ExportCommand):
    """Its parser has a branch for every table, and takes longer to build than most exports take."""

    def create_parser(self, *arguments, **options):
        # A test may declare a table of its own.
        names = tuple(registry.all_tables())
        if names not in _EXPORT_PARSERS:
            _EXPORT_PARSERS[names] = super().create_parser(*arguments, **options)
        return _EXPORT_PARSERS[names]


def command(name, *arguments):
    output = io.StringIO()
    call_command(_Export() if name == "export" else name, *map(str, arguments), stdout=output, stderr=io.StringIO())
    return output.getvalue()


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def text_of(response):
    assert response.status_code == 200
    return " ".join(re.sub(r"<script.*?</script>|<[^>]+>", " ", response.text, flags=re.S).split())


def export(*arguments):
    return rows_of(command("export", *arguments))


def published(day):
    return {row["index"]: row["value"] for row in export("indexes", "--from", day, "--to", day)}


def publication(day, index):
    """Value, revision and method."""
    (row,) = (row for row in export("indexes", "--from", day, "--to", day) if row["index"] == index)
    return row["value"], int(row["revision"]), row["method"]


def sums(rows, *keys):
    totals = Counter()
    for row in rows:
        totals[tuple(row[key] for key in keys) if len(keys) > 1 else row[keys[0]]] += Decimal(row["amount_eur"] or 0)
    return {key: total for key, total in totals.items() if total}


def settle_to(day):
    settled = settle(D(day))
    settled.refuse_if_blocked()
    return settled


@shared_market
def load_worked_example():
    for file in sorted(EXAMPLE.glob("*.csv")):
        load(file.read_bytes(), file.name)


@shared_market
def settled_worked_example():
    load_worked_example()
    settle_to("2026-02-01")


def draft(first, number="1/2026", *, days=(), limits=(), margin_ranges=(), listing_rules=(), **fields):
    notice = Notice.objects.create(number=number, in_force_from=D(first), **{"title": "A notice"} | fields)
    for day, is_open in days:
        notice.days.create(day=D(day), is_open=is_open)
    for product, tenor, move in limits:
        notice.limits.create(product_id=product, tenor=tenor, largest_move=move)
    for index, size in margin_ranges:
        notice.margin_ranges.create(index=index, price_range=size)
    for rule in listing_rules:
        notice.listing_rules.create(**rule)
    return notice


def publish(*arguments, **effects):
    notice = draft(*arguments, **effects)
    notices.publish(notice, "tester")
    notice.refresh_from_db()
    return notice
