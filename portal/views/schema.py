"""The API's schema. It depends only on the code and the language, so each process makes it once."""

from typing import NamedTuple

from django.http import HttpResponse, HttpResponseBase
from django.urls import URLResolver, get_resolver
from django.utils.translation import get_language
from drf_spectacular.utils import extend_schema
from drf_spectacular.views import SpectacularJSONAPIView
from rest_framework.request import Request
from rest_framework.response import Response


class _Copy(NamedTuple):
    content: bytes | str
    disposition: str


# By routes, language and media type.
_copies: dict[tuple[URLResolver, str | None, str], _Copy] = {}


class Schema(SpectacularJSONAPIView):
    @extend_schema(exclude=True)
    def get(self, request: Request) -> HttpResponseBase:
        renderer = request.accepted_renderer
        # A client can vary these without end, so such answers are not kept.
        if request.query_params or request.accepted_media_type != renderer.media_type:
            return self._afresh(request)
        key = get_resolver(), get_language(), renderer.media_type
        if key not in _copies:
            made = self._afresh(request)
            content = renderer.render(made.data, renderer.media_type, self.get_renderer_context())
            _copies[key] = _Copy(content, made["Content-Disposition"])
        copy = _copies[key]
        return HttpResponse(copy.content, renderer.media_type, headers={"Content-Disposition": copy.disposition})

    def _afresh(self, request: Request) -> Response:
        response: Response = super().get(request)  # type: ignore[no-untyped-call]
        return response
