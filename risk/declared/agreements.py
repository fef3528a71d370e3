"""The tables of agreements."""

from dataclasses import replace

from pagekit.registry import Asked, Between, DataTable, Option, Undated
from risk.declared.common import NAME, members_table, profile_asked
from risk.queries.agreement_amounts import AgreementHour, AgreementMonth, Amounts
from risk.queries.agreements import TermsRow, terms_rows
from risk.queries.profiles import all_profiles


def _amounts(asked: Asked, *, of_one_month: bool = False) -> Amounts:
    amounts = Amounts(profile_asked(asked), asked.last if of_one_month else asked.first, asked.last)
    asked.remarks.extend([*amounts.gaps(), *amounts.remarks()])
    return amounts


def _terms(asked: Asked) -> list[TermsRow]:
    profiles = [profile_asked(asked)] if asked.text("name") else all_profiles(asked.accounts).defer("typical_year")
    rows = []
    for profile in profiles:
        rows += terms_rows(profile)
    return rows


_HOURS = members_table(
    "agreement-hours",
    "the hours behind the agreements' result, in the month of a day",
    row=AgreementHour,
    rows=lambda asked: _amounts(asked, of_one_month=True).hours(),
    options=(NAME,),
)

TABLES: tuple[DataTable, ...] = (
    members_table(
        "agreements",
        "what a profile's agreements earn against day-ahead prices, by month",
        row=AgreementMonth,
        rows=lambda asked: _amounts(asked).months(),
        when=Between(),
        options=(NAME,),
    ),
    # It reads no settled day, so late inputs say nothing of it.
    replace(_HOURS, warnings=()),
    members_table(
        "agreement-terms",
        "the agreements held, as a table that can be imported",
        row=TermsRow,
        rows=_terms,
        when=Undated(),
        options=(Option("name", "only this profile"),),
    ),
)
