from argparse import ArgumentTypeError
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from indexes.rules.curves import ZONES
from portal.importing.files import entries_at
from portal.importing.importer import Options, import_files
from portal.importing.kinds import KINDS_OF_TABLE
from portal.management.base import PortalCommand
from portal.management.reports import fail_if_refused, print_report
from settlement.rules.answers import Answer, lines_in
from tabular.layouts import CLOCKS, DATE_ORDERS, ENERGIES, FLOWS, PROFILE_UNITS, SIDES, TIME_ENDS, Choices

_EFFECTS = {
    Answer.UPDATE: "amend or cancel the held trades, or give them the sheet's ids",
    Answer.ADD: "book the rows as well",
    Answer.SKIP: "leave the rows out",
}


def _role(text: str) -> tuple[str, str]:
    header, _sign, role = text.rpartition("=")
    if not (header.strip() and role.strip()):
        raise ArgumentTypeError("write it like Volume=mw")
    return header.strip(), role.strip()


def _word(text: str) -> tuple[str, str]:
    word, _sign, meaning = text.rpartition("=")
    if not (word.strip() and meaning.strip()):
        raise ArgumentTypeError("write it like Simulada=skip")
    return word.strip(), meaning.strip()


def _row(text: str) -> tuple[str, str]:
    lines, _sign, answer = text.lower().partition("=")
    if not lines_in(lines) or answer.strip() not in list(Answer):
        raise ArgumentTypeError("write it like 7=update, 7=add or 7-20=skip")
    return lines.strip(), answer.strip()


def _choices_among(options: Mapping[str, object]) -> Choices:
    """Each of the choices has an option of its name."""
    # Their types are argparse's to check.
    chosen: dict[str, Any] = {field.name: options[field.name] for field in fields(Choices) if options[field.name]}
    for repeated in ("roles", "words", "rows"):
        chosen[repeated] = dict(chosen.get(repeated, ()))
    return Choices(**chosen)


class Command(PortalCommand):
    help = "Imports files, folders and zips, and publishes the indexes that become possible."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("paths", nargs="+", type=Path, metavar="PATH")
        parser.add_argument(
            "--create-accounts", action="store_true", help="add the accounts that are named but missing"
        )
        parser.add_argument("--replace", action="store_true", help="use values that those held would outrank")
        parser.add_argument("--override-limit", default="", metavar="REASON", help="let trades pass the price limit")
        parser.add_argument("--dry-run", action="store_true", help="report, but save nothing")
        add = parser.add_argument_group("what a table leaves unsaid").add_argument
        add("--kind", type=str.lower, choices=KINDS_OF_TABLE)
        add("--map", dest="roles", type=_role, action="append", metavar="HEADER=ROLE", help="a column's role")
        add("--name", help="of a profile")
        add("--account", metavar="CODE", help="for a file that has no column for it")
        add("--product", metavar="CODE", help="for a file that has no column for it")
        add("--zone", type=str.upper, choices=ZONES, help="for a file that does not name its zone")
        add("--clock", type=str.lower, choices=CLOCKS, help="the clock of times and hours that carry no offset")
        add("--times", type=str.lower, choices=TIME_ENDS, help="which end of its period a time names")
        add("--unit", type=str.lower, choices=PROFILE_UNITS, help="of all the figures of a profile")
        add("--flow", type=str.lower, choices=FLOWS, help="whether a profile is produced or consumed")
        add("--side", type=str.lower, choices=SIDES, help="of every trade, for a file that has no column for it")
        add("--sheet", metavar="NAME", help="where several could be meant")
        add("--dates", type=str.lower, choices=DATE_ORDERS, help="where no date proves the order")
        of_a_word = "what a word in the cells means, as in Simulada=skip or Base=FTB"
        add("--word", dest="words", type=_word, action="append", metavar="WORD=MEANING", help=of_a_word)
        add("--energy", type=str.lower, choices=ENERGIES, help="what the MWh of a position in delivery cover")
        answers = parser.add_argument_group("rows that may already be in the book")
        for_all = answers.add_mutually_exclusive_group()
        for answer, effect in _EFFECTS.items():
            for_all.add_argument(f"--{answer}", dest="answer", action="store_const", const=answer.value, help=effect)
        for_some = "the answer for one line, or for a range such as 7-20"
        answers.add_argument("--row", dest="rows", type=_row, action="append", metavar="LINE=ANSWER", help=for_some)

    def handle(
        self,
        *,
        paths: list[Path],
        create_accounts: bool,
        replace: bool,
        override_limit: str,
        dry_run: bool,
        verbosity: int,
        **others: object,
    ) -> None:
        options = Options(
            self.actor,
            create_accounts=create_accounts,
            replace=replace,
            dry_run=dry_run,
            override_limit=override_limit,
            choices=_choices_among(others),
        )
        with self.progress() as progress:
            report = import_files(entries_at(paths), options, progress)
        print_report(self, report, verbosity)
        if dry_run:
            self.stdout.write("This was a dry run: nothing was saved.")
        fail_if_refused(report)
