"""What a statement says, in the active language."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from django.utils.translation import gettext as _

from foundation.messages import Text
from pagekit.formatting import show, show_days, with_local_dates
from pagekit.tables import Column, Row
from settlement import labels, tables
from settlement.documents.parts import Document as Document
from settlement.documents.parts import Fact
from settlement.documents.parts import Part as Part
from settlement.documents.sections import TRADE_SECTIONS, section_parts
from settlement.models import Member
from settlement.queries import statements
from settlement.queries.pending import corrections_wait_for
from settlement.queries.state import Accounts
from settlement.queries.statement_sums import Earnings, Sums, sums_of

_IN_THE_BODY = ("payment", "delivered", "closing-position", *TRADE_SECTIONS)


def document(statement: statements.Statement, member: str, accounts: Accounts, *, with_annex: bool = True) -> Document:
    """Returns the statement's titles, warnings and tables. `member` is the name that heads it."""
    sums = sums_of(statement)
    sections = section_parts(statement, only=None if with_annex else _IN_THE_BODY)
    body = [_by_contract(sums)]
    body += [sections[name] for name in _IN_THE_BODY if name in sections]
    firm = _owner(accounts)
    period = show_days(statement.first, statement.last)
    codes = ", ".join(balance.account for balance in sums.balances)
    return Document(
        title=_in_a_line(_("Statement"), member),
        subtitle=_in_a_line(period, codes, _standing(statement)),
        warnings=[with_local_dates(text) for text in _warnings(statement, accounts)],
        summary=_summary(sums),
        body=body,
        annex=[part for name, part in sections.items() if name not in _IN_THE_BODY],
        facts=_facts(statement, firm),
        number=statement.number,
        footer=_in_a_line(f"{_('Statement')} {statement.number}", firm.legal_name or member, firm.tax_id, period),
    )


def _owner(accounts: Accounts) -> Member:
    """Returns the accounts' member, or a blank one unless they have exactly one."""
    members = list(Member.objects.filter(accounts__in=list(accounts)).distinct())
    return members[0] if len(members) == 1 else Member()


def _in_a_line(*texts: str) -> str:
    return " · ".join(text for text in texts if text)


def _standing(statement: statements.Statement) -> str:
    if statement.is_restated:
        return _("Restated")
    return _("Provisional") if statement.is_partial else _("As issued")


def _facts(statement: statements.Statement, firm: Member) -> list[Fact]:
    facts = [
        Fact(_("Statement number"), statement.number),
        Fact(_("Date of issue"), show(statement.issued_on or "")),
        Fact(_("Legal name"), firm.legal_name),
        Fact(_("Tax id"), firm.tax_id),
    ]
    return [fact for fact in facts if fact.text]


def _warnings(statement: statements.Statement, accounts: Accounts) -> Iterator[str]:
    if statement.is_partial:
        yield _("The month is settled only through {day}.").format(day=show(statement.last))
    if corrections_wait_for(accounts):
        if statement.is_partial:
            yield _("Late trades or revised prices are waiting. These figures may change with the next settlement.")
        else:
            yield _("Late trades or revised prices are waiting. Their corrections will be on a later statement.")
    if later := statements.later_corrections(accounts, statement.first, statement.last):
        text = _("This statement is shown as issued. Its days were corrected later, on the statements of: {days}.")
        yield text.format(days=", ".join(map(show, later)))
    yield from statement.doubts()


def _amount_column(key: str, label: Text) -> Column:
    return tables.AMOUNT.named(key, str(label))


def _earnings_columns() -> list[Column]:
    return [
        _amount_column("marks", labels.KINDS["mark-to-market"]),
        _amount_column("delivery", labels.KINDS["delivery"]),
        _amount_column("corrections", _("Corrections")),
        _amount_column("rounding", _("Rounding")),
        _amount_column("result", _("Result")),
    ]


def _balance_columns() -> list[Column]:
    return [
        _amount_column("opening", _("Unpaid at the start")),
        _amount_column("result", _("Result")),
        _amount_column("payments", _("Less net payments received")),
        _amount_column("rounding", _("Rounding")),
        _amount_column("closing", _("Unpaid at the end")),
    ]


def _earnings_row(earnings: Earnings) -> Row:
    """A row with no contract holds the cents between an account's result and those of its contracts."""
    return earnings._asdict() | {"contract": earnings.contract or _("Rounding")}


def _summary(sums: Sums) -> list[Part]:
    result = _as_a_sum(
        "result",
        _("Result"),
        _earnings_columns(),
        sums.earnings._asdict(),
        note=_("Amounts are booked with four decimals. Rounding is the difference that whole cents make."),
    )
    balance = _as_a_sum(
        "balance",
        _("From result to payments"),
        _balance_columns(),
        sums.balance._asdict(),
        note=_(
            "A positive result or unpaid amount is in the member's favour. "
            "A positive payment was paid to the member, and a negative one by the member."
        ),
    )
    balance = replace(balance, subtracted="payments")
    if len(sums.balances) > 1:
        return [result, balance, _by_account(sums)]
    return [result, balance]


def _as_a_sum(name: str, title: str, steps: Sequence[Column], figures: Row, *, note: str) -> Part:
    """Returns one row's figures written below each other. The last of them is the total."""
    lines = [{"term": step.key, "item": step.label, "amount_eur": figures[step.key]} for step in steps]
    *terms, total = lines
    columns = [Column("item", _("Item"), wraps=True), tables.AMOUNT]
    return Part(name, title, columns, terms, total, note)


def _by_account(sums: Sums) -> Part:
    rows = [balance._asdict() for balance in sums.balances]
    total = sums.balance._replace(account=_("Total"))._asdict()
    *terms, closing = _balance_columns()
    minor_terms = [column.as_minor() for column in terms]
    columns = [tables.ACCOUNT, *minor_terms, closing]
    return Part("accounts", _("By account"), columns, rows, total, adds_across=True, subtracted="payments")


def _by_contract(sums: Sums) -> Part:
    *terms, result = _earnings_columns()
    minor_terms = [column.as_minor() for column in terms]
    columns = [tables.ACCOUNT, Column("contract", _("Contract")), *minor_terms, result]
    rows = [_earnings_row(earnings) for earnings in sums.contracts]
    total = sums.earnings._replace(account=_("Total"))._asdict()
    return Part("by-contract", _("Totals by contract"), columns, rows, total, adds_across=True)
