"""Stores a file of agreements, whole or not at all. A row revises the agreement of its profile and days."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from functools import cache
from itertools import zip_longest
from typing import NamedTuple
from unicodedata import normalize

from foundation import db
from foundation.errors import Problems, Refusal
from foundation.messages import labelled
from foundation.messages import message as _
from foundation.operations import Origin
from foundation.outcome import Outcome
from foundation.wording import said_once
from risk.models import Agreement, AgreementFile, Profile
from risk.operations.agreements import check_shares, check_terms, store_terms
from risk.queries.profiles import find_profile, named
from risk.readers.agreement_table import AgreementReading, AgreementRow
from risk.rules.agreements import Terms, per_cent
from settlement.queries.codes import Codes
from settlement.queries.state import Accounts, all_accounts
from tabular.layouts import Unclear


class _Change(NamedTuple):
    # None for a new agreement.
    held: Agreement | None
    terms: Terms


def import_agreements(
    reading: AgreementReading, origin: Origin, own_accounts: Accounts | None = None, *, replace: bool = False
) -> Outcome:
    """Stores a file's agreements, and counts them. An old file undoes a later change only with `replace`."""
    outcome = Outcome(warnings=list(reading.notes))
    with db.writing(private=True):
        accounts = all_accounts() if own_accounts is None else own_accounts
        changes_by_profile = {}
        for profile, rows in _rows_by_profile(reading, accounts).items():
            changes_by_profile[profile] = list(_changes(profile, rows, reading.problems))
            outcome.unchanged += len(rows) - len(changes_by_profile[profile])
        reading.problems.refuse_if_any()
        for profile, changes in changes_by_profile.items():
            if not changes:
                continue
            if not replace and _came_before(profile, origin):
                outcome.withhold_old([labelled(profile.name, _in_words(change.terms)) for change in changes])
            else:
                _store(profile, changes, origin, outcome)
    return outcome


def _rows_by_profile(reading: AgreementReading, accounts: Accounts) -> dict[Profile, list[AgreementRow]]:
    """The sound rows. The others go to the reading's problems."""
    codes = Codes(accounts)

    @cache
    def profile_called(name: str, code: str) -> Profile:
        if not code:
            return _profile_among(accounts, name)
        account = codes.find(code)
        if account is None:
            raise Refusal(_("There is no account {code}.").format(code=code))
        return _profile_among({account: accounts[account]}, name)

    rows = defaultdict(list)
    for row in reading.rows:
        try:
            check_terms(row.terms)
            rows[profile_called(row.name, row.account)].append(row)
        except Unclear:
            raise
        except Refusal as refusal:
            reading.problems.add(row.line, refusal.message)
    return rows


def _profile_among(accounts: Accounts, name: str) -> Profile:
    # Some programs write an accent apart from its letter.
    for spelling in (name, normalize("NFC", name), normalize("NFD", name)):
        if profile := named(accounts, spelling):
            return profile
    return find_profile(accounts, name)


def _changes(profile: Profile, rows: Sequence[AgreementRow], problems: Problems) -> Iterator[_Change]:
    """A profile may have several agreements on the same days, as with two buyers."""
    # What no row has matched yet.
    held: dict[tuple[date, date], dict[Terms, Agreement]] = defaultdict(dict)
    for agreement in profile.agreements.order_by("pk"):
        held[agreement.first, agreement.last][agreement.terms] = agreement
    differing: dict[tuple[date, date], list[AgreementRow]] = defaultdict(list)
    lines: dict[Terms, int] = {}
    for row in rows:
        days = row.terms.first, row.terms.last
        if lines.setdefault(row.terms, row.line) != row.line:
            reason = _("This row repeats line {line}. Remove it, or write both shares as one.")
            problems.add(row.line, reason.format(line=lines[row.terms]))
        elif held[days].pop(row.terms, None) is None:
            differing[days].append(row)
    for days, given in differing.items():
        if len(given) < len(held[days]):
            reason = _(
                "The profile has several agreements on these days, and this row could revise any of them. "
                "List them all, or use the profile's page."
            )
            problems.add(given[0].line, reason)
            continue
        for row, revised in zip_longest(given, held[days].values()):
            yield _Change(revised, row.terms)


def _came_before(profile: Profile, origin: Origin) -> bool:
    return bool(origin.sha256) and profile.agreement_files.filter(source__sha256=origin.sha256).exists()


def _store(profile: Profile, changes: Sequence[_Change], origin: Origin, outcome: Outcome) -> None:
    earlier = list(profile.agreements.all())
    replaced, beside_others = [], []
    for held, terms in changes:
        if held:
            outcome.revised += 1
            replaced.append(labelled(profile.name, _in_words(held.terms)))
        else:
            outcome.added += 1
            # The row may be meant to correct that agreement's days.
            if any(other.first <= terms.last and terms.first <= other.last for other in earlier):
                beside_others.append(labelled(profile.name, _in_words(terms)))
        store_terms(held or Agreement(profile=profile), terms, origin.actor)
    check_shares(profile)
    AgreementFile.objects.create(profile=profile, source_id=origin.source_id())
    outcome.warnings += said_once(_("The file replaces earlier terms for the same days."), replaced)
    warning = _("A new agreement shares days with one that was already held. Both count.")
    outcome.warnings += said_once(warning, beside_others)


def _in_words(terms: Terms) -> str:
    if terms.price is None:
        text = _("{percent}% at the spot price from {first} to {last}")
    else:
        text = _("{percent}% at {price} €/MWh from {first} to {last}")
    return text.format(percent=per_cent(terms.share), price=terms.shown_price, first=terms.first, last=terms.last)
