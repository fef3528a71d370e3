"""A private route for each risk report."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any, ClassVar

from django.urls import URLPattern, path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.response import Response

from foundation.errors import Refusal
from pagekit.api_lists import Fields, Filters, WithRemarks
from pagekit.api_rows import fields_of
from risk.reports import REPORTS, Option, Question, Report
from settlement.api import AccountQuery, MemberList, PaymentQuery, PositionQuery
from settlement.queries.book import latest_close
from settlement.queries.state import settled_through
from tabular.layouts import Unclear

_QUERIES = {"on": PositionQuery, "range": PaymentQuery, "": AccountQuery}


class _ReportList(WithRemarks, MemberList):
    report: ClassVar[Report]

    def source(self, filters: Filters) -> Any:
        accounts, day = self.accounts(filters), filters.get("on") or filters.get("to") or settled_through()
        if day is None and self.report.counts_pending:
            day = latest_close()
        if day is None:
            return (
                list(self.report.rows(Question(accounts, date.min, date.min, filters))) if not self.report.when else []
            )
        asked = Question(accounts, filters.get("from", day), day, filters)
        self.remarks = asked.remarks
        return list(self.report.rows(asked))

    def handle_exception(self, exc: Exception) -> Response:
        if isinstance(exc, Unclear):
            # What a command takes as a flag, a route takes as a parameter.
            exc = Refusal(exc.message.replace(f"--{exc.asks}", f"the parameter “{exc.asks}”"))
        return super().handle_exception(exc)

    def rows(self, chosen: Sequence[Any]) -> Iterable[Any]:
        return (row._asdict() for row in chosen)


def _field(option: Option) -> Any:
    if option.default is False:
        return serializers.BooleanField(default=False, help_text=option.about)
    given: dict[str, Any] = {} if option.default is None else {"default": option.default}
    return serializers.CharField(max_length=500, help_text=option.about, **given)


def _route(name: str, report: Report) -> URLPattern:
    title = name.title().replace("-", "")
    query: type[Fields] = type(f"{title}Query", (_QUERIES[report.when],), {o.name: _field(o) for o in report.options})
    about = f"{report.about[0].upper()}{report.about[1:]}."
    members = {"report": report, "query_class": query, "serializer_class": fields_of(report.row), "__doc__": about}
    view: Any = type(title, (_ReportList,), members)
    route: URLPattern = path(f"{name}/", extend_schema(parameters=[query])(view).as_view())
    return route


routes = [_route(name, report) for name, report in REPORTS.items()]
