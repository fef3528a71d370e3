"""Declarations of tables, which `settlement/data_tables.py` gathers."""
