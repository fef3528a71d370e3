"""A statement's ledger lines. The database counts them and adds them up, so a line is read only if it is shown."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from functools import partial
from typing import NamedTuple, cast

from django.db.models import Count, Q, QuerySet, Sum

from foundation import db
from foundation.deferred import Deferred
from foundation.exact import Amount, amount_decimal
from foundation.messages import joined
from indexes.labels import METHODS
from indexes.queries.publications import methods_on
from indexes.rules.catalogue import DOUBTFUL, INDEXES
from settlement.models import LedgerLine
from settlement.queries.ledger import LineRow, LineRows, line_values, method_known_at
from settlement.queries.positions import contracts_of
from settlement.queries.state import Accounts
from settlement.queries.statement_rows import DoubtfulValue, Row
from settlement.rules.day import DELIVERY, KIND_NAMES, MARK_TO_MARKET

_CORRECTION = "correction"
_HAS_NO_CAUSE = Q(cause=None) | Q(cause="")
# The test for the lines of each section, in the order in which a statement shows them.
_SECTIONS = {
    KIND_NAMES[MARK_TO_MARKET]: _HAS_NO_CAUSE & Q(kind=MARK_TO_MARKET),
    KIND_NAMES[DELIVERY]: _HAS_NO_CAUSE & Q(kind=DELIVERY),
    _CORRECTION: ~_HAS_NO_CAUSE,
}


class LineSections(NamedTuple):
    """Both are by the section's name."""

    rows: dict[str, Sequence[Row]]
    # As `Statement.subtotals` has them.
    subtotals: dict[str, list[Row]]


class IndexDay(NamedTuple):
    day: date
    index_code: str


def line_sections(accounts: Accounts, lines: QuerySet[LedgerLine]) -> LineSections:
    """Returns the marks, the deliveries and the corrections. The rows are read later, so `lines` must not grow."""
    grouped = lines.values_list("contract", "account", "kind", "cause").annotate(Sum("amount"), Count("pk"))
    groups = db.plain_rows(grouped)
    contracts = contracts_of({contract_id for contract_id, *_others in groups})
    counts: Counter[str] = Counter()
    subtotals: dict[str, list[Row]] = {name: [] for name in _SECTIONS}
    for contract_id, account, kind, cause, amount, count in groups:
        name = _CORRECTION if cause else KIND_NAMES[kind]
        counts[name] += count
        euros = amount_decimal(Amount(int(amount)))
        subtotals[name].append(
            {"account": accounts[account], "contract": contracts[contract_id].name, "amount_eur": euros}
        )

    def rows_of(name: str, wanted: slice) -> list[Row]:
        return line_rows(accounts, lines.filter(_SECTIONS[name]), wanted)

    return LineSections({name: Deferred(counts[name], partial(rows_of, name)) for name in _SECTIONS}, subtotals)


def line_rows(accounts: Accounts, lines: QuerySet[LedgerLine], wanted: slice = slice(None)) -> list[Row]:
    """Returns the lines as a section's rows, by day and account."""
    values = line_values(lines.order_by("day", "account", "pk"))[wanted]
    as_rows = LineRows(accounts)
    return [_ledger_row(line) for line in as_rows(db.plain_rows(values))]


def _ledger_row(line: LineRow) -> Row:
    remarks = []
    if line["cause"]:
        remarks.append(line["cause"])
    if line["index_method"] in DOUBTFUL:
        remarks.append(METHODS[line["index_method"]])
    note = joined("; ", remarks) if remarks else ""
    return cast(Row, {**line, "reference": line["line"], "note": note})


def deliveries_in_doubt(lines: QuerySet[LedgerLine], first: date, last: date) -> set[IndexDay]:
    """Returns the indexes that the lines deliver against, on the days on which any index ever had a doubtful value."""
    has_index, indexes = db.one_of('p."index"', list(INDEXES))
    is_doubtful, methods = db.one_of("p.method", [method.value for method in DOUBTFUL])
    # In plain SQL, since building the query would cost more than running it.
    sql = f"SELECT p.day FROM indexes_publication p WHERE {has_index} AND {is_doubtful} AND p.day BETWEEN %s AND %s"
    days = {day for (day,) in db.select(sql, [*indexes, *methods, first.isoformat(), last.isoformat()])}
    if not days:
        return set()
    deliveries = lines.filter(kind=DELIVERY, day__in=days).values_list("day", "contract__product__index")
    return set(map(IndexDay._make, deliveries.distinct()))


def doubtful_values(used: set[IndexDay], publication_mark: int) -> tuple[DoubtfulValue, ...]:
    """Returns those of the values that are doubtful at the mark. One that was replaced by then no longer counts."""
    if not used:
        return ()
    methods = methods_on({day for day, _index in used})
    doubtful = []
    for day, index in sorted(used):
        method = method_known_at(methods.get((index, day), ()), publication_mark)
        if method in DOUBTFUL:
            doubtful.append(DoubtfulValue(day, index, method))
    return tuple(doubtful)
