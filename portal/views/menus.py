"""The menus: a tree of pages for each kind of reader, shown as a row for each level above the current page."""

from collections.abc import Sequence
from typing import NamedTuple

from django.http import HttpRequest
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from foundation import db
from foundation.messages import Text
from risk.models import Profile
from settlement.models import LedgerLine, Payment


class _Entry(NamedTuple):
    label: Text
    url: str
    pages: Sequence["_Entry"] = ()


class _MenuItem(NamedTuple):
    url: str
    label: Text
    is_current: bool


class Menus(NamedTuple):
    # Where the portal's name leads.
    home_url: str
    main_menu: list[_MenuItem]
    # The pages of the current entry of the row above. A row may be empty.
    section_menu: list[_MenuItem]
    page_menu: list[_MenuItem]


def _group(label: Text, *pages: _Entry) -> _Entry:
    """Returns an entry that opens the first of its pages."""
    return _Entry(label, pages[0].url, pages)


_DESK = "/member/"
# The front page leads a member to its desk, so the menu gives the dashboard's other address.
_DASHBOARD = "/dashboard/"
_PUBLIC = (
    _Entry(_("Products"), "/products/"),
    _Entry(_("Contracts"), "/contracts/"),
    _group(_("Forward curves"), _Entry(_("Contracts"), "/curves/"), _Entry(_("Hourly curve"), "/curves/hourly/")),
    _group(
        _("Indexes"),
        _Entry(_("History"), "/indexes/"),
        _Entry(_("Heat map"), "/indexes/heat-map/"),
        _Entry(_("Solar against base"), "/indexes/capture/"),
    ),
    _Entry(_("Calendar"), "/calendar/"),
    _Entry(_("Notices"), "/notices/"),
    _Entry(_("Downloads"), "/downloads/"),
)
_MARKET = _group(_("Market"), _Entry(_("Dashboard"), _DASHBOARD), *_PUBLIC)
_OWN_BOOK = (
    _Entry(_("New trade"), "/member/trades/new/"),
    _Entry(_("Upload"), "/member/upload/"),
    _Entry(_("Imports"), "/member/imports/"),
)
_OPERATIONS = _group(
    _("Operations"),
    _Entry(_("Overview"), "/operations/"),
    _Entry(_("Start"), "/operations/start/"),
    _Entry(_("Upload"), "/operations/upload/"),
    _Entry(_("Imports"), "/operations/imports/"),
    _Entry(_("Settlement prices"), "/operations/prices/"),
    _Entry(_("Backup values"), "/operations/backup/"),
    _Entry(_("Corrections"), "/operations/corrections/"),
    _Entry(_("Trades"), "/operations/trades/"),
    _Entry(_("Write a notice"), "/operations/notices/"),
    _Entry(_("Exceptional limit"), "/operations/limit/"),
)
# The pages of one row, by their routes' beginnings. An operator may open any member's without naming the member.
_ROWS: dict[str, type[LedgerLine | Payment | Profile]] = {
    "member/ledger/": LedgerLine,
    "member/payments/": Payment,
    "member/profiles/": Profile,
}


def _members_sections(own_book: Sequence[_Entry] = ()) -> list[_Entry]:
    return [
        _Entry(_("Overview"), _DESK),
        _group(
            _("Positions and trades"),
            _Entry(_("Positions"), "/member/positions/"),
            _Entry(_("Trades"), "/member/trades/"),
            *own_book,
        ),
        _group(_("Results"), _Entry(_("Results"), "/member/results/"), _Entry(_("Ledger"), "/member/ledger/")),
        _group(_("Risk and hedging"), _Entry(_("Risk"), "/member/risk/"), _Entry(_("Hedging"), "/member/profiles/")),
        _group(
            _("Cash and statements"),
            _Entry(_("Cash ahead"), "/member/cash/"),
            _Entry(_("Payments"), "/member/payments/"),
            _Entry(_("Statement"), "/member/statement/"),
            _Entry(_("Journal"), "/member/journal/"),
            _Entry(_("Reconciliation"), "/member/reconcile/"),
        ),
    ]


def menus_for(request: HttpRequest) -> Menus:
    """Returns the menus of this reader on this page."""
    # A request that was refused early has no user.
    user = getattr(request, "user", None)
    if user and user.is_staff:
        entries = [_OPERATIONS, _group(_("Member"), *_members_sections()), _MARKET, _Entry(_("Admin"), "/admin/")]
        return _menus(entries, request.path, _chosen_member(request))
    if user and user.is_authenticated:
        # Every page asks, and building the query would cost more than running it.
        for (may_trade,) in db.select("SELECT may_trade FROM settlement_membership WHERE user_id = %s", [user.pk]):
            sections = _members_sections(_OWN_BOOK if may_trade else ())
            return _menus([*sections, _MARKET], request.path)
    return _menus([_Entry(_("Dashboard"), "/"), *_PUBLIC], request.path)


def _chosen_member(request: HttpRequest) -> str:
    """Returns the code of the member whose page an operator is on, if the address shows which."""
    match = request.resolver_match
    if match and "pk" in match.kwargs:
        model = _ROWS.get(match.route.partition("<")[0])
        if model:
            rows = model.objects.filter(pk=match.kwargs["pk"])
            return rows.values_list("account__member__code", flat=True).first() or ""
    return request.GET.get("member", "")


def _menus(entries: Sequence[_Entry], path: str, member: str = "") -> Menus:
    main = _current(entries, path)
    sections = main.pages if main else ()
    section = _current(sections, path)
    pages = section.pages if section else ()
    return Menus(
        home_url=entries[0].url,
        main_menu=_row(entries, main, member),
        section_menu=_row(sections, section, member),
        page_menu=_row(pages, _current(pages, path), member),
    )


def _row(entries: Sequence[_Entry], current: _Entry | None, member: str) -> list[_MenuItem]:
    items = []
    for entry in entries:
        url = entry.url
        if member and url.startswith(_DESK):
            url += "?" + urlencode({"member": member})
        items.append(_MenuItem(url, entry.label, entry is current))
    return items


def _current(entries: Sequence[_Entry], path: str) -> _Entry | None:
    """Returns the entry that holds the nearest page above this address."""
    nearest = max(entries, key=lambda entry: _nearness(entry, path), default=None)
    return nearest if nearest and _nearness(nearest, path) else None


def _nearness(entry: _Entry, path: str) -> int:
    """Returns the length of the entry's longest address that the path lies under, or zero."""
    if entry.pages:
        return max(_nearness(page, path) for page in entry.pages)
    if entry.url in ("/", _DASHBOARD):
        return int(path in ("/", _DASHBOARD))
    return len(entry.url) if path.startswith(entry.url) else 0
