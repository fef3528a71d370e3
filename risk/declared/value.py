"""The tables of a profile's fair price."""

from pagekit.registry import DataTable

TABLES: tuple[DataTable, ...] = ()
