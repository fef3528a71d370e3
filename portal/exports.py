"""The declared tables of contracts, indexes and settlement, in the shape that version 1.0.0 gave them."""

# Kept for the promise to programs written against version 1.0.

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from contracts import data_tables as contract_tables
from indexes import data_tables as index_tables
from pagekit.registry import Access, Asked, DataTable, Row, as_mapping
from settlement import data_tables as settlement_tables
from settlement.queries import statements
from settlement.queries.book import Desk, desk_at
from settlement.queries.positions import Books, books, require_settled
from settlement.queries.state import Accounts
from tabular.writing import Rows


@dataclass(frozen=True)
class Request:
    first: date
    last: date
    accounts: Accounts
    by: str = "month"
    as_issued: bool = False

    @cached_property
    def statement(self) -> statements.Statement:
        """Returns the statement of these accounts and days."""
        return statements.statement(self.accounts, self.first, self.last, as_issued=self.as_issued)

    def desk(self) -> Desk:
        """Returns the accounts netted, at the close of the last day."""
        return desk_at(self.accounts, self.last)

    def books(self) -> Books:
        """Returns each account's positions at the close of the last day, which must be settled."""
        require_settled(self.last)
        return books(self.accounts, self.last)


@dataclass(frozen=True)
class Export:
    about: str
    columns: Sequence[str]
    rows: Callable[[Request], Rows]
    by_account: bool = True


def as_rows(rows: Iterable[Row]) -> Rows:
    """Returns named rows as mappings."""
    return map(as_mapping, rows)


def _as_export(table: DataTable) -> Export:
    def rows(request: Request) -> Rows:
        options = table.with_defaults({"by": request.by, "as_issued": request.as_issued})
        return table.read(Asked(request.accounts, request.first, request.last, options))

    return Export(table.about, table.columns, rows, by_account=table.access is Access.MEMBERS)


_TABLES = (*contract_tables.TABLES, *index_tables.TABLES, *settlement_tables.TABLES)
EXPORTS = {table.name: _as_export(table) for table in _TABLES}
