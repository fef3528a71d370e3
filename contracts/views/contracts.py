"""The contract list, its files, and a contract's page."""

from datetime import date
from decimal import Decimal
from functools import partial

from django.http import Http404, HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext as _

from contracts import data_tables, labels, tables
from contracts.forms import ContractFilter
from contracts.queries.market import (
    NoSuchContract,
    contract_row,
    current_market,
    find_contract,
    search_contracts,
)
from contracts.queries.prices import (
    price_history,
    revised_days,
    shared_prices_on,
)
from contracts.queries.quotes import price_among, quoted_day
from contracts.rules.market import Contract, Market, Strip
from contracts.rules.products import Profile

# Kept for the promise to programs written against version 1.0.
from contracts.views.curves import curve_trace as curve_trace
from contracts.views.curves import curves as curves
from contracts.views.products import dealing_facts
from contracts.views.quotes import price_lead
from foundation import clock
from foundation.exact import Price
from pagekit import charts
from pagekit.blocks import Fact, Facts
from pagekit.caching import read_only_page
from pagekit.formatting import show
from pagekit.pages import page
from pagekit.table_files import file_view
from pagekit.tables import Column, Table


@read_only_page
def contract_list(request: HttpRequest) -> HttpResponseBase:
    """Shows the contracts that match the filter, with their latest prices."""
    market = current_market()
    form = ContractFilter(request, on=market.calendar.on_or_after(clock.today()))
    contracts = _chosen(market, form)
    _first, last = form.days()
    priced_on = quoted_day(market, last)
    prices = shared_prices_on(priced_on) if priced_on else {}
    before = shared_prices_on(market.calendar.before(priced_on)) if priced_on else {}

    def row(contract: Contract) -> dict[str, object]:
        price = price_among(market, contract, prices)
        previous = price_among(market, contract, before)
        return {
            **contract_row(contract),
            "price": None if price is None else contract.price(price),
            "change": None if price is None or previous is None else contract.price(Price(price - previous)),
        }

    columns = [
        tables.CONTRACT,
        tables.PRODUCT.as_minor(),
        tables.TENOR.as_minor(),
        tables.shown_if(False, tables.FIRST_TRADING_DAY),
        tables.LAST_TRADING_DAY,
        tables.FIRST_DELIVERY_DAY.as_minor(),
        tables.LAST_DELIVERY_DAY.as_minor(),
        tables.NOMINAL.as_minor(),
        tables.TICK_VALUE.as_minor(),
        tables.shown_if(False, tables.SCREEN_TICK_VALUE),
        tables.SETTLEMENT_PRICE,
        tables.CHANGE.named("change", labels.CHANGES["day_change"]),
    ]
    table = Table(
        "contracts",
        columns,
        contracts,
        _("No contract matches. Try part of a name, such as Q1-27, Nov-26 or FTS YR, or choose another day."),
        partial(map, row),
        title=_("Contracts: {count}").format(count=len(contracts)),
        note=_("Settlement prices are those of {day}.").format(day=show(priced_on)) if priced_on else "",
    )
    return page(request, _("Contracts"), table, filters=form)


def _chosen(market: Market, form: ContractFilter) -> list[Contract]:
    values = form.values()
    return search_contracts(market, *form.days(), values["product"], values["tenor"], values["q"])


# Kept for the promise to programs written against version 1.0.
contract_file = file_view(data_tables.CONTRACTS)
price_file = file_view(data_tables.PRICES)


@read_only_page
def contract_page(request: HttpRequest, name: str) -> HttpResponseBase:
    """Shows a contract's price, terms and cascade."""
    market = current_market()
    try:
        contract = find_contract(market, name.replace("_", " "))
    except NoSuchContract:
        raise Http404 from None
    terms = contract.product
    history = {day: contract.price(price) for day, price in price_history(market, contract).items()}
    no_price = _("No settlement price has been imported for this contract.")
    title = _("Settlement price")
    line = charts.coloured(charts.line(title, history.items()), labels.index_colour(terms.index))
    return page(
        request,
        contract.name,
        price_lead(market, history),
        charts.Chart("history", [line], tables.PRICE_UNIT, no_price, terms.decimals, title=title),
        _dates_and_volume(contract),
        _ticks_and_lots(contract),
        _family(market, contract),
        _history_table(market, contract, history) if history else None,
        intro=f"{labels.product_name(terms)} · {labels.period_label(contract.name)}",
        actions=[(f"{reverse('curves')}?product={terms.code}", _("Forward curves"))],
    )


def _dates_and_volume(contract: Contract) -> Facts:
    terms = contract.product
    row = contract_row(contract)
    facts = [
        Fact(_("Product"), labels.product_name(terms), url=reverse("product", args=[terms.code])),
        Fact(_("Tenor"), labels.TENORS[contract.period.tenor]),
    ]
    for column in (*tables.DAYS, tables.NOMINAL):
        facts.append(Fact(column.label, row.get(column.key), column.unit))
    start = "06:00" if terms.profile == Profile.GAS else "00:00"
    facts.append(Fact(_("A delivery day starts at (Madrid time)"), start))
    return Facts(facts, title=_("Dates and volume"), half=True)


def _ticks_and_lots(contract: Contract) -> Facts:
    row = contract_row(contract)
    facts = []
    for column in (tables.TICK_VALUE, tables.SCREEN_TICK_VALUE):
        if tick_value := row.get(column.key):
            facts.append(Fact(column.label, tick_value, column.unit, trim=True))
    return Facts([*facts, *dealing_facts(contract.product)], title=_("Ticks and lots"), half=True)


def _history_table(market: Market, contract: Contract, history: dict[date, Decimal]) -> Table:
    revisions = revised_days(market, contract)
    rows = [{"date": day, "price": history[day], "revision": revisions.get(day, 1)} for day in reversed(history)]
    columns = [tables.DATE, tables.SETTLEMENT_PRICE, tables.REVISION]
    return Table("prices", columns, rows, "", page_size=15, title=_("Price history"))


def _family(market: Market, contract: Contract) -> Table:
    family = {"parent": market.parents(contract), "self": [contract], "child": market.children(contract)}
    rows = []
    for relation, members in family.items():
        rows += [{**contract_row(member), "relation": relation} for member in members]
    words = {
        "parent": _("Cascades from"),
        "self": _("This contract"),
        "child": _("Booked as") if isinstance(contract, Strip) else _("Cascades into"),
    }
    last_delivery_day = max(member.period.last for member in (contract, *family["parent"]))
    scale = tables.timeline_column(contract.first_trading_day, last_delivery_day)
    columns = [Column("relation", _("Cascade"), words=words), tables.CONTRACT, *tables.DAYS, tables.NOMINAL, scale]
    return Table("cascade", columns, rows, "", title=_("Timeline and cascade"))
