"""Why did I make that? A period's result by part and by contract, down to its ledger lines."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from contracts.rules.market import Contract
from contracts.tables import CONTRACT, DATE, PRODUCT
from foundation import clock
from foundation.days import DAY, month_end, month_start
from foundation.exact import amount_decimal, in_cents, volume_decimal
from pagekit.blocks import Block, Fact, Facts
from pagekit.caching import read_only_page
from pagekit.formatting import show, show_days, show_month
from pagekit.pages import page
from pagekit.tables import Column, Table, number
from settlement import labels, tables
from settlement.access import Scope, for_members
from settlement.desk_forms import ResultFilter
from settlement.forms import AccountFilter
from settlement.models import LedgerLine
from settlement.queries.causes import CauseNames
from settlement.queries.ledger import ContractSum, earlier_corrections, results_by_day, sums_by_contract
from settlement.queries.results import Entry, ShownFormulas, by_contract, entries, latest_days
from settlement.queries.state import Accounts, settled_through
from settlement.rules.results import Formula, Part
from settlement.views.records import corrections_waiting, line_table, nothing_settled, unmarked_days

# A longer period opens month by month.
_MOST_DAYS = 31


def member_url(path: str, form: AccountFilter, **query: object) -> str:
    """Another page of the same member and account."""
    whose = {"member": form.scope.member if form.scope.is_operator else "", "account": form.values()["account"]}
    return f"/member/{path}?{urlencode({key: str(value) for key, value in (whose | query).items() if value})}"


def results_url(form: AccountFilter, first: date, last: date, **more: object) -> str:
    return member_url("results/", form, **{"from": first, "to": last}, **more)


def written(formula: Formula | None, contract: Contract) -> str:
    """As traders write it: 6 × 2,208 MWh × (60.11 − 60.26)."""  # noqa: RUF002
    if formula is None:
        return ""
    volume, carried = show(volume_decimal(formula.volume).normalize()), show(contract.price(formula.carried))
    prices = f"{show(contract.price(formula.price))} \u2212 {f'({carried})' if formula.carried < 0 else carried}"
    text = f"{show(formula.quantity)} \u00d7 {volume} MWh \u00d7 ({prices})"
    if not formula.locked_in:
        return text
    sign = "+" if formula.locked_in > 0 else "\u2212"
    amount = amount_decimal(abs(formula.locked_in))
    shown = show(in_cents(amount) if in_cents(amount) == amount else amount)
    return f"{text} {sign} " + _("{amount} € locked in").format(amount=shown)


@for_members
@read_only_page
def results(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    through = settled_through()
    first, last = latest_days(through or clock.today())
    form = ResultFilter(request, scope, last=last, days=1 if request.GET.get("to") else (last - first).days + 1)
    (first, last), accounts = form.days(), form.accounts()
    if through is None or first > through:
        return page(request, _("Results"), nothing_settled(through), filters=form)
    last = min(last, through)
    is_long = (last - first).days >= _MOST_DAYS
    blocks = _by_month(form, accounts, first, last) if is_long else _explained(form, accounts, first, last)
    steps = [
        (results_url(form, *(latest_days(first - DAY)[0],) * 2), _("Previous trading day")),
        (results_url(form, month_start(last), month_end(last)), show_month(last)),
    ]
    return page(
        request,
        f"{_('Results')} · {show_days(first, last)}",
        corrections_waiting(accounts),
        unmarked_days(accounts, first, last),
        *blocks,
        filters=form,
        actions=steps,
    )


def _explained(form: ResultFilter, accounts: Accounts, first: date, last: date) -> list[Block | None]:
    found, chosen = entries(accounts, first, last), form.values()
    totals = {part: sum(entry.amount for entry in found if entry.part == part) for part in Part}
    tiles = [Fact(_("Result"), amount_decimal(sum(totals.values())), "€", results_url(form, first, last))]
    tiles += [
        Fact(
            labels.PARTS[part], amount_decimal(totals[part]), "€", f"{results_url(form, first, last, part=part)}#lines"
        )
        for part in sorted(Part, key=lambda part: -abs(totals[part]))
        if totals[part] or part != Part.CORRECTIONS
    ]
    earlier = earlier_corrections(accounts, first, last)
    if booked := sums_by_contract(earlier):
        tiles.append(earlier_corrections_tile(booked, "#ledger"))
    shown = [e for e in found if chosen["part"] in ("", e.part) and chosen["contract"] in ("", e.contract.name)]
    narrowed = " · ".join(str(word) for word in (labels.PARTS.get(chosen["part"]), chosen["contract"]) if word)
    return [
        Facts(tiles, headline=True),
        contract_table(form, found, first, last, page_size=15, title=_("By contract, the largest first")),
        _lines(
            shown, ShownFormulas(accounts, first), f"{_('Lines, the largest first')} {narrowed and f'({narrowed})'}"
        ),
        _earlier_lines(accounts, earlier) if earlier.exists() else None,
    ]


def contract_table(form: AccountFilter, found: Iterable[Entry], first: date, last: date, **layout: Any) -> Table:
    rows = [
        {"contract": contract.name, "product": contract.product.code, "result_eur": amount_decimal(parts.total())}
        | {f"{part}_eur": amount_decimal(parts[part]) for part in Part}
        for contract, parts in by_contract(found).items()
    ]
    address = results_url(form, first, last)

    def opened(row: Any) -> str:
        return f"{address}&{urlencode({'contract': row['contract']})}#lines"

    # A column of zeros would deny the corrections of earlier days, which are shown apart.
    hidden = [] if any(row["corrections_eur"] for row in rows) else [Part.CORRECTIONS]
    parts = [
        number(f"{part}_eur", name, "€", total=True, minor=True, on_screen=part not in hidden)
        for part, name in labels.PARTS.items()
    ]
    columns = [
        CONTRACT,
        number("result_eur", _("Result"), "€", total=True, link=opened),
        *parts,
        PRODUCT.as_minor(),
    ]
    return Table("contracts", columns, rows, _("Nothing was earned or lost in these days."), **layout)


def _lines(found: Sequence[Entry], formula_of: ShownFormulas, title: str) -> Table:
    causes = CauseNames()

    def rows(chosen: Sequence[dict[str, Any]]) -> Iterable[dict[str, Any]]:
        for row in chosen:
            entry = row["entry"]
            yield row | {"formula": causes.describe(entry.cause) or written(formula_of(entry), entry.contract)}

    source = [
        {"date": e.day, "account": e.account, "contract": e.contract.name, "part": e.part.value, "formula": ""}
        | {"amount_eur": amount_decimal(e.amount), "line": e.line, "entry": e}
        for e in sorted(found, key=lambda entry: -abs(entry.amount))
    ]
    total = {"amount_eur": amount_decimal(sum(entry.amount for entry in found))}
    columns = [
        DATE.as_minor(),
        tables.ACCOUNT.as_minor(),
        CONTRACT,
        Column("part", _("Part"), words=labels.PARTS, minor=True),
        Column("formula", _("Formula"), wraps=True),
        number("amount_eur", _("Amount"), "€", total=True, link=lambda row: row["line"] and tables.line_url(row)),
        Column("line", "", on_screen=False),
    ]
    note = _("Open an amount to see how it was worked out.")
    return Table("lines", columns, source, _("None."), rows, page_size=25, totals=lambda: total, title=title, note=note)


def earlier_corrections_tile(booked: Sequence[ContractSum], url: str) -> Fact:
    """Returns the sum of the corrections of earlier days, as a headline figure."""
    total = sum((row.amount_eur for row in booked), Decimal(0))
    return Fact(labels.SHORT_SECTIONS["earlier-correction"], total, "€", url)


def _earlier_lines(accounts: Accounts, lines: QuerySet[LedgerLine]) -> Table:
    table = line_table(accounts, lines.order_by("day", "pk"), str(labels.SECTIONS["earlier-correction"]))
    table.note = _("They are added to the next payments, and count in the results of the days that they correct.")
    return table


def _by_month(form: ResultFilter, accounts: Accounts, first: date, last: date) -> list[Block | None]:
    months: dict[date, Decimal] = defaultdict(Decimal)
    for day, amount in results_by_day(accounts, last):
        if day >= first:
            months[max(first, month_start(day))] += amount
    columns = [
        Column("month", _("Month"), text=lambda month, _style: show_month(month)),
        number(
            "result_eur",
            _("Result"),
            "€",
            total=True,
            link=lambda row: results_url(form, row["month"], min(last, month_end(row["month"]))),
        ),
    ]
    rows = [{"month": month, "result_eur": amount} for month, amount in sorted(months.items(), reverse=True)]
    return [Table("months", columns, rows, _("Nothing was earned or lost in these days."), title=_("By month"))]
