"""The tables of the equivalent position, and the options that add it to the tables of risk."""

from datetime import date
from typing import NamedTuple

from foundation.errors import Refusal
from foundation.messages import message as _
from foundation.wording import some_of
from pagekit.registry import Asked, Option, Switch
from risk.declared.common import members_table
from risk.queries import equivalent_rows
from risk.queries.equivalent import Equivalent, equivalent_position
from risk.queries.firm import Firm, firm_profiles
from risk.queries.profiles import accounts_beside
from settlement.declared.common import AT_ANY_CLOSE
from settlement.queries.book import desk_at, to_net
from settlement.queries.state import Accounts
from tabular.dates import parse_date
from tabular.text import BadCell

THROUGH = Option("through", "profiles count through the month of this day; default: the end of next year")
WITH_PROFILES = (Switch("with_profiles", "add the open profiles, for the whole firm"), THROUGH)


class Subject(NamedTuple):
    """The accounts that a table of risk nets, and their profiles if those are to be counted."""

    accounts: Accounts
    firm: Firm | None


def horizon_asked(asked: Asked) -> date | None:
    """Returns the day that the option `through` names, if it is given."""
    text = asked.text("through").strip()
    try:
        return parse_date(text) if text else None
    except BadCell as error:
        raise Refusal(f"through: {error}") from None


def counts_profiles(asked: Asked) -> bool:
    """Returns whether the profiles are to be counted. Refuses a horizon that would have no effect."""
    if asked.text("through") and not asked.is_on("with_profiles"):
        raise Refusal(_("A horizon applies only to profiles, and they were not asked for."))
    return asked.is_on("with_profiles")


def subject_asked(asked: Asked) -> Subject:
    """Returns what to net. With profiles, that is never more than the accounts of their own member."""
    if not counts_profiles(asked):
        return Subject(asked.accounts, None)
    horizon = horizon_asked(asked)
    profiles = firm_profiles(asked.accounts)
    if not profiles:
        asked.remarks.append(no_profile())
        return Subject(asked.accounts, None)
    accounts = accounts_beside(profiles, asked.accounts)
    if len(accounts) < len(to_net(asked.accounts)):
        remark = _("Only the accounts of the profiles' member are counted: {accounts}.")
        asked.remarks.append(remark.format(accounts=some_of(sorted(accounts.values()))))
    return Subject(accounts, Firm(profiles, asked.last, horizon))


def no_profile() -> str:
    """Returns the sentence for accounts that were to be counted with their profiles, and have none."""
    return _("These accounts have no profile.")


def _equivalent(asked: Asked) -> Equivalent:
    profiles = firm_profiles(asked.accounts)
    equivalent = equivalent_position(profiles, asked.last, horizon_asked(asked))
    asked.remarks.extend(equivalent.remarks if profiles else [no_profile()])
    return equivalent


def _against_hedges(asked: Asked) -> list[equivalent_rows.EquivalentPeriod]:
    accounts = accounts_beside(firm_profiles(asked.accounts), asked.accounts)
    return equivalent_rows.against_hedges(_equivalent(asked), desk_at(accounts, asked.last))


TABLES = (
    members_table(
        "equivalent",
        "the futures that stand for the open profiles, by month",
        row=equivalent_rows.EquivalentMonth,
        rows=lambda asked: equivalent_rows.by_month(_equivalent(asked)),
        when=AT_ANY_CLOSE,
        options=(THROUGH,),
    ),
    members_table(
        "equivalent-periods",
        "the equivalent position against the hedges, by period",
        row=equivalent_rows.EquivalentPeriod,
        rows=_against_hedges,
        when=AT_ANY_CLOSE,
        options=(THROUGH,),
    ),
)
