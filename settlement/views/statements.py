"""Statements."""

from collections.abc import Iterator

from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from contracts.tables import CONTRACT, DATE, PRICE
from foundation import clock
from foundation.exact import in_cents
from pagekit.blocks import Fact, Facts, Message
from pagekit.caching import read_only_page
from pagekit.formatting import show, with_local_dates
from pagekit.pages import download, page
from pagekit.tables import Column, Table
from settlement import labels, tables
from settlement.access import Scope, for_members
from settlement.forms import StatementFilter
from settlement.queries import statements
from settlement.queries.pending import has_late_inputs
from settlement.queries.state import Accounts, settled_through
from settlement.views.overview import nothing_settled

# A statement is printed whole, so its tables are as long as a month can be.
_WHOLE = 10_000


@for_members
@read_only_page
def statement_page(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    through = settled_through()
    form = StatementFilter(request, scope, month=f"{through or clock.today():%Y-%m}")
    (first, last), accounts = form.days(), form.accounts()
    if through is None or first > through:
        return page(request, _("Statement"), nothing_settled(through), filters=form)
    statement = statements.statement(accounts, first, last, as_issued=True)
    name, _point, file_format = request.GET.get("download", "").partition(".")
    if name == "statement":
        return download(f"statement-{first}-{statement.last}", file_format, statements.COLUMNS, statement.rows())
    # Only payments are rounded: rounded parts would not add up to the result.
    totals = [Fact(labels.SECTIONS[name], statement.total(name), "€") for name in labels.KINDS]
    totals += [Fact(labels.SECTIONS["correction"], statement.total("correction", "earlier-correction"), "€")]
    totals += [Fact(_("Result"), statement.result, "€"), Fact(_("Payments"), in_cents(statement.total("payment")), "€")]
    # The table of payments has their rounding.
    left_out = {"rounding", *(labels.KINDS if form.values()["show"] else ())}
    left_out |= {name for name, rows in statement.sections.items() if name.startswith("earlier-") and not rows}
    query = request.GET.urlencode()
    return page(
        request,
        f"{_('Statement')} · {scope.name}",
        *(Message(with_local_dates(text), warning=True) for text in _warnings(statement, accounts)),
        Facts(totals, headline=True),
        *_summaries(statement),
        *(_section(name, rows) for name, rows in statement.sections.items() if name not in left_out),
        filters=form,
        intro=f"{show(first)} \u2013 {show(statement.last)} · {', '.join(accounts.values())}",
        actions=[(f"?{query}&download=statement.{kind}", kind.upper()) for kind in ("csv", "xlsx")],
    )


def _warnings(statement: statements.Statement, accounts: Accounts) -> Iterator[str]:
    if statement.is_partial:
        yield _("The month is settled only through {day}.").format(day=show(statement.last))
    if has_late_inputs(accounts):
        if statement.is_partial:
            yield _("Late trades or revised prices are waiting. These figures may change with the next settlement.")
        else:
            yield _("Late trades or revised prices are waiting. Their corrections will be on a later statement.")
    if later := statements.later_corrections(accounts, statement.first, statement.last):
        text = _("This statement is shown as issued. Its days were corrected later, on the statements of: {days}.")
        yield text.format(days=", ".join(map(show, later)))
    yield from statement.doubts()


def _summaries(statement: statements.Statement) -> list[Table]:
    result = tables.AMOUNT.named("result", _("Result"))
    balances = [
        tables.ACCOUNT,
        tables.AMOUNT.named("opening-unpaid", _("Unpaid at the start")),
        result,
        tables.AMOUNT.named("paid", _("Paid, before rounding")),
        tables.AMOUNT.named("closing-unpaid", _("Unpaid at the end")),
        tables.AMOUNT.named("rounding", _("Rounding")),
        tables.AMOUNT.named("payments", _("Payments")),
    ]
    parts = [tables.AMOUNT.named(name, labels.SECTIONS[name]).as_minor() for name in (*labels.KINDS, "correction")]
    contracts = [tables.ACCOUNT, CONTRACT, *parts, result]
    title = _("From result to payments")
    note = _("Unpaid at the start + result - paid = unpaid at the end. Paid + rounding = payments.")
    return [
        Table("balances", balances, statement.balances, _("None."), page_size=_WHOLE, title=title, note=note),
        Table(
            "contracts", contracts, statement.by_contract(), _("None."), page_size=_WHOLE, title=_("Totals by contract")
        ),
    ]


def _section(name: str, rows: list[statements.Row]) -> Table:
    lines = [
        DATE,
        tables.ACCOUNT.as_minor(),
        CONTRACT,
        tables.QUANTITY.as_minor(),
        tables.LINE_PRICE,
        tables.LINE_AMOUNT,
    ]
    trade = [
        Column("reference", _("Trade")),
        tables.ACCOUNT,
        CONTRACT,
        tables.QUANTITY,
        PRICE,
        Column("note", _("Note"), wraps=True),
    ]
    columns = {
        **{section: [DATE, *trade] for section in ("trade", "earlier-trade", "earlier-cancellation")},
        "cascade": tables.CASCADES,
        "mark-to-market": lines,
        "delivery": lines,
        "correction": [*lines, tables.CAUSE],
        "earlier-correction": [*lines, tables.CAUSE],
        "payment": tables.PAYMENTS,
    }.get(name, tables.POSITIONS)
    return Table(name, columns, rows, _("None."), page_size=_WHOLE, title=labels.SECTIONS[name])
