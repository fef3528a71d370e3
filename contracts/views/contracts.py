"""The contract list, a contract's page, and forward curves."""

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
    prices_on,
    revised_days,
)
from contracts.queries.quotes import price_among, quoted_day
from contracts.rules.market import Contract, Market, Strip
from contracts.rules.products import Profile
from contracts.views.curves import curve_trace as curve_trace
from contracts.views.curves import curves as curves
from contracts.views.products import dealing_facts
from contracts.views.quotes import price_lead
from foundation import clock
from pagekit import charts
from pagekit.blocks import Fact, Facts
from pagekit.caching import read_only_page
from pagekit.formatting import show
from pagekit.pages import page
from pagekit.table_files import file_view
from pagekit.tables import Column, Table


@read_only_page
def contract_list(request: HttpRequest) -> HttpResponseBase:
    market = current_market()
    form = ContractFilter(request, on=market.calendar.on_or_after(clock.today()))
    contracts, priced_on = _chosen(market, form), quoted_day(market, form.days()[1])
    prices = prices_on(priced_on) if priced_on else {}
    before = prices_on(market.calendar.before(priced_on)) if priced_on else {}

    def row(contract: Contract) -> dict[str, object]:
        price, previous = price_among(market, contract, prices), price_among(market, contract, before)
        return contract_row(contract) | {
            "price": None if price is None else contract.price(price),
            "change": None if price is None or previous is None else contract.price(price - previous),
        }

    hidden = tables.shown_if(False, tables.SCREEN_TICK_VALUE)
    terms = [tables.TENOR, *tables.DAYS, tables.NOMINAL, tables.TICK_VALUE]
    terms = [column if column is tables.LAST_TRADING_DAY else column.as_minor() for column in terms]
    terms[1] = tables.shown_if(False, terms[1])
    columns = [tables.CONTRACT, tables.PRODUCT.as_minor(), *terms, hidden]
    table = Table(
        "contracts",
        [*columns, tables.SETTLEMENT_PRICE, tables.CHANGE.named("change", labels.CHANGES["day_change"])],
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


# Kept for the promise to programs written against version 1.0.0.
contract_file = file_view(data_tables.CONTRACTS)
price_file = file_view(data_tables.PRICES)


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
    values = [
        Fact(c.label, row[c.key], c.unit, trim=True)
        for c in (tables.TICK_VALUE, tables.SCREEN_TICK_VALUE)
        if row[c.key]
    ]
    product = Fact(_("Product"), labels.product_name(terms), url=reverse("product", args=[terms.code]))
    history = [(day, contract.price(price)) for day, price in price_history(market, contract).items()]
    revised = revised_days(market, contract)
    no_price = _("No settlement price has been imported for this contract.")
    title = _("Settlement price")
    return page(
        request,
        contract.name,
        price_lead(market, dict(history)),
        charts.Chart(
            "history", [charts.line(title, history)], tables.PRICE_UNIT, no_price, terms.decimals, title=title
        ),
        Facts(
            [product, Fact(_("Tenor"), labels.TENORS[contract.period.tenor]), *dates],
            title=_("Dates and volume"),
            half=True,
        ),
        Facts([*values, *dealing_facts(terms)], title=_("Ticks and lots"), half=True),
        _family(market, contract),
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
        intro=f"{labels.product_name(terms)} · {labels.period_label(contract.name)}",
        actions=[(f"{reverse('curves')}?product={terms.code}", _("Forward curves"))],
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
