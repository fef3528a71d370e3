"""Builds the demo market, or brings it up to today, through the same code as real data."""

from collections.abc import Mapping
from datetime import date, time

from django.contrib.auth.models import User

from contracts.models import MarginRange, Notice, PriceLimit
from contracts.queries.market import current_market
from foundation import db
from foundation.days import DAY, each_day, month_start
from foundation.errors import Refusal
from foundation.progress import Progress
from portal import notices, users
from portal.demo import books
from portal.demo.files import demo_files, profile_files
from portal.importing.importer import Options, import_files
from risk.models import Profile
from risk.operations.agreements import add_agreement
from settlement.models import Account, Member
from settlement.operations.settling import settle
from settlement.queries.state import settled_through

ACTOR = "demo"
MONTHS = 15
MEMBERS = {
    "NORTE": ("Norte Energia (simulated)", ("NORTE-HOUSE", "NORTE-CLIENT")),
    "SOLANA": ("Solana Renovables (simulated)", ("SOLANA",)),
    "MESETA": ("Meseta Gas y Luz (simulated)", ("MESETA",)),
}
USERS = {"operator": None, "norte": "NORTE", "solana": "SOLANA"}


def load_demo(today: date, progress: Progress) -> None:
    """Imports the simulated days that the demo lacks, and settles them."""
    through = settled_through()
    first = through + DAY if through else month_start(today, -MONTHS)
    if not Member.objects.exists():
        _set_up_market(first)
    if days := list(each_day(first, today)):
        accounts: list[str] = []
        for _name, codes in MEMBERS.values():
            accounts += codes
        # A hedge is sized on the year before.
        metered = days if through else list(each_day(month_start(first, -12), today))
        files = [*demo_files(current_market(), days, accounts), *profile_files(metered)]
        report = import_files(files, Options(ACTOR, with_price_doubts=False), progress)
        for file in report.refused:
            raise Refusal(file.headline(), file.refusal.details if file.refusal else ())
    # Only in a new demo. An earlier one may have sold more futures, and a user may have deleted the PPA.
    if not through:
        _agree_ppa(first)
    settle(today, progress).refuse_if_blocked()


def generate_passwords() -> dict[str, users.Password]:
    """Returns a password for each of the demo's users, for `fresh_passwords` to give them."""
    return {name: users.generate_password() for name in USERS}


def fresh_passwords(generated: Mapping[str, users.Password] | None = None) -> dict[str, str]:
    """Gives each of the demo's users a new password, adding those who are missing. Returns the passwords by name."""
    generated = generated or generate_passwords()
    passwords = {}
    for name, member in USERS.items():
        if user := User.objects.filter(username=name).first():
            passwords[name] = users.reset_password(user, generated[name])
        else:
            email = f"{name}@demo.invalid"
            passwords[name] = users.add_user(
                name, member=member, email=email, actor=ACTOR, may_trade=bool(member), generated=generated[name]
            )
    return passwords


def _agree_ppa(first: date) -> None:
    park = Profile.objects.get(account__code=books.PRODUCER, name=books.PARK)
    # A first build that was stopped may have come this far.
    if not park.agreements.exists():
        last = date(first.year + books.PPA_YEARS, 12, 31)
        add_agreement(park, first, last, books.PPA_SHARE, books.PPA_PRICE, ACTOR)


def _set_up_market(first: date) -> None:
    with db.writing():
        for code, (name, accounts) in MEMBERS.items():
            legal_name = name.replace(" (", ", S.A. (")
            member = Member.objects.create(code=code, name=name, legal_name=legal_name, tax_id=f"SIMULATED-{code}")
            Account.objects.bulk_create(Account(code=account, member=member) for account in accounts)
        notice = Notice.objects.create(
            number="DEMO-1",
            title="Trading hours, price limits and margin ranges (simulated)",
            title_pt="Horário de negociação, limites de preço e intervalos de margem (simulados)",
            title_es="Horario de negociación, límites de precio e intervalos de garantías (simulados)",
            text="These parameters are **invented** for the demo.",
            text_pt="Estes parâmetros foram **inventados** para a demonstração.",
            text_es="Estos parámetros son **inventados** para la demostración.",
            in_force_from=first,
            session_opens=time(9),
            session_closes=time(17, 30),
        )
        for terms in current_market().products.values():
            is_gas = terms.decimals == 3
            PriceLimit.objects.create(notice=notice, product_id=terms.code, largest_move=2 if is_gas else 25)
            MarginRange.objects.get_or_create(notice=notice, index=terms.index, price_range=1 if is_gas else 6)
        notices.publish(notice, ACTOR)
