"""The table of results."""

from pagekit.registry import Access, Asked, DataTable, Paged, Route, Switch
from settlement.declared.common import FOR_A_DAY_OR_MONTH, WARNINGS, unmarked_days_of
from settlement.queries.period_results import WholeResultRow, whole_result_rows
from settlement.queries.positions import require_settled
from settlement.queries.results import ResultRow, deferred_result_rows

_UNREALISED = Switch("unrealised", "add each day's change in unrealised value, as the last column", WholeResultRow)


def _paged_results(asked: Asked) -> Paged:
    require_settled(asked.last)
    asked.remarks.extend(unmarked_days_of(asked))
    if not asked.is_on(_UNREALISED.name):
        return Paged(deferred_result_rows(asked.accounts, asked.first, asked.last), iter)
    rows, remarks = whole_result_rows(asked.accounts, asked.first, asked.last)
    asked.remarks.extend(remarks)
    return Paged(rows, iter)


RESULTS = DataTable(
    name="results",
    about="a day's result: price move, new trades, delivery and corrections",
    access=Access.MEMBERS,
    row=ResultRow,
    rows=lambda asked: _paged_results(asked).all_rows(),
    when=FOR_A_DAY_OR_MONTH,
    options=(_UNREALISED,),
    column_notes={
        "unrealised_change_eur": "Only with `unrealised`. It is not in the ledger. Null where a price is lacking."
    },
    warnings=WARNINGS,
    route=Route(
        about="A day's result by account and contract, split four ways. It adds up to that day's ledger.",
        paged=_paged_results,
    ),
)
