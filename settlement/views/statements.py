"""A statement on the page, and as files."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from django.http import HttpRequest, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import render
from django.utils.http import content_disposition_header
from django.utils.translation import get_language_from_request, override
from django.utils.translation import gettext as _

from foundation import clock
from indexes.labels import METHODS
from pagekit.blocks import Block
from pagekit.caching import read_only_page
from pagekit.pages import download, page
from pagekit.tables import Row, Table
from settlement import tables
from settlement.access import Scope, for_members
from settlement.documents import files
from settlement.documents.content import document
from settlement.documents.parts import Document, Fact, Part
from settlement.documents.sections import TRADE_SECTIONS
from settlement.forms import StatementFilter
from settlement.queries import statements
from settlement.queries.state import settled_through
from settlement.views.reconciliation import reconcile_page
from settlement.views.records import nothing_settled

# Kept for the promise to programs written against version 1.0: `reconcile_page`.
__all__ = ["reconcile_page", "statement_page"]

# A statement is printed whole, so its tables are as long as a month can be.
_WHOLE = 10_000
# Until every line is asked for, a very long list of trades is paged, to keep the page quick.
_TRADES_A_PAGE = 200
# By the name that the address gives, the format of each file that is made for reading.
_DOCUMENTS = {"statement.pdf": "pdf", "workbook.xlsx": "workbook"}
_DOWNLOAD_LABELS = {"statement.pdf": "PDF", "workbook.xlsx": "XLSX", "statement.csv": "CSV"}
_BALANCE_COLUMNS = ("account", "opening-unpaid", "result", "paid", "closing-unpaid", "rounding", "payments")
_CONTRACT_COLUMNS = ("account", "contract", "mark-to-market", "delivery", "correction", "result")


class _Cell(NamedTuple):
    classes: str
    value: object


class _Panel(NamedTuple):
    part: Part
    rows: list[list[_Cell]]
    total: list[_Cell]


@dataclass
class _Summary(Block):
    template = "statement/summary.html"
    facts: Sequence[Fact]
    warnings: list[str]
    badges: list[str]
    summary: list[Part]

    def parts(self) -> list[_Panel]:
        """Returns each part with its cells, for the template."""
        panels = []
        for whole_part in self.summary:
            part = replace(whole_part, columns=whole_part.shown_columns())
            rows = [_cells(part, row) for row in part.rows]
            panels.append(_Panel(part, rows, _cells(part, part.total)))
        return panels


def _cells(part: Part, row: Row) -> list[_Cell]:
    return [_Cell(column.classes, row[column.key]) for column in part.columns]


@for_members
@read_only_page
def statement_page(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    """Shows the statement of a month or a day as it was issued, or sends it as a file."""
    through = settled_through()
    form = StatementFilter(request, scope, month=f"{through or clock.today():%Y-%m}", show="summary")
    first, last = form.days()
    accounts = form.accounts()
    if through is None or first > through:
        return page(request, _("Statement"), nothing_settled(through), filters=form)
    statement = statements.deferred_statement(accounts, first, last, as_issued=True)
    with_annex = form.values()["show"] == "annex"

    file_name = request.GET.get("download", "")
    if file_format := _DOCUMENTS.get(file_name):
        # Other downloads are the same in every language; these are for reading.
        with override(get_language_from_request(request)):
            content = files.as_file(document(statement, scope.name, accounts), file_format, annex=with_annex)
        return _attachment(content, _file_stem(statement), file_format)
    if file_name:
        return _table_download(request, file_name, statement, document(statement, scope.name, accounts))
    contents = document(statement, scope.name, accounts, with_annex=with_annex)
    return _on_screen(request, form, statement, contents, with_annex=with_annex)


def _file_stem(statement: statements.Statement) -> str:
    return f"statement-{statement.first}-{statement.last}"


def _attachment(content: bytes, stem: str, file_format: str) -> HttpResponseBase:
    headers = {"Content-Disposition": content_disposition_header(True, f"{stem}.{files.ENDINGS[file_format]}")}
    return StreamingHttpResponse([content], content_type=files.CONTENT_TYPES[file_format], headers=headers)


def _table_download(
    request: HttpRequest, file_name: str, statement: statements.Statement, contents: Document
) -> HttpResponseBase:
    name, _point, file_format = file_name.partition(".")
    if name == "statement":
        return download(_file_stem(statement), file_format, statements.COLUMNS, statement.rows())
    # These two are the summary's tables before rounding.
    if name == "balances":
        return download(name, file_format, _BALANCE_COLUMNS, statement.balances)
    if name == "contracts":
        return download(name, file_format, _CONTRACT_COLUMNS, statement.by_contract())
    if name == "payment":
        keys = [column.key for column in tables.PAYMENTS]
        return download(name, file_format, keys, statement.sections[name])
    # `page` finds the table that the address names.
    every_table = [_table(part) for part in (*contents.body, *contents.annex)]
    return page(request, contents.title, *every_table)


def _on_screen(
    request: HttpRequest,
    form: StatementFilter,
    statement: statements.Statement,
    contents: Document,
    *,
    with_annex: bool,
) -> HttpResponseBase:
    part_tables = [_table(part) for part in (*contents.body, *contents.annex)]
    for table in part_tables:
        if table.name in TRADE_SECTIONS and not with_annex:
            table.page_size = _TRADES_A_PAGE
        table.turn_to(request)
    badges = sorted({str(METHODS[value.method]) for value in statement.doubtful})
    query = request.GET.urlencode()
    context = {
        "title": contents.title,
        "intro": contents.subtitle,
        "filters": form,
        "actions": [(f"?{query}&download={name}", label) for name, label in _DOWNLOAD_LABELS.items()],
        "blocks": [_Summary(contents.facts, contents.warnings, badges, contents.summary), *part_tables],
    }
    return render(request, "statement/page.html", context)


def _table(part: Part) -> Table:
    columns = []
    for column in part.columns:
        has_total = column.numeric and column.key in part.total
        columns.append(column if column.total == has_total else replace(column, total=has_total))
    return Table(part.name, columns, part.rows, _("None."), page_size=_WHOLE, title=part.title, note=part.note)
