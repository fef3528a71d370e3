"""What every page's frame needs: the menus, and whether this is the demo."""

from typing import Any

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from portal.assets import plotly_map_style_ids
from settlement.access import scope_of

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
_MEMBER, _OPERATIONS = ("/member/", _("Member")), ("/operations/", _("Operations"))
_SECTIONS = {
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


def site(request: HttpRequest) -> dict[str, Any]:
    user = getattr(request, "user", None)
    is_signed_in, is_operator = bool(user and user.is_authenticated), bool(user and user.is_staff)
    main = [*_PUBLIC, *[_MEMBER] * is_signed_in, *[_OPERATIONS, ("/admin/", _("Admin"))] * is_operator]
    section = request.path.split("/")[1]
    pages = [(f"/{section}/{path}", label) for path, label in _SECTIONS.get(section, ())]
    if section == "member" and is_signed_in and not is_operator and _may_trade(request):
        pages += _OWN_BOOK
    member = request.GET.get("member") if is_operator and section == "member" else None
    return {
        "is_demo": settings.PORTAL_DEMO,
        "languages": settings.LANGUAGES,
        "plotly_map_style_ids": plotly_map_style_ids,
        "main_menu": _menu(main, request.path),
        "section_menu": _menu(pages, request.path, f"?{urlencode({'member': member})}" if member else ""),
    }


def _may_trade(request: HttpRequest) -> bool:
    try:
        return scope_of(request).may_trade
    except PermissionDenied:
        return False


def _menu(entries: list[tuple[str, Any]], path: str, query: str = "") -> list[tuple[str, Any, bool]]:
    current = max(
        (url for url, _label in entries if path.startswith(url) and (url != "/" or path == "/")), key=len, default=""
    )
    return [(url + query, label, url == current) for url, label in entries]
