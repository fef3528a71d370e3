"""What the API's routes share: exact numbers, filters, paging, throttling and errors."""

import json
import time
from decimal import Decimal
from typing import Any

from django.conf import settings
from rest_framework import exceptions, parsers, throttling
from rest_framework.request import Request
from rest_framework.response import Response

from foundation.errors import Refusal
from foundation.messages import worded
from pagekit.audiences import ROUTE
from pagekit.throttle import client_address, is_over


class ExactJSONParser(parsers.BaseParser):
    """A price sent as a JSON number never passes through a float."""

    media_type = "application/json"

    def parse(self, stream: Any, media_type: str | None = None, parser_context: Any = None) -> Any:
        try:
            return json.loads(stream.read(10_000), parse_float=Decimal, parse_constant=str)
        except (ValueError, ArithmeticError, RecursionError):
            raise exceptions.ParseError from None


class Throttle(throttling.BaseThrottle):
    def allow_request(self, request: Request, view: Any) -> bool:
        return not is_over(f"api:{request.user.pk or client_address(request)}", settings.PORTAL_API_RATE, 60)

    def wait(self) -> float:
        return 60 - time.time() % 60


def handle_exception(error: Exception, context: Any) -> Response | None:
    from rest_framework.views import exception_handler

    if isinstance(error, Refusal):
        problems = [worded(detail, ROUTE) for detail in error.details]
        return Response({"detail": worded(error.message, ROUTE), "problems": problems}, status=400)
    return exception_handler(error, context)
