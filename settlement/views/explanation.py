"""A ledger line, opened to its formula and its sources."""

from decimal import Decimal

from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from contracts.labels import product_name
from contracts.rules.products import Kind, Profile
from contracts.tables import PRICE_UNIT, contract_url
from foundation.exact import PRICE_PLACES, VOLUME_PLACES, amount_decimal, to_units
from indexes.labels import METHODS
from pagekit.blocks import Custom, Fact, Facts, Message
from pagekit.caching import read_only_page
from pagekit.formatting import show, with_local_dates
from pagekit.pages import page
from pagekit.tables import Table
from settlement import labels, tables
from settlement.access import Scope, for_members
from settlement.models import LedgerLine
from settlement.queries.explanation import Explanation, explain
from settlement.queries.state import settled_through
from settlement.queries.trades import trade_rows
from settlement.queries.unmarked import as_ranges
from settlement.rules.day import KIND_NAMES, MARK_TO_MARKET
from settlement.rules.results import at_mean_price
from settlement.views.records import line_table
from settlement.views.results import written


@for_members
@read_only_page
def line_page(request: HttpRequest, scope: Scope, pk: int) -> HttpResponseBase:
    line, through = get_object_or_404(LedgerLine, pk=pk), settled_through()
    if not scope.allows(line.account_id) or through is None or line.day > through:
        raise Http404
    found, kind = explain(line), labels.KINDS[KIND_NAMES[line.kind]]
    terms = found.contract.product
    clause = _("Clause {clause} of OMIP's General Contractual Terms for {product}.")
    if terms.kind == Kind.FUTURE and terms.profile in (Profile.BASE, Profile.PEAK):
        clause = _("Clause {clause} of OMIP's General Contractual Terms for solar futures, assumed for {product}.")
    elif terms.kind == Kind.SWAP and terms.index != "PTEL-BASE":
        clause = _(
            "Clause {clause} of OMIP's General Contractual Terms for the Portuguese swap, assumed for {product}."
        )
    clause = clause.format(clause=found.clause, product=product_name(terms))
    price = None if line.price is None else to_units(line.price, PRICE_PLACES)
    volume = to_units(found.volume, VOLUME_PLACES)
    formula = at_mean_price(line.quantity, volume, price, found.carried, terms.bilateral.tick)
    cascade_columns = tables.with_locked_in_if_any(tables.CASCADES, found.cascades)
    behind = _("Those in this contract, and in the contracts that cascaded into it.")
    return page(
        request,
        f"{kind} · {found.contract.name} · {show(line.day)}",
        Message(_("This line is a correction."), [found.cause]) if found.cause else None,
        Message(_("This line was corrected later; see the lines below."), warning=True)
        if found.corrected_later
        else None,
        _catching_up(found),
        Custom(
            "blocks/formula.html",
            {"found": found, "line": line, "written": written(formula, found.contract)},
            title=_("Formula"),
            note=clause,
        ),
        Facts(_operands(found), title=_("Figures"), half=True),
        Facts(_sources(found), title=_("Sources"), half=True),
        line_table({line.account_id: line.account.code}, found.siblings, _("This day's lines for the contract"))
        if len(found.siblings) > 1
        else None,
        Table("cascades", cascade_columns, found.cascades, "", title=_("Cascades")) if found.cascades else None,
        Table(
            "trades",
            tables.TRADES,
            found.trades,
            _("No trade counts any more."),
            trade_rows,
            title=_("Trades"),
            note=behind,
        ),
    )


def _catching_up(found: Explanation) -> Message | None:
    if not found.unmarked_days:
        return None
    if found.line.kind == MARK_TO_MARKET:
        text = _(
            "This amount catches up the trading days on which the position went unmarked: {days}. "
            "It runs from the price at which the position was carried to this day's settlement price."
        )
    else:
        text = _(
            "The position went unmarked on its last trading days: {days}. So it delivers against the price at which "
            "it was carried, and each day of delivery catches up a part of the price move."
        )
    return Message(text.format(days=as_ranges(found.unmarked_days)))


def _operands(found: Explanation) -> list[Fact]:
    line, is_marking = found.line, found.line.kind == MARK_TO_MARKET
    mean = found.carried.price
    carried = None if mean is None else round(Decimal(mean.numerator) / (mean.denominator * 10**PRICE_PLACES), 4)
    facts = [
        Fact(_("Account"), line.account.code),
        Fact(_("Nominal volume") if is_marking else _("The day's volume"), found.volume, "MWh"),
        Fact(_("Quantity"), line.quantity),
        Fact(_("Settlement price") if is_marking else _("Index"), found.price, PRICE_UNIT),
        Fact(_("Cost (quantity × price)"), line.cost),
        Fact(_("Carried at"), carried, PRICE_UNIT),
    ]
    if locked_in := found.carried.locked_in_amount(to_units(found.volume, VOLUME_PLACES)):
        facts.append(Fact(_("Locked in"), amount_decimal(locked_in), "€"))
    if previous := found.previous_price:
        price = found.contract.price(to_units(previous.price, PRICE_PLACES))
        facts.append(Fact(f"{_('Settlement price')}, {show(previous.day)}", price, PRICE_UNIT))
    return facts


def _sources(found: Explanation) -> list[Fact]:
    facts = [Fact(_("Contract"), found.contract.name, url=contract_url(found.contract.name))]
    if publication := found.publication:
        facts.append(Fact(_("Index publication"), with_local_dates(publication), url=publication.get_absolute_url()))
        facts.append(Fact(_("Method"), METHODS[publication.method]))
    if price := found.settlement_price:
        facts.append(Fact(_("Settlement price"), with_local_dates(price), url=contract_url(price.contract.name)))
    if (used := publication or price) and used.source.sha256:
        facts += [Fact(_("File"), used.source.name), Fact("SHA-256", used.source.sha256)]
    if payment := found.payment:
        return [*facts, Fact(_("Paid on"), payment.value_date, url=reverse("payment", args=[payment.pk]))]
    return [*facts, Fact(_("Paid on"), None)]
