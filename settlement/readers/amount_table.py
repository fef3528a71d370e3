"""Amounts that someone else reported: `date,account,amount_eur`, optionally by product, contract and kind."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any

from contracts.queries.market import NoSuchContract, current_market, find_contract, find_product
from contracts.readers.records import CONTRACT_COLUMN, DATE_COLUMN
from contracts.rules.market import Market
from contracts.rules.names import BadName, make_name, parse_name
from foundation.errors import Refusal
from foundation.exact import AMOUNT_PLACES
from foundation.messages import message as _
from settlement.rules.day import KIND_NAMES
from tabular.documents import Document
from tabular.numbers import Number
from tabular.reading import Column, find_table, missing_columns
from tabular.text import BadCell, fold, not_one_of

_VALUE_DATE = Column("value_date", date, ("data valor", "fecha valor", "fecha de valor"))
COLUMNS = (
    Column("date", date, (*DATE_COLUMN.aliases, _VALUE_DATE.name, *_VALUE_DATE.aliases)),
    Column("account", str, ("conta", "cuenta")),
    Column(
        "amount_eur",
        Number(scale=AMOUNT_PLACES, largest=10**13, decimals=AMOUNT_PLACES),
        ("amount", "valor", "montante", "importe"),
    ),
    Column("product", str, ("produto", "producto"), optional=True, may_be_blank=True),
    Column("contract", str, CONTRACT_COLUMN.aliases, optional=True, may_be_blank=True),
    Column("kind", str, ("tipo",), optional=True, may_be_blank=True),
)
_KINDS = {fold(name): name for name in KIND_NAMES.values()} | {"mtm": "mark-to-market", "entrega": "delivery"}


@dataclass
class ReportedAmounts:
    """Keys are the date, the account, then one value for each of `details`."""

    amounts: dict[tuple[Any, ...], int]
    details: list[str]
    # Headed `value_date`: the amounts are payments, not ledger days.
    are_payments: bool
    notes: list[str]


def read(document: Document) -> ReportedAmounts:
    table = find_table(document, COLUMNS)
    if table is None:
        missing = ", ".join(missing_columns(document, COLUMNS))
        raise Refusal(_("The table lacks these columns: {columns}.").format(columns=missing))
    records = list(table.records())
    are_payments = bool(_VALUE_DATE.places_in([fold(table.header[table.places["date"]])]))
    places = [] if are_payments else [n for n in range(3, 6) if any(values[n] for _line, values in records)]
    amounts: Counter[tuple[Any, ...]] = Counter()
    market = current_market() if {3, 4} & set(places) else None
    for line, values in records:
        if market:
            values[3:5] = _as_listed(market, *values[3:5])
        try:
            amounts[*values[:2], *(_detail(COLUMNS[n].name, values[n]) for n in places)] += values[2]
        except BadCell as error:
            table.problems.add(line, str(error))
    table.problems.refuse_if_any()
    if not amounts:
        raise Refusal(_("The table has no rows."))
    return ReportedAmounts(amounts, [COLUMNS[n].name for n in places], are_payments, table.notes)


def _as_listed(market: Market, product: str, contract: str) -> tuple[str, str]:
    """What the portal does not list stays as written, to show as a difference."""
    with suppress(NoSuchContract):
        contract = contract and find_contract(market, contract, product).name
    with suppress(NoSuchContract):
        product = product and find_product(market, product).code
    return product, contract


def _detail(column: str, text: str) -> str:
    if not text:
        raise BadCell(f"{column}: {_('the cell is empty')}")
    if column == "product":
        return text.upper()
    if column == "kind":
        if fold(text) not in _KINDS:
            raise BadCell(not_one_of(text, KIND_NAMES.values()))
        return _KINDS[fold(text)]
    try:
        return make_name(*parse_name(text))
    except BadName:
        return text
