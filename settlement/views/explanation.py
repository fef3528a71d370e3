"""A ledger line, opened to its formula and its sources."""

from decimal import Decimal
from fractions import Fraction

from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from contracts.labels import product_name
from contracts.rules.products import Kind, Profile
from contracts.tables import PRICE_UNIT, contract_url
from foundation.exact import Amount, Price, amount_decimal, price_decimal, to_price, to_volume
from indexes.labels import METHODS
from pagekit.blocks import Block, Custom, Fact, Facts, Message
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
from settlement.views.formulas import written
from settlement.views.records import line_table


@for_members
@read_only_page
def line_page(request: HttpRequest, scope: Scope, pk: int) -> HttpResponseBase:
    """Shows how a ledger line was worked out, and from which prices and trades."""
    line = get_object_or_404(LedgerLine, pk=pk)
    through = settled_through()
    if not scope.allows(line.account_id) or through is None or line.day > through:
        raise Http404
    explanation = explain(line)
    kind = labels.KINDS[KIND_NAMES[line.kind]]
    return page(
        request,
        f"{kind} · {explanation.contract.name} · {show(line.day)}",
        *_corrections(explanation),
        _catching_up(explanation),
        _formula(explanation),
        Facts(_operands(explanation), title=_("Figures"), half=True),
        Facts(_sources(explanation), title=_("Sources"), half=True),
        _sibling_table(explanation),
        _cascade_table(explanation),
        _trade_table(explanation),
    )


def _corrections(explanation: Explanation) -> list[Message]:
    notes = []
    if explanation.cause:
        notes.append(Message(_("This line is a correction."), [explanation.cause]))
    if explanation.corrected_later:
        notes.append(Message(_("This line was corrected later; see the lines below."), warning=True))
    return notes


def _catching_up(explanation: Explanation) -> Message | None:
    if not explanation.unmarked_days:
        return None
    if explanation.line.kind == MARK_TO_MARKET:
        text = _(
            "This amount catches up the trading days on which the position went unmarked: {days}. "
            "It runs from the price at which the position was carried to this day's settlement price."
        )
    else:
        text = _(
            "The position went unmarked on its last trading days: {days}. So it delivers against the price at which "
            "it was carried, and each day of delivery catches up a part of the price move."
        )
    return Message(text.format(days=as_ranges(explanation.unmarked_days)))


def _formula(explanation: Explanation) -> Block:
    line = explanation.line
    contract = explanation.contract
    price = None if line.price is None else to_price(line.price)
    volume = to_volume(explanation.volume)
    formula = at_mean_price(line.quantity, volume, price, explanation.carried, contract.product.bilateral.tick)
    values = {"found": explanation, "line": line, "written": written(formula, contract)}
    return Custom("blocks/formula.html", values, title=_("Formula"), note=_clause(explanation))


def _clause(explanation: Explanation) -> str:
    terms = explanation.contract.product
    if terms.kind == Kind.FUTURE and terms.profile in (Profile.BASE, Profile.PEAK):
        text = _("Clause {clause} of OMIP's General Contractual Terms for solar futures, assumed for {product}.")
    elif terms.kind == Kind.SWAP and terms.index != "PTEL-BASE":
        text = _("Clause {clause} of OMIP's General Contractual Terms for the Portuguese swap, assumed for {product}.")
    else:
        text = _("Clause {clause} of OMIP's General Contractual Terms for {product}.")
    return text.format(clause=explanation.clause, product=product_name(terms))


def _operands(explanation: Explanation) -> list[Fact]:
    line = explanation.line
    is_marking = line.kind == MARK_TO_MARKET
    facts = [
        Fact(_("Account"), line.account.code),
        Fact(_("Nominal volume") if is_marking else _("The day's volume"), explanation.volume, "MWh"),
        Fact(_("Quantity"), line.quantity),
        Fact(_("Settlement price") if is_marking else _("Index"), explanation.price, PRICE_UNIT),
        Fact(_("Cost (quantity × price)"), line.cost),
        Fact(_("Carried at"), _with_four_decimals(explanation.carried.price), PRICE_UNIT),
    ]
    locked_in = Amount(explanation.carried.locked_in_amount(to_volume(explanation.volume)))
    if locked_in:
        facts.append(Fact(_("Locked in"), amount_decimal(locked_in), "€"))
    if previous := explanation.previous_price:
        price = explanation.contract.price(to_price(previous.price))
        facts.append(Fact(f"{_('Settlement price')}, {show(previous.day)}", price, PRICE_UNIT))
    return facts


def _with_four_decimals(mean_price: Fraction | None) -> Decimal | None:
    if mean_price is None:
        return None
    euros_a_mwh = price_decimal(Price(mean_price.numerator)) / mean_price.denominator
    return round(euros_a_mwh, 4)


def _sources(explanation: Explanation) -> list[Fact]:
    name = explanation.contract.name
    facts = [Fact(_("Contract"), name, url=contract_url(name))]
    publication = explanation.publication
    if publication:
        facts.append(Fact(_("Index publication"), with_local_dates(publication), url=publication.get_absolute_url()))
        facts.append(Fact(_("Method"), METHODS[publication.method]))
    price = explanation.settlement_price
    if price:
        facts.append(Fact(_("Settlement price"), with_local_dates(price), url=contract_url(price.contract.name)))
    value_used = publication or price
    if value_used and value_used.source.sha256:
        facts.append(Fact(_("File"), value_used.source.name))
        facts.append(Fact("SHA-256", value_used.source.sha256))
    if payment := explanation.payment:
        facts.append(Fact(_("Paid on"), payment.value_date, url=reverse("payment", args=[payment.pk])))
    else:
        facts.append(Fact(_("Paid on"), None))
    return facts


def _sibling_table(explanation: Explanation) -> Table | None:
    if len(explanation.siblings) <= 1:
        return None
    account = explanation.line.account
    return line_table({account.pk: account.code}, explanation.siblings, _("This day's lines for the contract"))


def _cascade_table(explanation: Explanation) -> Table | None:
    if not explanation.cascades:
        return None
    return Table("cascades", tables.CASCADES, explanation.cascades, "", title=_("Cascades"))


def _trade_table(explanation: Explanation) -> Table:
    empty = _("No trade counts any more.")
    note = _("These are the trades in this contract, and in the contracts that cascaded into it.")
    return Table("trades", tables.TRADES, explanation.trades, empty, trade_rows, title=_("Trades"), note=note)
