"""The table of results."""

from pagekit.registry import (
    Access,
    Asked,
    DataTable,
    Route,
)
from settlement.declared.common import FOR_A_DAY_OR_MONTH, WARNINGS, unmarked_days_of
from settlement.queries.positions import (
    require_settled,
)
from settlement.queries.results import ResultRow, result_rows


def _results(asked: Asked) -> list[ResultRow]:
    require_settled(asked.last)
    asked.remarks.extend(unmarked_days_of(asked))
    return result_rows(asked.accounts, asked.first, asked.last)


RESULTS = DataTable(
    name="results",
    about="a day's result: price move, new trades, delivery and corrections",
    access=Access.MEMBERS,
    row=ResultRow,
    rows=_results,
    when=FOR_A_DAY_OR_MONTH,
    warnings=WARNINGS,
    route=Route(about="A day's result by account and contract, split four ways. It adds up to that day's ledger."),
)
