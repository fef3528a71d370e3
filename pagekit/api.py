"""What the API's routes share: exact numbers, filters, paging, throttling and errors."""

import json
import time
from collections.abc import Mapping
from decimal import Decimal
from typing import IO, Any

from django.conf import settings
from rest_framework import exceptions, parsers, throttling
from rest_framework.request import Request
from rest_framework.response import Response

from foundation.errors import Refusal
from foundation.messages import worded
from pagekit.audiences import ROUTE
from pagekit.throttle import client_address, is_over

_LONGEST_BODY = 10_000
_MINUTE = 60


class ExactJSONParser(parsers.BaseParser):
    """A price sent as a JSON number never passes through a float."""

    media_type = "application/json"

    def parse(
        self, stream: IO[bytes], media_type: str | None = None, parser_context: Mapping[str, object] | None = None
    ) -> Any:
        try:
            return json.loads(stream.read(_LONGEST_BODY), parse_float=Decimal, parse_constant=str)
        except (ValueError, ArithmeticError, RecursionError):
            raise exceptions.ParseError from None


class Throttle(throttling.BaseThrottle):
    """Limits the requests in each minute, for a user or else for an address."""

    def allow_request(self, request: Request, view: object) -> bool:
        client = request.user.pk or client_address(request)
        return not is_over(f"api:{client}", settings.PORTAL_API_RATE, _MINUTE)

    def wait(self) -> float:
        return _MINUTE - time.time() % _MINUTE


def handle_exception(error: Exception, context: dict[str, object]) -> Response | None:
    """Returns a refusal as status 400, and leaves other errors to the framework."""
    from rest_framework.views import exception_handler

    if isinstance(error, Refusal):
        problems = [worded(detail, ROUTE) for detail in error.details]
        return Response({"detail": worded(error.message, ROUTE), "problems": problems}, status=400)
    return exception_handler(error, context)
