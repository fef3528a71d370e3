"""What did I make, and why? A period's result by part and by contract, down to its ledger lines."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import TypedDict, Unpack

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from contracts.tables import CONTRACT, DATE, PRODUCT
from foundation import clock
from foundation.days import DAY, month_end, month_start
from foundation.exact import Amount, amount_decimal
from pagekit.blocks import Block, Fact, Facts
from pagekit.caching import read_only_page
from pagekit.formatting import show_days, show_month
from pagekit.pages import page
from pagekit.tables import Column, Row, Table, TableLayout, number
from settlement import labels, tables
from settlement.access import Scope, for_members
from settlement.desk_forms import ResultFilter
from settlement.forms import AccountFilter
from settlement.models import LedgerLine
from settlement.queries.causes import CauseNames
from settlement.queries.ledger import ContractSum, earlier_corrections, sums_by_contract
from settlement.queries.period_results import contract_results, result_of
from settlement.queries.results import Entry, ShownFormulas, by_contract, entries, latest_days
from settlement.queries.state import Accounts, settled_through
from settlement.queries.unrealised import Change, Closes
from settlement.rules.results import Part
from settlement.views.addresses import member_url, results_url
from settlement.views.formulas import written
from settlement.views.records import corrections_waiting, line_table, nothing_settled, unmarked_days
from settlement.views.whole_result import by_month, price_warnings, result_cells, result_tiles, value_table

# Kept for the promise to programs written against version 1.1: `member_url`, `results_url` and `written`.
__all__ = ["contract_table", "earlier_corrections_tile", "member_url", "results", "results_url", "written"]

# A longer period opens month by month.
_MOST_DAYS = 31
_PART_KEYS = {part: f"{part}_eur" for part in Part}
_NO_PARTS = dict.fromkeys(_PART_KEYS.values(), amount_decimal(Amount(0)))


class _EntryRow(TypedDict):
    date: date
    account: str
    contract: str
    part: str
    formula: str
    amount_eur: Decimal
    line: int | None


@for_members
@read_only_page
def results(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    """Shows a period's result: line by line for up to a month, and else by month."""
    through = settled_through()
    form = _filter(request, scope, through or clock.today())
    first, last = form.days()
    accounts = form.accounts()
    if through is None or first > through:
        return page(request, _("Results"), nothing_settled(through), filters=form)
    last = min(last, through)
    if (last - first).days >= _MOST_DAYS:
        blocks = by_month(form, accounts, first, last)
    else:
        blocks = _explained(form, accounts, first, last)
    previous_trading_day, _day_before = latest_days(first - DAY)
    actions = [
        (results_url(form, previous_trading_day, previous_trading_day), _("Previous trading day")),
        (results_url(form, month_start(last), month_end(last)), show_month(last)),
    ]
    return page(
        request,
        f"{_('Results')} · {show_days(first, last)}",
        corrections_waiting(accounts),
        unmarked_days(accounts, first, last),
        *blocks,
        filters=form,
        actions=actions,
    )


def _filter(request: HttpRequest, scope: Scope, latest_day: date) -> ResultFilter:
    """By default it covers the last trading day and the closed days since. An end alone asks for that one day."""
    first, last = latest_days(latest_day)
    days = 1 if request.GET.get("to") else (last - first).days + 1
    return ResultFilter(request, scope, last=last, days=days)


def _explained(form: ResultFilter, accounts: Accounts, first: date, last: date) -> list[Block]:
    all_entries = entries(accounts, first, last)
    change = Closes(accounts).change(first, last)
    result = result_of(_euros(entry.amount for entry in all_entries), change)
    period_url = results_url(form, first, last)
    tiles = result_tiles(result, f"{period_url}#contracts", f"{period_url}#lines", f"{period_url}#unrealised")
    earlier_lines = earlier_corrections(accounts, first, last)
    if earlier_sums := sums_by_contract(earlier_lines):
        tiles.append(earlier_corrections_tile(earlier_sums, "#ledger"))
    title = _("By contract, the largest first")
    blocks = [
        Facts(tiles, headline=True),
        *price_warnings(result.remarks),
        contract_table(form, all_entries, first, last, change=change, page_size=15, title=title),
        value_table(change, first, last, only=form.values()["contract"]),
        Facts(_part_tiles(form, all_entries, first, last), headline=True, title=_("The booked result in its parts")),
        _entry_table(_chosen_entries(form, all_entries), ShownFormulas(accounts, first), _entries_title(form)),
    ]
    if earlier_lines.exists():
        blocks.append(_earlier_lines(accounts, earlier_lines))
    return blocks


def _euros(amounts: Iterable[int]) -> Decimal:
    """Returns the sum of amounts in euros."""
    return amount_decimal(Amount(sum(amounts)))


def _part_tiles(form: ResultFilter, all_entries: Sequence[Entry], first: date, last: date) -> list[Fact]:
    """Returns the parts of the booked result, the largest first."""
    totals = {}
    for part in Part:
        totals[part] = _euros(entry.amount for entry in all_entries if entry.part == part)
    tiles = []
    for part in sorted(Part, key=lambda part: -abs(totals[part])):
        if totals[part] or part != Part.CORRECTIONS:
            url = f"{results_url(form, first, last, part=part)}#lines"
            tiles.append(Fact(labels.PARTS[part], totals[part], "€", url, is_result=True))
    return tiles


def contract_table(
    form: AccountFilter,
    found: Iterable[Entry],
    first: date,
    last: date,
    *,
    change: Change | None = None,
    **layout: Unpack[TableLayout],
) -> Table:
    """Returns the table of each contract's booked result and its parts. A result opens its lines.

    Given the period's `change`, it also has the change in unrealised value and the total.
    """
    parts = by_contract(found)
    results = contract_results(parts, change)
    rows = []
    for contract, result in results.items():
        names = {"contract": contract.name, "product": contract.product.code}
        rows.append({**names, **result_cells(result), **_part_cells(parts.get(contract, {}))})
    period_url = results_url(form, first, last)

    def opening(column: Column, anchor: str) -> Column:
        def url(row: Row) -> str | None:
            return f"{period_url}&{urlencode({'contract': row['contract']})}#{anchor}" if row[column.key] else None

        return replace(column, link=url)

    columns = [CONTRACT, opening(tables.BOOKED_RESULT, "lines")]
    if change:
        columns.insert(1, tables.TOTAL_RESULT)
        columns.append(opening(tables.UNREALISED_CHANGE.as_minor(), "unrealised"))
    for code, label in labels.PARTS.items():
        columns.append(number(f"{code}_eur", label, "€", total=True, minor=True))
    columns.append(replace(PRODUCT, on_screen=False))
    table = Table("contracts", columns, rows, _("Nothing was earned or lost in these days."), **layout)
    if change:
        table.totals = lambda: _contract_totals(parts.values(), change)
    return table


def _part_cells(amounts: Mapping[Part, int]) -> dict[str, Decimal]:
    cells = _NO_PARTS.copy()
    for part, amount in amounts.items():
        cells[_PART_KEYS[part]] = amount_decimal(Amount(amount))
    return cells


def _contract_totals(parts: Iterable[Counter[Part]], change: Change) -> dict[str, Decimal | None]:
    """The table cannot add these up itself, since it would take a change that lacks a price for zero."""
    amounts: Counter[Part] = Counter()
    for of_contract in parts:
        amounts.update(of_contract)
    result = result_of(_euros(amounts.values()), change)
    return {**result_cells(result), **_part_cells(amounts)}


def _chosen_entries(form: ResultFilter, all_entries: list[Entry]) -> list[Entry]:
    values = form.values()
    chosen = all_entries
    if part := values["part"]:
        chosen = [entry for entry in chosen if entry.part == part]
    if contract := values["contract"]:
        chosen = [entry for entry in chosen if entry.contract.name == contract]
    return chosen


def _entries_title(form: ResultFilter) -> str:
    title = _("Booked lines, the largest first")
    values = form.values()
    choices = (labels.PARTS.get(values["part"]), values["contract"])
    narrowed_to = " · ".join(str(choice) for choice in choices if choice)
    return f"{title} ({narrowed_to})" if narrowed_to else title


def _entry_table(chosen: Sequence[Entry], formula_of: ShownFormulas, title: str) -> Table:
    causes = CauseNames()

    def as_rows(some: Iterable[Entry]) -> Iterator[_EntryRow]:
        shown = list(some)
        causes.load(entry.cause for entry in shown)
        for entry in shown:
            yield {
                "date": entry.day,
                "account": entry.account,
                "contract": entry.contract.name,
                "part": entry.part.value,
                "formula": causes.describe(entry.cause) or written(formula_of(entry), entry.contract),
                "amount_eur": amount_decimal(Amount(entry.amount)),
                "line": entry.line,
            }

    columns = [
        DATE.as_minor(),
        tables.ACCOUNT.as_minor(),
        CONTRACT,
        Column("part", _("Part"), words=labels.PARTS, minor=True),
        Column("formula", _("Formula"), wraps=True),
        number("amount_eur", _("Amount"), "€", total=True, link=_line_url_if_booked),
        Column("line", "", on_screen=False),
    ]
    largest_first = sorted(chosen, key=lambda entry: -abs(entry.amount))
    return Table(
        "lines",
        columns,
        largest_first,
        _("None."),
        as_rows,
        page_size=25,
        totals=lambda: {"amount_eur": _euros(entry.amount for entry in chosen)},
        title=title,
        note=_("Open an amount to see how it was worked out."),
    )


def _line_url_if_booked(row: Row) -> str | None:
    return tables.line_url(row) if row["line"] else None


def earlier_corrections_tile(booked: Sequence[ContractSum], url: str) -> Fact:
    """Returns the sum of the corrections of earlier days, as a headline figure."""
    total = sum((row.amount_eur for row in booked), Decimal(0))
    return Fact(labels.SHORT_SECTIONS["earlier-correction"], total, "€", url, is_result=True)


def _earlier_lines(accounts: Accounts, lines: QuerySet[LedgerLine]) -> Table:
    table = line_table(accounts, lines.order_by("day", "pk"), str(labels.SECTIONS["earlier-correction"]))
    table.note = _("They are added to the next payments, and count in the results of the days that they correct.")
    return table
