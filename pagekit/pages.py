"""Turns blocks into a page, or one of its tables into a download."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from functools import wraps
from typing import Any

from django.http import Http404, HttpRequest, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import render
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _
from django.utils.translation import override

from foundation.errors import Refusal
from pagekit.blocks import Block, Message, Text
from pagekit.charts import Chart
from pagekit.forms import BadFilter
from pagekit.tables import Table
from tabular import writing

View = Callable[..., HttpResponseBase]


def page(
    request: HttpRequest, title: Text, *blocks: Block | None, status: int = 200, **context: Any
) -> HttpResponseBase:
    """`context` may give an `intro`, a `filters` form, and `actions` as pairs of address and label."""
    shown = [block for block in blocks if block]
    tables = {block.name: block for block in shown if isinstance(block, Table)}
    for table in tables.values():
        table.sort(request)
    if status == 200 and (wanted := request.GET.get("download")):
        name, _point, file_format = wanted.partition(".")
        if name not in tables:
            raise Http404
        return download(name, file_format, tables[name].keys, tables[name].all_rows())
    for table in tables.values():
        table.turn_to(request)
    has_chart = any(isinstance(block, Chart) and block.has_data for block in shown)
    return render(
        request, "page.html", {"title": title, "blocks": shown, "has_chart": has_chart, **context}, status=status
    )


def download(name: str, file_format: str, columns: Sequence[str], rows: writing.Rows) -> HttpResponseBase:
    if file_format not in writing.CONTENT_TYPES:
        raise Http404

    def blocks() -> Any:
        # Files are the same in every language.
        with override("en"):
            yield from writing.write(file_format, columns, rows)

    headers = {"Content-Disposition": content_disposition_header(True, f"{name}.{file_format}")}
    return StreamingHttpResponse(blocks(), content_type=writing.CONTENT_TYPES[file_format], headers=headers)


def refused(refusal: Refusal) -> Message:
    return Message(refusal.message, refusal.details, warning=True)


def explains_refusals(view: View) -> View:
    """A refusal becomes a page that names its cause, with the filter there to correct."""

    @wraps(view)
    def wrapped(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        try:
            with override("en") if "download" in request.GET else nullcontext():
                return view(request, *args, **kwargs)
        except Refusal as refusal:
            filters = refusal.form if isinstance(refusal, BadFilter) else None
            return page(request, _("That cannot be done"), refused(refusal), status=400, filters=filters)

    return wrapped
