"""Declarations of tables, which `risk/data_tables.py` gathers."""
