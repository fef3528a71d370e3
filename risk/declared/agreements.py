"""The tables of agreements."""

from pagekit.registry import DataTable

TABLES: tuple[DataTable, ...] = ()
