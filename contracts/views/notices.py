"""Published notices, their attachments and their feed."""

import re
from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.contrib.syndication.views import Feed
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.feedgenerator import Atom1Feed
from django.utils.http import content_disposition_header
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from contracts import labels, tables
from contracts.forms import NoticeFilter
from contracts.models import Attachment, ListingRule, Notice
from contracts.queries.notices import latest_versions, notice_rows, published
from contracts.queries.product_names import ProductNames
from foundation.exact import PRICE_PLACES, price_decimal, to_units
from pagekit.blocks import Custom, Fact, Facts
from pagekit.caching import read_only_page
from pagekit.filters import markdown
from pagekit.pages import page
from pagekit.tables import Column, Table

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@read_only_page
def notice_list(request: HttpRequest) -> HttpResponseBase:
    form = NoticeFilter(request)
    columns = [*tables.NOTICES, Column("published_at", _("Published"))]
    empty = _("No notice matches. Try fewer words.")
    table = Table("notices", columns, latest_versions(form.values()["q"]), empty, notice_rows, title=_("Published"))
    return page(request, _("Notices"), table, filters=form, actions=[(reverse("notice-feed"), _("Atom feed"))])


@read_only_page
def notice_page(request: HttpRequest, pk: int) -> HttpResponseBase:
    notice = get_object_or_404(published(), pk=pk)
    versions = published().filter(number=notice.number).order_by("-version")
    columns = [
        *tables.NOTICES[1:],
        Column("change", _("What changed"), wraps=True),
        Column("published_at", _("Published")),
    ]
    values = {"notice": notice, "latest": versions[0], "attachments": notice.attachments.only("name", "notice")}
    return page(
        request,
        f"{notice} · {notice.local_title}",
        Custom("blocks/notice.html", values, title=_("Notice"), half=True),
        Facts(list(effects(notice)), title=_("Effects"), half=True),
        Table("versions", columns, versions, "", notice_rows, title=_("Versions index")),
    )


def effects(notice: Notice) -> Iterator[Fact]:
    names = ProductNames()
    for name in ("in_force_from", "in_force_until", "session_opens", "session_closes", "swap_payment_day", "gas_basis"):
        if value := getattr(notice, name):
            text = f"{value:%H:%M}" if name.startswith("session") else labels.GAS_BASES.get(value, value)
            yield Fact(_label(Notice, name), text)
    for entry in notice.days.order_by("day"):
        yield Fact(labels.EVENTS["opened" if entry.is_open else "closed"], entry.day)
    for limit in notice.limits.all():
        subject = f"{names[limit.product_id]} {labels.TENORS.get(limit.tenor, '')}"
        yield Fact(f"{_('Price limit')}: {subject}", _price(limit.largest_move), tables.PRICE_UNIT)
    for margin in notice.margin_ranges.all():
        yield Fact(f"{_('Margin range')}: {margin.index}", _price(margin.price_range), tables.PRICE_UNIT)
    for rule in notice.listing_rules.all():
        for name in ("days", "weekends", "weeks", "weekdays", "bom", "months", "quarters", "seasons", "years"):
            if value := getattr(rule, name):
                yield Fact(
                    f"{names[rule.product_id]}: {_label(ListingRule, name)}", _("Yes") if value is True else value
                )


def _price(stored: Decimal) -> Decimal:
    return price_decimal(to_units(stored, PRICE_PLACES))


def _label(model: Any, name: str) -> str:
    return str(capfirst(model._meta.get_field(name).verbose_name))


@require_safe
def attachment(request: HttpRequest, pk: int) -> HttpResponse:
    """Always a download of no particular type, so that no attachment can run as a page."""
    file = get_object_or_404(Attachment, pk=pk, **({} if request.user.is_staff else {"notice__in": published()}))
    headers = {
        "Content-Disposition": content_disposition_header(True, "".join(filter(str.isprintable, file.name))),
        "Content-Security-Policy": "sandbox; default-src 'none'",
    }
    return HttpResponse(bytes(file.content), "application/octet-stream", headers=headers)


class NoticeFeed(Feed):  # type: ignore[type-arg]
    feed_type = Atom1Feed
    title = author_name = "mibel-portal"
    link = reverse_lazy("notices")

    def items(self) -> Any:
        return published().order_by("-published_at", "-pk")[:50]

    def item_title(self, item: Notice) -> Any:
        # Atom titles are plain text, which the XML writer escapes once.
        return _NOT_IN_XML.sub("", f"{item}: {item.local_title}")

    def item_description(self, item: Notice) -> str:
        return _NOT_IN_XML.sub("", markdown(item.local_text))

    def item_updateddate(self, item: Notice) -> datetime | None:
        return item.published_at
