"""A seeded market in which the member A1 has many profiles, in Spain and in Portugal."""

from datetime import date
from decimal import Decimal
from random import Random

from benchmarks.inputs import HEADER
from contracts.queries.market import current_market
from contracts.rules.market import Contract
from contracts.rules.periods import MONTHS_IN
from foundation.days import DAY, each_day, hours_in
from portal.demo.files import omie_file
from portal.demo.simulation import settlement_price
from portal.importing.files import Entry, entry_of
from portal.importing.importer import Options, import_files
from risk.models import Profile
from risk.operations.agreements import add_agreement
from risk.queries.firm import Firm
from settlement.operations.settling import settle
from tabular.layouts import Choices

_PRODUCTS = ("FTB", "FPB", "FTS")
# Enough for a value at risk.
_DAYS_OF_PRICES = 200


def load_firm(on: str, profiles: str) -> None:
    """Loads prices up to a close, a book of all the months, quarters and years, and a year of each profile."""
    close = date.fromisoformat(on)
    past = list(each_day(close - 380 * DAY, close))
    options = Options("bench", create_accounts=True)
    assert not import_files([*map(omie_file, past), _prices(past[-_DAYS_OF_PRICES:]), _trades(close)], options).refused
    settle(close).refuse_if_blocked()
    assert not import_files([_profile(number, past) for number in range(int(profiles))], options).refused
    held = list(Profile.objects.order_by("pk"))
    for profile in held[::3]:
        add_agreement(profile, close, close + 300 * DAY, Decimal("0.4"), Decimal(45), "bench")
    assert Firm(held, close).position({}).estimate, "a page without a figure would be quick"


def _contracts(day: date) -> list[Contract]:
    return [contract for contract in current_market().listed(day, day, _PRODUCTS) if contract.period.tenor in MONTHS_IN]


def _prices(days: list[date]) -> Entry:
    lines = ["date,contract,price\n"]
    for day in filter(current_market().calendar.is_open, days):
        lines += [f"{day},{contract.name},{settlement_price(contract, day):.2f}\n" for contract in _contracts(day)]
    return entry_of("prices.csv", "".join(lines).encode())


def _trades(day: date) -> Entry:
    lines = [HEADER]
    for number, contract in enumerate(_contracts(day)):
        lines.append(f"T{number},{day},{contract.name},A1,A2,{number % 7 + 1},{settlement_price(contract, day):.2f}\n")
    return entry_of("trades.csv", "".join(lines).encode())


def _profile(number: int, days: list[date]) -> Entry:
    chance = Random(number)
    lines = ["date,hour,mwh\n"]
    for day in days:
        lines += [f"{day},{hour + 1},{-chance.uniform(1, 3):.2f}\n" for hour in range(hours_in(day))]
    choices = Choices("profile", account="A1", zone="PT" if number % 2 else "ES", name=f"Customer {number}")
    return entry_of(f"customer-{number}.csv", "".join(lines).encode())._replace(choices=choices)
