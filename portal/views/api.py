"""The API's route for each declared table."""

from django.urls import URLPattern, path
from django.utils.module_loading import import_string

from pagekit.api_tables import OperatorTableList, TableList, view_of
from pagekit.registry import Access, all_tables
from settlement.api import MemberTableList

_BASES = {Access.PUBLIC: TableList, Access.MEMBERS: MemberTableList, Access.OPERATORS: OperatorTableList}


def table_routes() -> list[URLPattern]:
    """Returns a route for each table, open to those whom the table is for."""
    routes = []
    for table in all_tables().values():
        view = import_string(table.route.view) if table.route.view else view_of(table, _BASES[table.access])
        routes.append(path(f"{table.route_name}/", view.as_view()))
    return routes
