from argparse import ArgumentTypeError
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from foundation import clock, db
from foundation.days import DAY, FIRST_DAY, LAST_DAY
from foundation.errors import Refusal
from pagekit.registry import (
    Access,
    Asked,
    Between,
    DataTable,
    Days,
    Documents,
    OnADay,
    Option,
    SeenOnADay,
    Switch,
    UpToADay,
    When,
    all_tables,
    days_of_month,
    days_of_year,
)
from portal.management.base import PortalCommand, add_output, add_range, day_argument
from settlement.models import Account
from settlement.queries.codes import account_codes, member_codes
from settlement.queries.state import Accounts
from tabular.text import BadCell
from tabular.writing import CONTENT_TYPES

# The arguments, as argparse gives them.
_Given = Mapping[str, Any]


class Command(PortalCommand):
    help = "Writes the contract file, indexes, positions, the ledger and more, as CSV, XLSX or JSON."

    def add_arguments(self, parser: CommandParser) -> None:
        subcommands = parser.add_subparsers(dest="table", required=True)
        for table in all_tables().values():
            _add_table(subcommands.add_parser(table.name, help=table.about), table)

    def handle(self, **given: Any) -> None:
        table = all_tables()[given["table"]]
        days = _days(table.when, given)
        seen_on = given["on"] if isinstance(table.when, SeenOnADay) else None
        with db.reading():
            accounts = _accounts(given["account"], given["member"]) if table.access is Access.MEMBERS else {}
            asked = Asked(accounts, days.first, days.last, _option_values(table, given), seen_on=seen_on)
            if table.documents and (file_format := _document_format(table.documents, given)):
                content = table.documents.write(asked, file_format)
                self.write_file([content], table.documents.endings[file_format], given["output"])
            else:
                self.write_table(table.columns_for(asked), table.read(asked), given)
            for remark in asked.remarks:
                self.warn(remark)
            for warnings_of in table.warnings:
                for warning in warnings_of(asked):
                    self.warn(warning)


def _options(table: DataTable) -> Sequence[Option | Switch]:
    return table.options + table.documents.options if table.documents else table.options


def _flag(option: Option | Switch) -> str:
    return "--" + option.name.replace("_", "-")


def _add_table(parser: CommandParser, table: DataTable) -> None:
    _add_days(parser, table.when)
    for option in _options(table):
        _add_option(parser, option)
    if table.access is Access.MEMBERS:
        owner = parser.add_mutually_exclusive_group(required=table.needs_owner)
        owner.add_argument("--account", metavar="CODE")
        owner.add_argument("--member", metavar="CODE")
    add_output(parser, table.documents.endings if table.documents else ())


def _add_days(parser: CommandParser, when: When) -> None:
    match when:
        case Between():
            add_range(parser)
        case SeenOnADay():
            parser.add_argument("--on", type=day_argument, metavar="DAY", required=True)
            add_range(parser)
        case UpToADay():
            parser.add_argument("--to", dest="last", type=day_argument, metavar="DAY", help="default: yesterday")
        case OnADay(or_whole=None):
            parser.add_argument("--on", type=day_argument, metavar="DAY", required=True)
        case OnADay(or_whole=period):
            either = parser.add_mutually_exclusive_group(required=True)
            either.add_argument("--on", type=day_argument, metavar="DAY")
            if period == "year":
                either.add_argument("--year", dest="days", type=_year, metavar="YEAR")
            else:
                either.add_argument("--month", dest="days", type=_month, metavar="YYYY-MM")


def _add_option(parser: CommandParser, option: Option | Switch) -> None:
    # To argparse, a single % starts a placeholder.
    about = option.about.replace("%", "%%")
    if isinstance(option, Switch):
        parser.add_argument(_flag(option), action="store_true", help=about)
        return
    if option.default:
        about += f"; default: {option.default}"
    choices = option.choices or None
    parser.add_argument(_flag(option), default=option.default, required=option.required, choices=choices, help=about)


def _year(text: str) -> Days:
    if not text.isdecimal() or not FIRST_DAY.year <= int(text) <= LAST_DAY.year:
        raise ArgumentTypeError(f"give a year from {FIRST_DAY.year} to {LAST_DAY.year}")
    return days_of_year(int(text))


def _month(text: str) -> Days:
    try:
        return days_of_month(text)
    except BadCell as error:
        raise ArgumentTypeError(str(error)) from None


def _days(when: When, given: _Given) -> Days:
    """Returns the days that the flags ask for."""
    if isinstance(when, UpToADay):
        last = given["last"] or clock.today() - DAY
        clock.require_come(last)
        return Days(FIRST_DAY, last)
    if isinstance(when, OnADay):
        return given.get("days") or Days(given["on"], given["on"])
    days = Days(given.get("first") or FIRST_DAY, given.get("last") or LAST_DAY)
    if days.last < days.first:
        raise Refusal("--to lies before --from.")
    return days


def _option_values(table: DataTable, given: _Given) -> dict[str, object]:
    """Returns each option's value, cleaned. That may need the market, so argparse cannot do it."""
    values = {}
    for option in _options(table):
        value = given[option.name]
        if value and isinstance(option, Option) and option.clean:
            try:
                value = option.clean(value)
            except BadCell as error:
                raise Refusal(f"{_flag(option)}: {error}") from None
        values[option.name] = value
    return values


def _document_format(documents: Documents, given: _Given) -> str | None:
    """Returns the format of the document that is asked for, or None for the flat table."""
    output: Path | None = given["output"]
    ending = output.suffix[1:].lower() if output else ""
    # The name alone chooses only a format that is called as it ends: `.pdf` does, and `.xlsx` is the flat table.
    implied = ending if documents.endings.get(ending) == ending else ""
    file_format: str = given["format"] or implied
    if file_format not in documents.endings:
        if any(given[option.name] for option in documents.options):
            flags = " and ".join(_flag(option) for option in documents.options)
            formats = " or ".join(f"--format {name}" for name in documents.endings)
            raise Refusal(f"{flags} need {formats}.")
        return None
    wanted = documents.endings[file_format]
    if ending != wanted and ending in (*CONTENT_TYPES, *documents.endings.values()):
        raise Refusal(f"--format {file_format} does not write a .{ending} file. End the name in .{wanted}.")
    return file_format


def _accounts(account: str | None, member: str | None) -> Accounts:
    """Returns the account, the member's accounts, or all accounts if neither is given."""
    accounts = Account.objects.all()
    if account:
        accounts = accounts.filter(pk=account_codes().find(account) or 0)
    elif member:
        accounts = accounts.filter(member=member_codes().find(member) or 0)
    found = dict(accounts.values_list("pk", "code"))
    if not found:
        raise Refusal(f"There is no account {account}." if account else f"There is no member {member} with an account.")
    return found
