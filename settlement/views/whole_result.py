"""The blocks that set the booked result beside the change in unrealised value."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import TypedDict

from django.utils.translation import gettext as _

from contracts.rules.market import Contract
from contracts.tables import CONTRACT
from foundation.days import DAY, month_end, months_of
from pagekit.blocks import Block, Fact, Facts, Message
from pagekit.formatting import show, show_month
from pagekit.tables import Column, Row, Table, number
from settlement import tables
from settlement.forms import AccountFilter
from settlement.queries.period_results import PeriodResult, euros_if_known, period_results
from settlement.queries.state import Accounts, first_trade_day
from settlement.queries.unrealised import Change
from settlement.rules.unrealised import Movement, combined
from settlement.views.addresses import results_url


class _ValueRow(TypedDict):
    contract: str
    opening_value_eur: Decimal | None
    cascaded_eur: Decimal | None
    unrealised_change_eur: Decimal | None
    closing_value_eur: Decimal | None


def result_tiles(result: PeriodResult, total_url: str, booked_url: str, change_url: str) -> list[Fact]:
    """Returns the total, and the two figures that add up to it, as headline figures."""
    tiles = []
    for column, amount, url in (
        (tables.TOTAL_RESULT, result.total_eur, total_url),
        (tables.BOOKED_RESULT, result.booked_eur, booked_url),
        (tables.UNREALISED_CHANGE, result.unrealised_change_eur, change_url),
    ):
        if amount is None:
            tiles.append(Fact(column.label, _("Not known")))
        else:
            tiles.append(Fact(column.label, amount, "€", url, is_result=True))
    return tiles


def result_cells(result: PeriodResult) -> dict[str, Decimal | None]:
    """Returns the three figures by the keys of their columns."""
    return {
        tables.TOTAL_RESULT.key: result.total_eur,
        tables.BOOKED_RESULT.key: result.booked_eur,
        tables.UNREALISED_CHANGE.key: result.unrealised_change_eur,
    }


def price_warnings(remarks: list[str]) -> list[Block]:
    """Returns a warning for each remark on lacking or older prices."""
    return [Message(remark, warning=True) for remark in remarks]


def value_table(change: Change, first: date, last: date, only: str = "") -> Table:
    """Returns the table of each contract's unrealised value at both closes. `only` may name one contract."""
    movements = change.by_contract
    chosen = [contract for contract in movements if only in ("", contract.name)]
    rows = [_value_row(contract.name, movements[contract]) for contract in sorted(chosen, key=Contract.sort_key)]
    whole = combined(movements[contract] for contract in chosen)
    if not only:
        # Cascades cancel out, even where a lacking price hides how much each moved.
        whole = Movement(opening=whole.opening, closing=whole.closing)
    value_on = _("Value on {day}")
    columns = [
        CONTRACT,
        number("opening_value_eur", value_on.format(day=show(first - DAY)), "€", total=True, minor=True),
        number("cascaded_eur", _("Moved by cascades"), "€", total=True, minor=True),
        replace(tables.UNREALISED_CHANGE, appended=False),
        number("closing_value_eur", value_on.format(day=show(last)), "€", total=True),
    ]
    title = _("Unrealised value")
    note = _(
        "This is what positions have gained at the prices of each close, and have not booked yet. Delivery moves it "
        "into the booked result."
    )
    return Table(
        "unrealised",
        columns,
        rows,
        _("No position had an unrealised value."),
        page_size=15,
        totals=lambda: _value_row("", whole),
        title=f"{title} ({only})" if only else title,
        note=note,
    )


def _value_row(name: str, movement: Movement) -> _ValueRow:
    return _ValueRow(
        contract=name,
        opening_value_eur=euros_if_known(movement.opening),
        cascaded_eur=euros_if_known(movement.cascaded),
        unrealised_change_eur=euros_if_known(movement.change),
        closing_value_eur=euros_if_known(movement.closing),
    )


def by_month(form: AccountFilter, accounts: Accounts, first: date, last: date) -> list[Block]:
    """Returns a long period's result, and the table of its months, each of which opens."""
    months = []
    for month in reversed(months_of(max(first, first_trade_day() or first), last)):
        months.append((max(first, month), min(last, month_end(month))))
    whole, *monthly = period_results(accounts, [(first, last), *months])
    rows = []
    for (start, _end), result in zip(months, monthly, strict=True):
        if result.booked_eur or result.unrealised_change_eur != 0:
            rows.append({"month": start, **result_cells(result)})

    def month_url(row: Row) -> str:
        end = min(last, month_end(row["month"]))
        return results_url(form, row["month"], end)

    columns = [
        Column("month", _("Month"), text=lambda month, _style: show_month(month), link=month_url),
        tables.TOTAL_RESULT,
        tables.BOOKED_RESULT,
        tables.UNREALISED_CHANGE.as_minor(),
    ]
    empty = _("Nothing was earned or lost in these days.")
    table = Table("months", columns, rows, empty, totals=lambda: result_cells(whole), title=_("By month"))
    if any(result.total_eur is None for result in monthly):
        table.note = _("A month without a total lacks a price. Open the month to see which.")
    tiles = result_tiles(whole, "#months", "#months", "#months")
    return [Facts(tiles, headline=True), *price_warnings(whole.remarks), table]
