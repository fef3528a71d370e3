"""Amounts that someone else reported: `date,account,amount_eur`, optionally by product, contract and kind."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple, cast

from contracts.queries.market import NoSuchContract, current_market, find_contract, find_product
from contracts.readers.records import CONTRACT_COLUMN, DATE_COLUMN
from contracts.rules.market import Market
from contracts.rules.names import BadName, make_name, parse_name
from foundation.errors import Refusal
from foundation.exact import AMOUNT_PLACES, Amount
from foundation.messages import labelled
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
_DETAILS = ("product", "contract", "kind")
_Key = tuple[date, str, *tuple[str, ...]]


class _Reported(NamedTuple):
    """A row's line, and its values in the order of `COLUMNS`."""

    line: int
    day: date
    account: str
    amount: Amount
    product: str
    contract: str
    kind: str


@dataclass
class ReportedAmounts:
    """Keys are the date, the account, then one value for each of `details`."""

    amounts: dict[_Key, Amount]
    details: list[str]
    # Headed `value_date`: the amounts are payments, not ledger days.
    are_payments: bool
    notes: list[str]


def read(document: Document) -> ReportedAmounts:
    """Returns the table's amounts, summed by the details that it gives. Raises `Refusal` for any other file."""
    table = find_table(document, COLUMNS)
    if table is None:
        missing = ", ".join(missing_columns(document, COLUMNS))
        raise Refusal(_("The table lacks these columns: {columns}.").format(columns=missing))
    rows = [_Reported(line, *values) for line, values in table.records()]
    date_title = table.header[table.places["date"]]
    are_payments = bool(_VALUE_DATE.places_in([fold(date_title)]))
    details = [] if are_payments else _details_given(rows)
    if "product" in details or "contract" in details:
        market = current_market()
        rows = [_as_listed(market, row) for row in rows]
    amounts: Counter[_Key] = Counter()
    for row in rows:
        try:
            values = [_detail(column, getattr(row, column)) for column in details]
        except BadCell as error:
            table.problems.add(row.line, str(error))
            continue
        amounts[row.day, row.account, *values] += row.amount
    table.problems.refuse_if_any()
    if not amounts:
        raise Refusal(_("The table has no rows."))
    # It stays a counter, so that a key which was not reported reads as zero.
    return ReportedAmounts(cast(dict[_Key, Amount], amounts), details, are_payments, table.notes)


def _details_given(rows: list[_Reported]) -> list[str]:
    details = []
    for column in _DETAILS:
        if any(getattr(row, column) for row in rows):
            details.append(column)
    return details


def _as_listed(market: Market, row: _Reported) -> _Reported:
    """What the portal does not list stays as written, to show as a difference."""
    if row.contract:
        with suppress(NoSuchContract):
            row = row._replace(contract=find_contract(market, row.contract, row.product).name)
    if row.product:
        with suppress(NoSuchContract):
            row = row._replace(product=find_product(market, row.product).code)
    return row


def _detail(column: str, text: str) -> str:
    if not text:
        raise BadCell(labelled(column, _("the cell is empty")))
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
