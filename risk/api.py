"""The risk tables' routes, as version 1.1.0 offered them."""

from django.urls import path

from pagekit.api_tables import view_of
from risk.data_tables import TABLES
from settlement.api import MemberTableList

# Kept for the promise to programs written against version 1.1.
routes = [path(f"{table.route_name}/", view_of(table, MemberTableList).as_view()) for table in TABLES]
