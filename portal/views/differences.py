"""The page of one difference: the file's own lines, and the ledger lines or the payment behind it."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import cast

from django.db.models import Sum
from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from pagekit.blocks import Block, Fact, Facts, Message
from pagekit.formatting import show
from pagekit.pages import page
from pagekit.tables import Column, Table
from portal.importing.differences import Difference, Differences
from settlement import labels, tables
from settlement.models import Payment
from settlement.queries.ledger import narrowed, visible_lines
from settlement.queries.payments import issued_payments, lines_paid_by, payment_row
from settlement.queries.reconciliation import ComparedRow
from settlement.queries.state import Accounts
from settlement.views.records import line_table


def difference_page(
    request: HttpRequest, typed_row: Mapping[str, object], differences: Differences, number: int, accounts: Accounts
) -> HttpResponseBase:
    """Shows both sides of a result's row. `accounts` are all that its job could compare."""
    row = cast(ComparedRow, typed_row)
    own = {pk: code for pk, code in accounts.items() if code == row["account"]}
    facts = [
        Fact(_("In the file"), row["reported_eur"], "€", exact=_has_parts_of_cents(row)),
        Fact(_("In the portal"), row["portal_eur"], "€", exact=_has_parts_of_cents(row)),
        Fact(_("Difference"), row["difference_eur"], "€", exact=_has_parts_of_cents(row)),
    ]
    total_now, ours = _payment(own, row["date"]) if differences["are_payments"] else _ledger(own, row)
    changed = _("The portal's figures have changed since the comparison. The lines below are today's.")
    subjects = [
        show(row["date"]),
        row["account"],
        row["contract"] or row["product"],
        labels.KINDS.get(row["kind"] or ""),
    ]
    return page(
        request,
        f"{labels.STATUSES[row['status']]}: {', '.join(str(subject) for subject in subjects if subject)}",
        Facts(facts, headline=True),
        Message(changed, warning=True) if total_now != (row["portal_eur"] or 0) else None,
        _file_table(differences["titles"], differences["each"][number]),
        *ours,
        actions=[(f"{request.path}#findings", _("Back to the result"))],
    )


def _has_parts_of_cents(row: ComparedRow) -> bool:
    return row["difference_eur"] != round(row["difference_eur"], 2)


def _file_table(titles: list[str], difference: Difference) -> Table:
    as_written = [Column(f"cell{place}", title) for place, title in enumerate(titles)]
    is_whole = len(difference["lines"]) == difference["count"]
    amount = replace(tables.AMOUNT, label=_("Read as"), total=is_whole)
    rows = []
    for line in difference["lines"]:
        cells = {column.key: text for column, text in zip(as_written, line["cells"], strict=True)}
        rows.append({"line": str(line["line"]), "amount_eur": Decimal(line["amount_eur"]), **cells})
    cut_short = _("Only the first {shown} of {count} lines are shown.")
    if len(rows) == 1:
        cut_short = _("Only the first of {count} lines is shown.")
    return Table(
        "file",
        [Column("line", _("Line")), amount, *as_written],
        rows,
        _("The file has no line for this amount."),
        downloads=False,
        title=_("The file's lines"),
        note="" if is_whole else cut_short.format(shown=show(len(rows)), count=show(difference["count"])),
    )


def _ledger(account: Accounts, row: ComparedRow) -> tuple[Decimal, list[Block]]:
    """The sum of the row's ledger lines as they are now, and their table."""
    lines = narrowed(visible_lines(account, row["date"], row["date"]), row["product"] or "", row["kind"] or "")
    if row["contract"]:
        lines = lines.filter(contract__name=row["contract"])
    table = line_table(account, lines.order_by("pk"), _("The portal's lines"))
    table.empty = _("The ledger has no line for this amount.")
    return lines.aggregate(total=Sum("amount"))["total"] or Decimal(0), [table]


def _payment(account: Accounts, day: date) -> tuple[Decimal, list[Block]]:
    """The day's payment as it is now, and the tables of it and of its lines."""
    payments = [payment_row(values) for values in issued_payments(account, day, day)]
    empty = _("No payment was issued for this value date.")
    blocks: list[Block] = [Table("payment", tables.PAYMENTS, payments, empty, downloads=False, title=_("Payment"))]
    if not payments:
        return Decimal(0), blocks
    (payment,) = payments
    lines = lines_paid_by(Payment.objects.get(pk=payment["payment"]))
    blocks.append(line_table(account, lines.order_by("day", "pk"), _("The portal's lines")))
    return payment["amount_eur"], blocks
