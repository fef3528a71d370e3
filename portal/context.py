"""What every page's frame needs: the menus, and whether this is the demo."""

from collections.abc import Sequence
from typing import NamedTuple

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from foundation.messages import Text
from portal.assets import plotly_map_style_ids
from settlement.access import scope_of

# An address and its label.
_Link = tuple[str, Text]


class _MenuItem(NamedTuple):
    url: str
    label: Text
    is_current: bool


_PUBLIC = (
    ("/", _("Dashboard")),
    ("/products/", _("Products")),
    ("/contracts/", _("Contracts")),
    ("/curves/", _("Forward curves")),
    ("/indexes/", _("Indexes")),
    ("/calendar/", _("Calendar")),
    ("/notices/", _("Notices")),
    ("/downloads/", _("Downloads")),
)
_MEMBER = ("/member/", _("Member"))
_FOR_OPERATORS = (("/operations/", _("Operations")), ("/admin/", _("Admin")))
_SECTIONS = {
    "curves": (("", _("Contracts")), ("hourly/", _("Hourly curve"))),
    "indexes": (("", _("History")), ("heat-map/", _("Heat map")), ("capture/", _("Solar against base"))),
    "member": (
        ("", _("Overview")),
        ("positions/", _("Positions")),
        ("results/", _("Results")),
        ("risk/", _("Risk")),
        ("profiles/", _("Hedging")),
        ("trades/", _("Trades")),
        ("ledger/", _("Ledger")),
        ("payments/", _("Payments")),
        ("statement/", _("Statement")),
        ("reconcile/", _("Reconciliation")),
    ),
    "operations": (
        ("", _("Overview")),
        ("start/", _("Start")),
        ("upload/", _("Upload")),
        ("imports/", _("Imports")),
        ("prices/", _("Settlement prices")),
        ("backup/", _("Backup values")),
        ("corrections/", _("Corrections")),
        ("trades/", _("Trades")),
        ("limit/", _("Exceptional limit")),
    ),
}
_OWN_BOOK = (
    ("/member/trades/new/", _("New trade")),
    ("/member/upload/", _("Upload")),
    ("/member/imports/", _("Imports")),
)


def site(request: HttpRequest) -> dict[str, object]:
    """Returns the values that every page's frame is drawn from."""
    # A request that was refused early has no user.
    user = getattr(request, "user", None)
    is_signed_in = bool(user and user.is_authenticated)
    is_operator = bool(user and user.is_staff)
    return {
        "is_demo": settings.PORTAL_DEMO,
        "languages": settings.LANGUAGES,
        "plotly_map_style_ids": plotly_map_style_ids,
        "main_menu": _main_menu(request, is_signed_in=is_signed_in, is_operator=is_operator),
        "section_menu": _section_menu(request, is_signed_in=is_signed_in, is_operator=is_operator),
    }


def _main_menu(request: HttpRequest, *, is_signed_in: bool, is_operator: bool) -> list[_MenuItem]:
    links: list[_Link] = list(_PUBLIC)
    if is_signed_in:
        links.append(_MEMBER)
    if is_operator:
        links += _FOR_OPERATORS
    return _menu(links, request.path)


def _section_menu(request: HttpRequest, *, is_signed_in: bool, is_operator: bool) -> list[_MenuItem]:
    section = request.path.removeprefix("/").partition("/")[0]
    links: list[_Link] = [(f"/{section}/{path}", label) for path, label in _SECTIONS.get(section, ())]
    query = ""
    if section == "member" and is_operator:
        # An operator stays with the chosen member from page to page.
        if member := request.GET.get("member"):
            query = "?" + urlencode({"member": member})
    elif section == "member" and is_signed_in and _may_trade(request):
        links += _OWN_BOOK
    return _menu(links, request.path, query)


def _may_trade(request: HttpRequest) -> bool:
    try:
        return scope_of(request).may_trade
    except PermissionDenied:
        return False


def _menu(links: Sequence[_Link], path: str, query: str = "") -> list[_MenuItem]:
    above_the_page = [url for url, _label in links if _lies_under(path, url)]
    current = max(above_the_page, key=len, default="")
    return [_MenuItem(url + query, label, url == current) for url, label in links]


def _lies_under(path: str, url: str) -> bool:
    """The front page stands only for itself."""
    return path == url if url == "/" else path.startswith(url)
