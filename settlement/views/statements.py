"""Statements."""

from dataclasses import dataclass, replace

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
from settlement.documents.content import Part, document
from settlement.forms import StatementFilter
from settlement.queries import statements
from settlement.queries.state import settled_through
from settlement.views.reconciliation import reconcile_page  # noqa: F401 (release 1.0.0 had it here)
from settlement.views.records import nothing_settled

# A statement is printed whole, so its tables are as long as a month can be.
_WHOLE = 10_000
_DOCUMENTS = {"statement.pdf": "pdf", "workbook.xlsx": "workbook"}


_Cells = list[tuple[str, object]]


@dataclass
class _Summary(Block):
    template = "statement/summary.html"
    warnings: list[str]
    badges: list[str]
    summary: list[Part]

    def parts(self) -> list[tuple[Part, list[_Cells], _Cells]]:
        def cells(part: Part, row: Row) -> _Cells:
            return [(column.classes, row[column.key]) for column in part.columns]

        return [(part, [cells(part, row) for row in part.rows], cells(part, part.total)) for part in self.summary]


@for_members
@read_only_page
def statement_page(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    through = settled_through()
    form = StatementFilter(request, scope, month=f"{through or clock.today():%Y-%m}", show="summary")
    (first, last), accounts = form.days(), form.accounts()
    if through is None or first > through:
        return page(request, _("Statement"), nothing_settled(through), filters=form)
    statement = statements.statement(accounts, first, last, as_issued=True)
    with_annex, stem = form.values()["show"] == "annex", f"statement-{first}-{statement.last}"
    wanted = request.GET.get("download", "")
    if kind := _DOCUMENTS.get(wanted):
        # Other downloads are the same in every language; these are for reading.
        with override(get_language_from_request(request)):
            content = files.as_file(document(statement, scope.name, accounts), kind, annex=with_annex)
        headers = {"Content-Disposition": content_disposition_header(True, f"{stem}.{files.ENDINGS[kind]}")}
        return StreamingHttpResponse([content], content_type=files.CONTENT_TYPES[kind], headers=headers)
    shown = document(statement, scope.name, accounts)
    if wanted:
        name, _point, file_format = wanted.partition(".")
        if name == "statement":
            return download(stem, file_format, statements.COLUMNS, statement.rows())
        if exact := _exact(statement).get(name):
            return download(name, file_format, *exact)
        if name == "payment":
            return download(name, file_format, [column.key for column in tables.PAYMENTS], statement.sections[name])
        return page(request, shown.title, *map(_table, (*shown.body, *shown.annex)))
    blocks = [_table(part) for part in (*shown.body, *(shown.annex if with_annex else ()))]
    for block in blocks:
        block.turn_to(request)
    badges = sorted({str(METHODS[value.method]) for value in statement.doubtful})
    query = request.GET.urlencode()
    offered = {"statement.pdf": "PDF", "workbook.xlsx": "XLSX", "statement.csv": "CSV"}
    context = {
        "title": shown.title,
        "intro": shown.subtitle,
        "filters": form,
        "actions": [(f"?{query}&download={name}", label) for name, label in offered.items()],
        "blocks": [_Summary(shown.warnings, badges, shown.summary), *blocks],
    }
    return render(request, "statement/page.html", context)


def _exact(statement: statements.Statement) -> dict[str, tuple[tuple[str, ...], list[statements.Row]]]:
    """The summary's tables before rounding."""
    balances = ("account", "opening-unpaid", "result", "paid", "closing-unpaid", "rounding", "payments")
    contracts = ("account", "contract", "mark-to-market", "delivery", "correction", "result")
    return {"balances": (balances, statement.balances), "contracts": (contracts, statement.by_contract())}


def _table(part: Part) -> Table:
    columns = [replace(column, total=column.numeric and column.key in part.total) for column in part.columns]
    return Table(part.name, columns, part.rows, _("None."), page_size=_WHOLE, title=part.title, note=part.note)
