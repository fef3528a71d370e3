"""Serves a public table as one whole file."""

from django.http import HttpRequest, HttpResponseBase
from django.urls import URLPattern, path

from pagekit.caching import read_only_page
from pagekit.pages import View, download
from pagekit.registry import Asked, DataTable, all_tables


def file_view(table: DataTable) -> View:
    """Returns the view of a table's public file."""
    file = table.file
    assert file, f"The table {table.name} has no public file."

    @read_only_page
    def whole_file(request: HttpRequest, file_format: str) -> HttpResponseBase:
        form = file.form(request)
        first, last = form.days()
        asked = Asked({}, first, last, table.with_defaults(form.values()))
        stem = file.stem(asked) if file.stem else table.name
        return download(stem, file_format, table.columns, table.read(asked))

    return whole_file


def file_routes() -> list[URLPattern]:
    """Returns a route for each table that has a public file."""
    routes = []
    for table in all_tables().values():
        if table.file:
            address = f"files/{table.name}.<slug:file_format>"
            routes.append(path(address, file_view(table), name=table.file.url_name or f"{table.name}-file"))
    return routes
