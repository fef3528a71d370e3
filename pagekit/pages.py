"""Turns blocks into a page, or one of its tables into a download."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from functools import wraps

from django.http import Http404, HttpRequest, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import render
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _
from django.utils.translation import override

from foundation.errors import Refusal
from foundation.messages import Text
from pagekit.blocks import Block, Message
from pagekit.charts import Chart
from pagekit.forms import BadFilter
from pagekit.tables import Table
from tabular import writing

View = Callable[..., HttpResponseBase]


def page(
    request: HttpRequest, title: Text, *blocks: Block | None, status: int = 200, **context: object
) -> HttpResponseBase:
    """Returns a page of the blocks that are not None, or the download of the table that the address names.

    `context` may give an `intro`, a `filters` form, and `actions` as pairs of address and label.
    """
    present = [block for block in blocks if block]
    tables = {block.name: block for block in present if isinstance(block, Table)}
    for table in tables.values():
        table.sort(request)

    file_name = request.GET.get("download")
    if file_name and status == 200:
        name, _point, file_format = file_name.partition(".")
        if name not in tables:
            raise Http404
        return download(name, file_format, tables[name].keys, tables[name].all_rows())

    for table in tables.values():
        table.turn_to(request)
    has_chart = any(isinstance(block, Chart) and block.has_data for block in present)
    values = {"title": title, "blocks": present, "has_chart": has_chart, **context}
    return render(request, "page.html", values, status=status)


def download(name: str, file_format: str, columns: Sequence[str], rows: writing.Rows) -> HttpResponseBase:
    """Returns the rows as a file, which is written while it is sent."""
    if file_format not in writing.CONTENT_TYPES:
        raise Http404

    def blocks() -> Iterator[bytes]:
        # Files are the same in every language.
        with override("en"):
            yield from writing.write(file_format, columns, rows)

    headers = {"Content-Disposition": content_disposition_header(True, f"{name}.{file_format}")}
    return StreamingHttpResponse(blocks(), content_type=writing.CONTENT_TYPES[file_format], headers=headers)


def refused(refusal: Refusal) -> Message:
    """Returns the block that shows a refusal."""
    return Message(refusal.message, refusal.details, warning=True)


def explains_refusals(view: View) -> View:
    """Returns the view, with each refusal turned into a page that names its cause and offers the filter to correct."""

    @wraps(view)
    def wrapped(request: HttpRequest, *args: object, **kwargs: object) -> HttpResponseBase:
        language = override("en") if "download" in request.GET else nullcontext()
        try:
            with language:
                return view(request, *args, **kwargs)
        except Refusal as refusal:
            filters = refusal.form if isinstance(refusal, BadFilter) else None
            return page(request, _("That cannot be done"), refused(refusal), status=400, filters=filters)

    return wrapped
