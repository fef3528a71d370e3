"""Products, and their terms on any date."""

from collections import Counter
from datetime import date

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
from pagekit.tables import Column, Row, Table, number


@read_only_page
def product_list(request: HttpRequest) -> HttpResponseBase:
    """Shows every product's main terms."""
    names = {terms.name: labels.product_name(terms) for terms in current_market().products.values()}
    columns = [
        Column("code", _("Product"), link=lambda row: reverse("product", args=[row["code"]])),
        Column("name", _("Name"), words=names),
        Column("kind", _("Kind"), words=labels.KINDS),
        number("size", _("Size"), trim=True),
        Column("profile", _("Unit"), words=labels.PROFILES),
        Column("index", _("Settles against")),
    ]
    return page(request, _("Products"), Table("products", columns, Product.objects.values(), "", title=_("Terms")))


def dealing_facts(terms: Terms) -> list[Fact]:
    """Returns the tick and the lot rule of each way in which a product trades."""
    tick = _("tick")
    lots = _("minimum lot and volume step")
    facts = []
    for mode, dealing in ((_("Bilateral"), terms.bilateral), (_("Screen"), terms.screen)):
        if dealing:
            facts += [
                Fact(f"{mode}: {tick}", price_decimal(dealing.tick, terms.decimals), tables.PRICE_UNIT),
                Fact(f"{mode}: {lots}", f"{dealing.minimum_lot} / {dealing.volume_step}"),
            ]
    return facts


@read_only_page
def product_page(request: HttpRequest, code: str) -> HttpResponseBase:
    """Shows a product's terms on a day, and every version of its listing rules."""
    product = get_object_or_404(Product, pk=code)
    market = current_market()
    terms = market.products[code]
    form = DayFilter(request, on=clock.today())
    day = form.values()["on"]
    columns = [
        tables.TENOR,
        number("open", _("Open contracts")),
        number("limit", _("Price limit"), tables.PRICE_UNIT),
        Column("notice", _("Notice")),
    ]
    unlisted = _("The product is not listed on this day. Choose a later one.")
    return page(
        request,
        labels.product_title(terms),
        Facts(_terms_on(market, product, day), title=_("Terms on {day}").format(day=show(day)), half=True),
        Facts(dealing_facts(terms), title=_("Ticks and lots"), half=True),
        Table("tenors", columns, _tenors(market, code, day), unlisted, title=_("Contracts"), half=True),
        _versions_table(market, code, unlisted),
        filters=form,
        actions=[(f"{reverse('contracts')}?product={code}&on={day}", _("Contracts"))],
    )


def _terms_on(market: Market, product: Product, day: date) -> list[Fact]:
    terms = market.products[product.code]
    trading_hours = None
    if hours := market.parameters.hours(day):
        opens, closes = hours
        trading_hours = f"{opens:%H:%M}\u2013{closes:%H:%M}"
    margin_range = market.parameters.margin_range(terms.index, day)
    return [
        Fact(_("Kind"), labels.KINDS[product.kind]),
        Fact(_("Size"), product.size.normalize(), str(labels.PROFILES[product.profile])),
        Fact(_("Settles against"), terms.index, url=f"/indexes/{terms.index}/"),
        Fact(_("Settlement prices"), labels.product_title(market.products[terms.priced_as])),
        Fact(_("Trading hours (Madrid time)"), trading_hours),
        Fact(_("Margin range"), None if margin_range is None else price_decimal(margin_range), tables.PRICE_UNIT),
    ]


def _versions_table(market: Market, code: str, empty: str) -> Table:
    rows: list[Row] = []
    for start, listing in reversed(market.versions[code]):
        depths = {tenor.value: listing.depth(tenor) for tenor in Tenor}
        rows.append({"in_force_from": start, **depths})
    columns = [tables.IN_FORCE_FROM]
    for tenor, label in labels.TENORS.items():
        # Days and the balance of month are listed or not, and have no count.
        has_count = tenor not in (Tenor.DAY, Tenor.BOM)
        if has_count and any(row[tenor] for row in rows):
            columns.append(number(tenor, label))
    return Table("versions", columns, rows, empty, title=_("Versions of the listing rules"), half=True)


def _tenors(market: Market, code: str, day: date) -> list[Row]:
    listing = market.parameters.listing(code, day)
    open_contracts = Counter(contract.period.tenor for contract in market.listed(day, day, [code]))
    rows: list[Row] = []
    for tenor in Tenor:
        is_listed = listing is not None and listing.depth(tenor) > 0
        if not (open_contracts[tenor] or is_listed):
            continue
        limit = market.parameters.limit(code, tenor, day)
        move = price_decimal(limit.largest_move) if limit else None
        notice = limit.notice if limit else None
        rows.append({"tenor": tenor.value, "open": open_contracts[tenor], "limit": move, "notice": notice})
    return rows
