"""The contract list, a contract's page, and forward curves."""

from datetime import date
from functools import partial

from django.http import Http404, HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext as _

from contracts import labels, tables
from contracts.forms import ContractFilter, CurveFilter, PriceFilter
from contracts.queries.market import (
    CONTRACT_COLUMNS,
    NoSuchContract,
    contract_row,
    current_market,
    find_contract,
    search_contracts,
)
from contracts.queries.prices import (
    PRICE_COLUMNS,
    forward_curve,
    latest_price_day,
    price_history,
    price_row,
    priced_strips,
    prices_between,
    prices_on,
    revised_days,
)
from contracts.rules.market import Contract, Market, Strip
from contracts.rules.periods import MONTHS_IN
from contracts.rules.products import Profile
from contracts.views.products import dealing_facts
from foundation import clock
from foundation.days import DAY, WEEK
from pagekit import charts
from pagekit.blocks import Fact, Facts
from pagekit.caching import read_only_page
from pagekit.formatting import show
from pagekit.pages import download, page
from pagekit.tables import Column, Table


@read_only_page
def contract_list(request: HttpRequest) -> HttpResponseBase:
    market = current_market()
    form = ContractFilter(request, on=market.calendar.on_or_after(clock.today()))
    contracts, priced_on = _chosen(market, form), latest_price_day(form.days()[1])
    prices = prices_on(priced_on) if priced_on else {}

    def row(contract: Contract) -> dict[str, object]:
        price = prices.get(market.price_source(contract).name)
        if isinstance(contract, Strip) and priced_on:
            price = price_history(market, contract).get(priced_on)
        return contract_row(contract) | {"price": None if price is None else contract.price(price)}

    hidden = [Column(key, key, on_screen=False) for key in ("product", "screen_tick_value_eur")]
    terms = [tables.TENOR, *tables.DAYS, tables.NOMINAL, tables.TICK_VALUE]
    terms = [column if column is tables.LAST_TRADING_DAY else column.as_minor() for column in terms]
    columns = [tables.CONTRACT, hidden[0], *terms, hidden[1]]
    table = Table(
        "contracts",
        [*columns, tables.SETTLEMENT_PRICE],
        contracts,
        _("No contract matches. Try part of a name, such as Q1-27, Nov-26 or FTS YR, or choose another day."),
        partial(map, row),
        title=_("Contracts: {count}").format(count=len(contracts)),
        note=priced_on and _("Settlement prices are those of {day}.").format(day=show(priced_on)),
    )
    return page(request, _("Contracts"), table, filters=form)


def _chosen(market: Market, form: ContractFilter) -> list[Contract]:
    values = form.values()
    return search_contracts(market, *form.days(), values["product"], values["tenor"], values["q"])


@read_only_page
def contract_file(request: HttpRequest, file_format: str) -> HttpResponseBase:
    form = ContractFilter(request, on=clock.today())
    rows = map(contract_row, _chosen(current_market(), form))
    return download(f"contracts-{form.values()['year'] or form.values()['on']}", file_format, CONTRACT_COLUMNS, rows)


@read_only_page
def price_file(request: HttpRequest, file_format: str) -> HttpResponseBase:
    form, market = PriceFilter(request, last=clock.today(), days=31), current_market()
    prices = prices_between(market, *form.days(), form.values()["product"]).iterator()
    return download("prices", file_format, PRICE_COLUMNS, (price_row(market, row) for row in prices))


@read_only_page
def contract_page(request: HttpRequest, name: str) -> HttpResponseBase:
    market = current_market()
    try:
        contract = find_contract(market, name.replace("_", " "))
    except NoSuchContract:
        raise Http404 from None
    terms, row = contract.product, contract_row(contract)
    dates = [Fact(column.label, row[column.key], column.unit) for column in (*tables.DAYS, tables.NOMINAL)]
    start = "06:00" if terms.profile == Profile.GAS else "00:00"
    dates.append(Fact(_("A delivery day starts at (Madrid time)"), start))
    values = [Fact(c.label, row[c.key], c.unit) for c in (tables.TICK_VALUE, tables.SCREEN_TICK_VALUE) if row[c.key]]
    product = Fact(_("Product"), terms.code, url=reverse("product", args=[terms.code]))
    history = [(day, contract.price(price)) for day, price in price_history(market, contract).items()]
    revised = revised_days(market, contract)
    no_price = _("No settlement price has been imported for this contract.")
    title = _("Settlement price")
    return page(
        request,
        contract.name,
        Facts(
            [product, Fact(_("Tenor"), labels.TENORS[contract.period.tenor]), *dates],
            title=_("Dates and volume"),
            half=True,
        ),
        Facts([*values, *dealing_facts(terms)], title=_("Ticks and lots"), half=True),
        _family(market, contract),
        charts.Chart(
            "history", [charts.line(title, history)], tables.PRICE_UNIT, no_price, terms.decimals, title=title
        ),
        Table(
            "prices",
            [tables.DATE, tables.SETTLEMENT_PRICE, tables.REVISION],
            [{"date": day, "price": price, "revision": revised.get(day, 1)} for day, price in reversed(history)],
            no_price,
            page_size=15,
            title=_("Price history"),
        )
        if history
        else None,
    )


def _family(market: Market, contract: Contract) -> Table:
    family = {"parent": market.parents(contract), "self": [contract], "child": market.children(contract)}
    rows = [contract_row(member) | {"relation": relation} for relation, members in family.items() for member in members]
    words = {
        "parent": _("Cascades from"),
        "self": _("This contract"),
        "child": _("Booked as") if isinstance(contract, Strip) else _("Cascades into"),
    }
    scale = tables.timeline_column(
        contract.first_trading_day, max(c.period.last for c in (contract, *family["parent"]))
    )
    columns = [Column("relation", _("Cascade"), words=words), tables.CONTRACT, *tables.DAYS, tables.NOMINAL, scale]
    return Table("cascade", columns, rows, "", title=_("Timeline and cascade"))


def curve_trace(label: str, curve: dict[Contract, int]) -> charts.Trace:
    """A step for each stretch of delivery, at the price of the shortest month or longer that covers it."""
    points: list[tuple[date, object]] = []
    long = [contract for contract in curve if contract.period.tenor in MONTHS_IN]
    edges = sorted({edge for contract in long for edge in (contract.period.first, contract.period.last + DAY)})
    for edge in edges:
        covering = [c for c in long if c.period.first <= edge <= c.period.last + DAY * (edge == edges[-1])]
        shortest = min(covering, key=lambda contract: contract.period.days, default=None)
        points.append((edge, shortest and shortest.price(curve[shortest])))
    return charts.line(label, points, steps=True)


@read_only_page
def curves(request: HttpRequest) -> HttpResponseBase:
    market = current_market()
    form = CurveFilter(request, product="FTB", on=latest_price_day(clock.today()) or clock.today())
    product, asked = form.values()["product"], form.values()["on"]
    day, other = map(market.calendar.on_or_before, (asked, form.values()["compare"] or asked - WEEK))
    now, then = forward_curve(market, product, day), forward_curve(market, product, other)
    traces = [curve_trace(show(day), now), curve_trace(show(other), then)]
    now, then = now | priced_strips(market, product, day, now), then | priced_strips(market, product, other, then)
    rows = [
        contract_row(contract)
        | {
            "price": contract.price(price),
            "compared_price": contract.price(then[contract]) if contract in then else None,
            "change": contract.price(price - then[contract]) if contract in then else None,
        }
        for contract, price in now.items()
    ]
    prices = [tables.PRICE.named("price", show(day)), tables.PRICE.named("compared_price", show(other))]
    columns = [
        tables.CONTRACT,
        tables.TENOR.as_minor(),
        tables.FIRST_DELIVERY_DAY.as_minor(),
        *prices,
        tables.PRICE.named("change", _("Price change")),
    ]
    empty = _("There are no settlement prices for this day. Choose another.")
    return page(
        request,
        _("Forward curves"),
        charts.Chart("curve", traces, tables.PRICE_UNIT, empty, market.products[product].decimals, title=product),
        Table("curve_prices", columns, rows, empty, title=_("Settlement prices")),
        filters=form,
    )
