"""Products, and their terms on any date."""

from datetime import date
from typing import Any

from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from contracts import labels, tables
from contracts.forms import DayFilter
from contracts.models import Product
from contracts.queries.market import current_market
from contracts.rules.market import Market
from contracts.rules.periods import Tenor
from contracts.rules.products import Terms
from foundation import clock
from foundation.exact import price_decimal
from pagekit.blocks import Fact, Facts
from pagekit.caching import read_only_page
from pagekit.formatting import show
from pagekit.pages import page
from pagekit.tables import Column, Table, number


@read_only_page
def product_list(request: HttpRequest) -> HttpResponseBase:
    columns = [
        Column("code", _("Product"), link=lambda row: reverse("product", args=[row["code"]])),
        Column("name", _("Name"), words={t.name: labels.product_name(t) for t in current_market().products.values()}),
        Column("kind", _("Kind"), words=labels.KINDS),
        number("size", _("Size"), trim=True),
        Column("profile", _("Unit"), words=labels.PROFILES),
        Column("index", _("Settles against")),
    ]
    return page(request, _("Products"), Table("products", columns, Product.objects.values(), "", title=_("Terms")))


def dealing_facts(terms: Terms) -> list[Fact]:
    facts, tick, lots = [], _("tick"), _("minimum lot and volume step")
    for mode, dealing in ((_("Bilateral"), terms.bilateral), (_("Screen"), terms.screen)):
        if dealing:
            facts += [
                Fact(f"{mode}: {tick}", price_decimal(dealing.tick, terms.decimals), tables.PRICE_UNIT),
                Fact(f"{mode}: {lots}", f"{dealing.minimum_lot} / {dealing.volume_step}"),
            ]
    return facts


@read_only_page
def product_page(request: HttpRequest, code: str) -> HttpResponseBase:
    product, market = get_object_or_404(Product, pk=code), current_market()
    form = DayFilter(request, on=clock.today())
    day, terms, parameters = form.values()["on"], market.products[code], market.parameters
    hours, margin = parameters.hours(day), parameters.margin_range(terms.index, day)
    facts = [
        Fact(_("Kind"), labels.KINDS[product.kind]),
        Fact(_("Size"), product.size.normalize(), str(labels.PROFILES[product.profile])),
        Fact(_("Settles against"), terms.index, url=f"/indexes/{terms.index}/"),
        Fact(_("Settlement prices"), labels.product_title(market.products[terms.priced_as])),
        Fact(_("Trading hours (Madrid time)"), hours and f"{hours[0]:%H:%M}\u2013{hours[1]:%H:%M}"),
        Fact(_("Margin range"), margin and price_decimal(margin), tables.PRICE_UNIT),
    ]
    columns = [
        tables.TENOR,
        number("open", _("Open contracts")),
        number("limit", _("Price limit"), tables.PRICE_UNIT),
        Column("notice", _("Notice")),
    ]
    versions = [
        {"in_force_from": start} | {tenor.value: listing.depth(tenor) for tenor in Tenor}
        for start, listing in reversed(market.versions[code])
    ]
    depths = [
        number(t, label)
        for t, label in labels.TENORS.items()
        if t not in ("day", "bom") and any(v[t] for v in versions)
    ]
    unlisted = _("The product is not listed on this day. Choose a later one.")
    return page(
        request,
        labels.product_title(terms),
        Facts(facts, title=_("Terms on {day}").format(day=show(day)), half=True),
        Facts(dealing_facts(terms), title=_("Ticks and lots"), half=True),
        Table("tenors", columns, _tenors(market, code, day), unlisted, title=_("Contracts"), half=True),
        Table(
            "versions",
            [tables.NOTICES[-1], *depths],
            versions,
            unlisted,
            title=_("Versions of the listing rules"),
            half=True,
        ),
        filters=form,
        actions=[(f"{reverse('contracts')}?product={code}&on={day}", _("Contracts"))],
    )


def _tenors(market: Market, code: str, day: date) -> list[dict[str, Any]]:
    listing, listed, rows = market.parameters.listing(code, day), market.listed(day, day, [code]), []
    for tenor in Tenor:
        count, limit = sum(c.period.tenor == tenor for c in listed), market.parameters.limit(code, tenor, day)
        if count or (listing and listing.depth(tenor)):
            move = limit and price_decimal(limit.largest_move)
            rows.append({"tenor": tenor.value, "open": count, "limit": move, "notice": limit and limit.notice})
    return rows
