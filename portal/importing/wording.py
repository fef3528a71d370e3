"""The upload page's words for kinds, roles and choices."""

import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import fields

from django.utils.text import capfirst, format_lazy

from foundation.messages import Text, flag_of
from foundation.messages import lazy_message as _
from pagekit.audiences import FIELD_LABELS
from portal.importing.recognition import KINDS
from settlement.labels import KINDS as LEDGER_KINDS
from settlement.labels import SIDES
from tabular.layouts import Choices

# By the flag of `import_files` that each stands for.
FIELDS = {flag_of(choice).removeprefix("--"): label for choice, label in FIELD_LABELS.items()}
CLOCKS = {
    "madrid": _("Madrid"),
    "lisbon": _("Lisbon"),
    "canary": _("Canary Islands"),
    "utc": "UTC",
    "utc+1": _("UTC+1: Madrid's winter time all year"),
}
DATE_ORDERS = {"day-first": _("Day first"), "month-first": _("Month first"), "year-first": _("Year first")}
ENERGIES = {"open": _("Still to be delivered"), "whole": _("Over the whole period")}
TIME_ENDS = {"start": _("The start of the period"), "end": _("The end of the period")}
PROFILE_UNITS = {unit.lower(): unit for unit in ("MWh", "kWh", "Wh", "MW", "kW", "W")}
FLOWS = {"output": _("Output"), "load": _("Consumption")}
MEANINGS = {"traded": _("Traded: book it"), "skip": _("Leave these rows out")}
_ODD_FIGURES = {"missing": _("There is no figure"), "keep": _("Read it as it stands")}
_RISING_FIGURES = {"running_total": _("A running total"), "per_period": _("Each period's own energy")}
_BANK_SIDES = {"debit": _("Debit (paid out)"), "credit": _("Credit (received)")}
# What a word in the cells can mean, beside a product.
SORTS_OF_MEANING: tuple[Mapping[str, Text], ...] = (
    MEANINGS,
    {"count": _("Count these rows"), "skip": MEANINGS["skip"]},
    SIDES,
    {"MW": "MW", "MWh": "MWh", "MWh/d": _("MWh a day"), "lots": _("Contracts")},
    {"ES": "ES", "PT": "PT", "FR": "FR", "DE": "DE"},
    {"base": _("Base"), "peak": _("Peak"), "solar": _("Solar")},
    {"future": _("Future"), "swap": _("Swap")},
    {"year": _("Year"), "quarter": _("Quarter"), "month": _("Month"), "week": _("Week"), "day": _("Day")},
    FLOWS,
    PROFILE_UNITS,
    _ODD_FIGURES,
    _RISING_FIGURES,
    {"left": _("This customer has left")},
    {"point": _("A point: 1.5"), "comma": _("A comma: 1,5")},
    _BANK_SIDES,
    LEDGER_KINDS,
)
STATES = {
    "new": _("New"),
    "held": _("Already held"),
    "cancelled": _("Cancelled"),
    "doubtful": _("Doubtful"),
    "refused": _("Refused"),
    "question": _("Needs an answer"),
    "updated": _("Updated"),
    "skipped": _("Left out"),
}
# Some questions about words are about no one word of the file.
SUBJECTS = {
    "struck": _("Rows that are struck through"),
    "outliers": _("Hours far above the others"),
    "figures": _("The figures"),
    "decimal_mark": _("Decimal mark"),
}
# Roles, and the fields of the rows that a preview shows.
_ROLES = {
    "ignore": _("Ignore"),
    "line": _("Line"),
    "trade_id": _("Trade id"),
    "trade_date": _("Trade date"),
    "date": _("Date"),
    "day": _("Day"),
    "account": _("Account"),
    "side": _("Side"),
    "buyer": _("Buyer's account"),
    "seller": _("Seller's account"),
    "contract": _("Contract"),
    "product": _("Product"),
    "period": _("Period"),
    "quantity": _("Quantity (contracts)"),
    "bought": _("Size bought"),
    "sold": _("Size sold"),
    "buy_price": _("Price of a purchase"),
    "sell_price": _("Price of a sale"),
    "first_day": _("First delivery day"),
    "last_day": _("Last delivery day"),
    "delivery_year": _("Year of delivery"),
    "period_type": _("Length of the period"),
    "country": _("Country"),
    "shape": _("Shape"),
    "product_type": _("Future or swap"),
    "exchange": _("Exchange"),
    "indicator": _("Indicator"),
    "day_price": _("One day's prices"),
    "day_column": _("One day's figures"),
    "sum_of_quarters": _("Price, as the sum of four quarter-hours"),
    "mwh_day": _("MWh a day"),
    "unit": _("Unit"),
    "counterparty": _("Counterparty"),
    "contract_price": _("One contract's prices"),
    "mw": "MW",
    "mwh": "MWh",
    "w": "W",
    "wh": "Wh",
    "meter": _("Meter"),
    "meter_column": _("One meter's figures"),
    "flow": _("Direction"),
    "summer_time": _("Summer time (1 or 0)"),
    "kw": "kW",
    "kwh": "kWh",
    "output": _("Output, in no stated unit"),
    "load": _("Consumption, in no stated unit"),
    **{
        f"load_{unit.lower()}": format_lazy("{} ({})", _("Consumption"), unit)
        for unit in ("MWh", "MW", "kWh", "kW", "Wh", "W")
    },
    "price": _("Price (€/MWh)"),
    "distance": _("From the settlement price"),
    "mode": _("Mode"),
    "status": _("State"),
    "state": _("State"),
    "cancelled": _("Cancelled"),
    "note": _("Note"),
    "index": _("Index"),
    "code": _("Index"),
    "periods": _("Periods"),
    "first_price": _("First period (€/MWh)"),
    "last_price": _("Last period (€/MWh)"),
    "value": _("Value (€/MWh)"),
    "zone": _("Zone"),
    "filled": _("Filled size"),
    "fill_price": _("Price of the fill"),
    "booked_as": _("Booked as"),
    "time": _("Time of day"),
    "year": _("Year"),
    "month": _("Month"),
    "period_column": _("One period's figures"),
    "timestamp": _("Date and time"),
    "hub": _("Hub"),
    "basis": _("Basis"),
    "first_delivery_day": _("First delivery day"),
    "last_delivery_day": _("Last delivery day"),
    "value_date": _("Value date"),
    "amount_eur": _("Amount (€)"),
    "amount_paid": _("Amount, positive if paid out (€)"),
    **_BANK_SIDES,
    "debit_credit": _("Debit or credit"),
    "balance": _("Balance"),
    "currency": _("Currency"),
    "description": _("Description"),
    "kind": _("Kind"),
    "name": _("Profile"),
    "first": _("First delivery day"),
    "last": _("Last delivery day"),
    "share": _("Share of the profile"),
    "percent": _("Share, %"),
}
_REPEATED_CHOICES = {"roles": "map", "words": "word", "rows": "row"}
_FLAG = re.compile(rf"(?<![\w“-])--({'|'.join(FIELDS)})(?![\w-])")


def kind_label(kind: str) -> str:
    """Returns the name of a kind of file, with a capital letter."""
    return capfirst(str(KINDS.get(kind, kind)))


def role_label(role: str) -> str:
    """Returns the name of a column's role, or of a field of a preview's rows."""
    return str(_ROLES.get(role) or capfirst(role.replace("_", " ")))


def with_field_names(message: str) -> str:
    """Returns a finished sentence, as version 1.1 stored them, with each flag replaced by its field's name."""
    return _FLAG.sub(lambda flag: f"“{FIELDS[flag[1]]}”", message)


def command(paths: Sequence[str], given: Mapping[str, object], name: str = "import_files") -> str:
    """Returns the command that takes these files with these options and choices."""
    words = ["python", "manage.py", name]
    for path in paths:
        # A name that starts with a dash would pass for an option.
        words.append(f"./{path}" if path.startswith("-") else path)
    # PostgreSQL gives stored keys back in an order of its own, and the command should read the same everywhere.
    choices = [choice.name for choice in fields(Choices)]
    options = sorted(given.keys() - choices)
    for option in (*choices, *options):
        words += _option(option, given.get(option))
    return shlex.join(words)


def _option(name: str, value: object) -> list[str]:
    if not value:
        return []
    if isinstance(value, Mapping):
        words = []
        for subject, meaning in value.items():
            flag, answer = flag_of(_REPEATED_CHOICES[name]), f"{subject}={meaning}"
            # A word such as -9999 would pass for an option.
            words += [f"{flag}={answer}"] if answer.startswith("-") else [flag, answer]
        return words
    if name == "answer":
        return [flag_of(str(value))]
    return [flag_of(name)] if value is True else [flag_of(name), str(value)]
