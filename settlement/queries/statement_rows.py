"""What a statement holds: its sections of rows, its balances, and the flat file that they make."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import partial
from typing import NamedTuple, TypedDict

from foundation.days import DAY
from foundation.deferred import Deferred, chained, converted
from foundation.exact import Amount, amount_decimal
from foundation.messages import message as _
from indexes.labels import METHODS
from settlement.queries.unmarked import Unmarked

COLUMNS = (
    "section",
    "date",
    "account",
    "contract",
    "reference",
    "quantity",
    "price",
    "amount_eur",
    "note",
    "carried_at",
    "locked_in_eur",
    "mwh",
    "market_price",
    "price_date",
    "unrealised_eur",
    "statement",
    "issued_on",
)
# With the decimals of an exact amount.
NO_EUROS = amount_decimal(Amount(0))
_EARNED = ("mark-to-market", "delivery", "correction")


class Row(TypedDict, total=False):
    """A row of any section. It has the keys of the row that it was made from, and those of `COLUMNS` that apply."""

    date: date
    account: str
    contract: str
    reference: str | int
    quantity: int
    price: Decimal | None
    amount_eur: Decimal
    note: str
    # Of a trade, of delivered energy, or what a closing position has left to deliver.
    mwh: Decimal | None
    # Of a closing position. They are None where a price is lacking.
    market_price: Decimal | None
    price_date: date | None
    unrealised_eur: Decimal | None
    # Of a position or a cascade.
    cost: Decimal
    cost_price: Decimal | None
    locked_in_eur: Decimal
    into: str
    # Of a trade.
    trade_id: str
    trade_date: date
    side: str
    mode: str
    cancelled: str
    booked_as: str
    pk: int
    # Of a ledger line.
    product: str
    kind: str
    line: int
    cause: str
    index_method: str
    # Of a payment.
    value_date: date
    exact_eur: Decimal
    rounding_eur: Decimal
    payment: int


_UNVALUED: Row = {"mwh": None, "market_price": None, "price_date": None, "unrealised_eur": None}

BalanceRow = TypedDict(
    "BalanceRow",
    {
        "account": str,
        "opening-unpaid": Decimal,
        "result": Decimal,
        # The exact amounts that the payments stood for, then the payments in cents, then the difference.
        "paid": Decimal,
        "payments": Decimal,
        "rounding": Decimal,
        "closing-unpaid": Decimal,
    },
)
ContractRow = TypedDict(
    "ContractRow",
    {
        "account": str,
        "contract": str,
        "mark-to-market": Decimal,
        "delivery": Decimal,
        "correction": Decimal,
        "result": Decimal,
    },
)


class DoubtfulValue(NamedTuple):
    day: date
    index_code: str
    method: str


@dataclass(frozen=True)
class Statement:
    first: date
    # The last day asked for, or the last settled one if that is earlier.
    last: date
    is_partial: bool
    sections: Mapping[str, Sequence[Row]]
    # By account: what was unpaid at the start, plus the result, less what was paid, is what is unpaid at the end.
    balances: list[BalanceRow]
    as_issued: bool = False
    # Whether it differs from the statement as issued.
    is_restated: bool = False
    # The approximate and backup index values that its deliveries rest on.
    doubtful: tuple[DoubtfulValue, ...] = ()
    unmarked: Unmarked = field(default_factory=Unmarked)
    number: str = ""
    # A restated statement has none, since it was never issued.
    issued_on: date | None = None
    # By account and contract: the cells that value a closing position.
    market_values: Mapping[tuple[str, str], Row] = field(default_factory=dict)
    # For a long section, a few rows that add up to the same amount for each account and contract.
    subtotals: Mapping[str, Sequence[Row]] = field(default_factory=dict)

    @property
    def earned(self) -> tuple[str, ...]:
        """Returns the names of the sections that make up the result."""
        return earned_sections(as_issued=self.as_issued)

    def total(self, *sections: str) -> Decimal:
        """Returns the sum of the amounts in these sections."""
        total = NO_EUROS
        for name in sections:
            total += sum(row["amount_eur"] for row in self._to_add_up(name))
        return total

    @property
    def result(self) -> Decimal:
        """Returns what the accounts earned or lost in the period."""
        return self.total(*self.earned)

    def _to_add_up(self, section: str) -> Sequence[Row]:
        return self.subtotals.get(section, self.sections[section])

    def valued_sections(self) -> dict[str, Sequence[Row]]:
        """Returns the sections, with each closing position's market value beside it."""
        positions = self.sections.get("closing-position", [])
        valued = converted(positions, self._valued) if isinstance(positions, Deferred) else self._valued(positions)
        return {**self.sections, "closing-position": valued}

    def _valued(self, positions: Iterable[Row]) -> list[Row]:
        return [row | self.market_values.get((row["account"], row["contract"]), _UNVALUED) for row in positions]

    def by_contract(self) -> list[ContractRow]:
        """Returns the result of each account in each contract, with its parts."""
        parts: dict[tuple[str, str], dict[str, Decimal]] = defaultdict(lambda: dict.fromkeys(_EARNED, NO_EUROS))
        for section in self.earned:
            part = section.removeprefix("earlier-")
            for row in self._to_add_up(section):
                parts[row["account"], row["contract"]][part] += row["amount_eur"]
        return [_contract_row(account, contract, parts[account, contract]) for account, contract in sorted(parts)]

    def rows(self) -> Iterator[dict[str, object]]:
        """Yields the rows of the flat file, each of which has all of `COLUMNS`."""
        return self.as_rows(self.sectioned_rows())

    def sectioned_rows(self) -> list[tuple[str, Row]]:
        """Returns each row's section and cells, in the order of the flat file."""
        return list(self.deferred_rows())

    def deferred_rows(self) -> Sequence[tuple[str, Row]]:
        """Returns `sectioned_rows`, each of which is made only when it is read."""
        sections = [converted(rows, partial(_in_section, name)) for name, rows in self.valued_sections().items()]
        unmarked: list[Row] = [{"date": day, "reference": product} for day, product in self.unmarked.days]
        return chained([self._balance_rows(), *sections, _in_section("unmarked", unmarked)])

    def _balance_rows(self) -> list[tuple[str, Row]]:
        rows = []
        for balance in self.balances:
            rows.append(("opening-unpaid", _balance_row(self.first - DAY, balance, balance["opening-unpaid"])))
        for balance in self.balances:
            rows.append(("result", _balance_row(self.last, balance, balance["result"])))
        for balance in self.balances:
            rows.append(("closing-unpaid", _balance_row(self.last, balance, balance["closing-unpaid"])))
        return rows

    def as_rows(self, sectioned: Iterable[tuple[str, Row]]) -> Iterator[dict[str, object]]:
        """Yields some of `sectioned_rows` as rows of the flat file."""
        for section, cells in sectioned:
            row = _section_row(section, cells)
            row.update(statement=self.number, issued_on=self.issued_on)
            yield row

    def doubts(self) -> list[str]:
        """Returns a sentence for each index and method among the doubtful values, and those on unmarked days."""
        days_used = defaultdict(list)
        for day, index, method in self.doubtful:
            days_used[index, method].append(str(day))
        sentence = _("This statement rests on {index} values marked “{method}”: {days}.")
        sentences: list[str] = []
        for (index, method), days in sorted(days_used.items()):
            sentences.append(sentence.format(index=index, method=METHODS[method], days=", ".join(days)))
        return sentences + self.unmarked.sentences()


def earned_sections(*, as_issued: bool) -> tuple[str, ...]:
    """Returns the names of the sections that make up a statement's result.

    In a restated statement, the opening balance already holds the corrections of earlier days.
    """
    return (*_EARNED, "earlier-correction") if as_issued else _EARNED


def _contract_row(account: str, contract: str, parts: dict[str, Decimal]) -> ContractRow:
    return {
        "account": account,
        "contract": contract,
        "mark-to-market": parts["mark-to-market"],
        "delivery": parts["delivery"],
        "correction": parts["correction"],
        "result": sum(parts.values(), NO_EUROS),
    }


def _in_section(section: str, rows: Iterable[Row]) -> list[tuple[str, Row]]:
    return [(section, row) for row in rows]


def _balance_row(day: date, balance: BalanceRow, amount: Decimal) -> Row:
    return {"date": day, "account": balance["account"], "amount_eur": amount}


def _section_row(section: str, row: Row) -> dict[str, object]:
    flat: dict[str, object] = {**dict.fromkeys(COLUMNS), **row, "section": section}
    if "cost_price" in row:
        # The flat file has no cost, so programs take a position's from its quantity times its `price`.
        flat["price"] = row["cost_price"]
        flat["carried_at"] = row["price"]
    return flat
