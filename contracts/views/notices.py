"""Published notices, their attachments and their feed."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, time
from decimal import Decimal

from django.contrib.syndication.views import Feed
from django.db.models import QuerySet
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
from foundation.exact import price_decimal, to_price
from pagekit.blocks import Custom, Fact, Facts
from pagekit.caching import read_only_page
from pagekit.filters import markdown
from pagekit.pages import page
from pagekit.tables import Column, Table

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@read_only_page
def notice_list(request: HttpRequest) -> HttpResponseBase:
    """Shows the latest version of each notice that matches the search."""
    form = NoticeFilter(request)
    columns = [*tables.NOTICES, Column("published_at", _("Published"), minor=True)]
    empty = _("No notice matches. Try fewer words.")
    table = Table("notices", columns, latest_versions(form.values()["q"]), empty, notice_rows, title=_("Published"))
    actions = [(reverse("notice-feed"), _("Atom feed"))]
    if _may(request, "add"):
        actions.insert(0, (reverse("write-notice"), _("Write a notice")))
    return page(request, _("Notices"), table, filters=form, actions=actions)


def _may(request: HttpRequest, action: str) -> bool:
    """Whether an operator may add or change notices. Each signed-in reader has a cached page of its own."""
    return request.user.is_staff and request.user.has_perm(f"contracts.{action}_notice")


@read_only_page
def notice_page(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Shows one version of a notice, with its effects and the other versions."""
    notice = get_object_or_404(published(), pk=pk)
    versions = published().filter(number=notice.number).order_by("-version")
    columns = [
        # Here the version tells the rows apart, so a phone shows it too.
        *(replace(column, minor=False) for column in tables.NOTICES[1:]),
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
        actions=[(reverse("check-notice", args=[pk]), _("Revise"))] if _may(request, "change") else [],
    )


def effects(notice: Notice) -> Iterator[Fact]:
    """Yields all that a notice sets, as labelled values."""
    names = ProductNames()
    settings = {
        "in_force_from": notice.in_force_from,
        "in_force_until": notice.in_force_until,
        "session_opens": _clock_time(notice.session_opens),
        "session_closes": _clock_time(notice.session_closes),
        "swap_payment_day": notice.swap_payment_day,
        "gas_basis": labels.GAS_BASES.get(notice.gas_basis, notice.gas_basis),
    }
    for name, value in settings.items():
        if value:
            yield Fact(_label(Notice, name), value)
    for entry in notice.days.order_by("day"):
        yield Fact(labels.EVENTS["opened" if entry.is_open else "closed"], entry.day)
    for limit in notice.limits.all():
        subject = f"{names[limit.product_id]} {labels.TENORS.get(limit.tenor, '')}"
        yield Fact(f"{_('Price limit')}: {subject}", _price(limit.largest_move), tables.PRICE_UNIT)
    for margin in notice.margin_ranges.all():
        yield Fact(f"{_('Margin range')}: {margin.index}", _price(margin.price_range), tables.PRICE_UNIT)
    for rule in notice.listing_rules.all():
        for name in ("days", "weekends", "weeks", "weekdays", "bom", "months", "quarters", "seasons", "years"):
            if depth := getattr(rule, name):
                label = f"{names[rule.product_id]}: {_label(ListingRule, name)}"
                yield Fact(label, _("Yes") if depth is True else depth)


def _clock_time(moment: time | None) -> str:
    return f"{moment:%H:%M}" if moment else ""


def _price(stored: Decimal) -> Decimal:
    return price_decimal(to_price(stored))


def _label(model: type[Notice | ListingRule], name: str) -> str:
    verbose_names = {field.name: field.verbose_name for field in model._meta.fields}
    return str(capfirst(verbose_names[name]))


@require_safe
def attachment(request: HttpRequest, pk: int) -> HttpResponse:
    """Returns an attachment as a download of no particular type, so that none can run as a page."""
    attachments = Attachment.objects.all()
    if not request.user.is_staff:
        attachments = attachments.filter(notice__in=published())
    file = get_object_or_404(attachments, pk=pk)
    name = "".join(filter(str.isprintable, file.name))
    headers = {
        "Content-Disposition": content_disposition_header(as_attachment=True, filename=name),
        "Content-Security-Policy": "sandbox; default-src 'none'",
    }
    return HttpResponse(bytes(file.content), "application/octet-stream", headers=headers)


class NoticeFeed(Feed):  # type: ignore[type-arg]
    feed_type = Atom1Feed
    title = author_name = "mibel-portal"
    link = reverse_lazy("notices")

    def items(self) -> QuerySet[Notice]:
        return published().order_by("-published_at", "-pk")[:50]

    def item_title(self, item: Notice) -> str:
        # Atom titles are plain text, which the XML writer escapes once.
        return _NOT_IN_XML.sub("", f"{item}: {item.local_title}")

    def item_description(self, item: Notice) -> str:
        return _NOT_IN_XML.sub("", markdown(item.local_text))

    def item_updateddate(self, item: Notice) -> datetime | None:
        return item.published_at
