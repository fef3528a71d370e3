"""The tables of the proposal."""

from pagekit.registry import DataTable

TABLES: tuple[DataTable, ...] = ()
