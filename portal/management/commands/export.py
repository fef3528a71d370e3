from argparse import ArgumentTypeError
from datetime import date
from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser
from django.utils.translation import override

from foundation import clock, db
from foundation.days import DAY, FIRST_DAY, LAST_DAY, month_end
from foundation.errors import Refusal
from indexes.rules.averages import PERIODS
from portal import exports
from portal.management.base import PortalCommand, add_output, add_range, day_argument
from risk.reports import REPORTS, Question, Report
from settlement.documents import files
from settlement.documents.content import document
from settlement.models import Account
from settlement.queries.codes import account_codes, member_codes
from settlement.queries.pending import has_late_inputs
from settlement.queries.state import Accounts, settled_through
from settlement.queries.statements import Statement
from settlement.queries.unmarked import unmarked_sentences

_RANGED = ("indexes", "averages", "prices", "strips", "trades", "ledger", "payments")
_LATE = "Late trades or revised prices are waiting. Run settle to book their corrections."
_SHOW_UNMARKED_DAYS = ("results", "ledger", "payments")
_UP_TO_A_DAY = ("needed", "prices-to-fill")


def _year(text: str) -> tuple[date, date]:
    if not text.isdecimal() or not FIRST_DAY.year <= int(text) <= LAST_DAY.year:
        raise ArgumentTypeError(f"give a year from {FIRST_DAY.year} to {LAST_DAY.year}")
    return date(int(text), 1, 1), date(int(text), 12, 31)


def _month(text: str) -> tuple[date, date]:
    try:
        first = day_argument(f"{text}-01")
    except ArgumentTypeError:
        raise ArgumentTypeError("write the month like 2026-01") from None
    return first, month_end(first)


def _add_whose(table: Any, *, required: bool = False) -> None:
    whose = table.add_mutually_exclusive_group(required=required)
    whose.add_argument("--account", metavar="CODE")
    whose.add_argument("--member", metavar="CODE")


def _add_report(table: Any, report: Report) -> None:
    if report.when == "range":
        add_range(table)
    elif report.when:
        table.add_argument("--on", type=day_argument, metavar="DAY", required=True)
    for name, about, default in report.options:
        how = {"action": "store_true"} if default is False else {"default": default, "required": default is None}
        table.add_argument(f"--{name}", help=about.replace("%", "%%") + f"; default: {default}" * bool(default), **how)
    _add_whose(table)
    add_output(table)


class Command(PortalCommand):
    help = "Writes the contract file, indexes, positions, the ledger and more, as CSV, XLSX or JSON."

    def add_arguments(self, parser: CommandParser) -> None:
        tables = parser.add_subparsers(dest="table", required=True)
        for name, export in exports.EXPORTS.items():
            table: Any = tables.add_parser(name, help=export.about)
            if name in _RANGED:
                add_range(table)
            elif name in _UP_TO_A_DAY:
                table.add_argument("--to", dest="last", type=day_argument, metavar="DAY", help="default: yesterday")
            else:
                when = table.add_mutually_exclusive_group(required=True)
                when.add_argument("--on", type=day_argument, metavar="DAY")
                if name == "contracts":
                    when.add_argument("--year", dest="days", type=_year, metavar="YEAR")
                elif name in ("statement", "results"):
                    when.add_argument("--month", dest="days", type=_month, metavar="YYYY-MM")
                if name == "statement":
                    table.add_argument("--as-issued", action="store_true", help="without corrections booked later")
                    languages = [code for code, _name in settings.LANGUAGES]
                    table.add_argument("--language", choices=languages, help="of a PDF or workbook; default: en")
                    table.add_argument("--annex", action="store_true", help="add every line to a PDF")
            if name == "averages":
                table.add_argument("--by", choices=list(PERIODS), default="month", help="default: month")
            if export.by_account:
                _add_whose(table, required=name == "statement")
            add_output(table, files.ENDINGS if name == "statement" else ())

        for name, report in REPORTS.items():
            _add_report(tables.add_parser(name, help=report.about), report)

    def handle(self, **given: Any) -> None:
        first = given.get("on") or given.get("first") or FIRST_DAY
        last = given.get("on") or given.get("last") or LAST_DAY
        first, last = given.get("days") or (first, last)
        if given["table"] in _UP_TO_A_DAY:
            last = given["last"] or clock.today() - DAY
            clock.require_come(last)
        if last < first:
            raise Refusal("--to lies before --from.")
        if given["table"] in REPORTS:
            self._write_report(REPORTS[given["table"]], first, last, given)
            return
        export = exports.EXPORTS[given["table"]]
        with db.reading():
            accounts = _accounts(given.get("account"), given.get("member"))
            kind = _document_format(given) if given["table"] == "statement" else None
            as_issued = bool(kind or given.get("as_issued"))
            request = exports.Request(first, last, accounts, given.get("by", "month"), as_issued)
            if kind:
                self._write_document(request, kind, given)
            else:
                self.write_table(export.columns, export.rows(request), given)
            if given["table"] == "statement":
                self._remark_on(request.statement)
            elif given["table"] in _SHOW_UNMARKED_DAYS:
                for sentence in unmarked_sentences(accounts, first, last):
                    self.warn(sentence)
            if export.by_account and (through := settled_through()) and first <= through < last < LAST_DAY:
                self.warn(f"Days after {through} are not settled yet.")
            if export.by_account and has_late_inputs(request.accounts):
                self.warn(_LATE)

    def _write_report(self, report: Report, first: date, last: date, given: dict[str, Any]) -> None:
        with db.reading():
            asked = Question(_accounts(given["account"], given["member"]), first, last, given)
            self.write_table(report.row._fields, exports.as_rows(list(report.rows(asked))), given)
            for remark in asked.remarks:
                self.warn(remark)
            if report.when == "on" and has_late_inputs(asked.accounts):
                self.warn(_LATE)

    def _write_document(self, request: exports.Request, kind: str, given: dict[str, Any]) -> None:
        account = Account.objects.select_related("member").get(pk=min(request.accounts))
        name = account.member.name if account.member else account.code
        with override(given.get("language") or "en"):
            content = document(request.statement, name, request.accounts)
            written = files.as_file(content, kind, annex=given.get("annex", False))
        self.write_file([written], files.ENDINGS[kind], given.get("output"))

    def _remark_on(self, statement: Statement) -> None:
        if statement.is_restated:
            self.warn(
                "This statement is restated: later changes are put in their own days. --as-issued gives the original."
            )
        for doubt in statement.doubts():
            self.warn(doubt)


def _document_format(given: dict[str, Any]) -> str | None:
    """None for the flat export."""
    ending = given["output"].suffix[1:].lower() if given.get("output") else ""
    kind: str = given.get("format") or ("pdf" if ending == "pdf" else "")
    if kind in files.ENDINGS:
        if ending in ("csv", "json", "xlsx", "pdf") and ending != files.ENDINGS[kind]:
            raise Refusal(f"--format {kind} does not write a .{ending} file. End the name in .{files.ENDINGS[kind]}.")
        return kind
    if given.get("language") or given.get("annex"):
        raise Refusal("--language and --annex need --format pdf or --format workbook.")
    return None


def _accounts(account: str | None, member: str | None) -> Accounts:
    accounts = Account.objects.all()
    if account:
        accounts = accounts.filter(pk=account_codes().find(account) or 0)
    elif member:
        accounts = accounts.filter(member=member_codes().find(member) or 0)
    found = dict(accounts.values_list("pk", "code"))
    if not found:
        raise Refusal(f"There is no account {account}." if account else f"There is no member {member} with an account.")
    return found
