"""The tables of `risk/data_tables.py`, in the shape that version 1.1.0 gave them."""

# Kept for the promise to programs written against version 1.1.

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from pagekit import registry
from risk.data_tables import SHIFT as SHIFT
from risk.data_tables import SIZE as SIZE
from risk.data_tables import TABLES, hedge_terms
from risk.models import Profile
from risk.queries.profiles import find_profile
from settlement.declared.common import AT_ANY_CLOSE


class Option(NamedTuple):
    name: str
    about: str
    # None where it must be given, and False for a switch.
    default: str | bool | None = ""


class Question(registry.Asked):
    @property
    def profile(self) -> Profile:
        """Returns the profile that the option `name` names."""
        return find_profile(self.accounts, self.text("name"))

    def hedge(self) -> tuple[int, Decimal]:
        """Returns the hedge's lead in months, and its ratio."""
        return hedge_terms(self)


@dataclass(frozen=True)
class Report:
    about: str
    row: type
    rows: Callable[[Question], Iterable[registry.Row]]
    options: tuple[Option, ...] = ()
    # "on" for a close, "range" for days from and to, and empty for neither.
    when: str = "on"
    # Such a report has rows before the first settlement too.
    counts_pending: bool = False


_WHEN: dict[type, str] = {registry.OnADay: "on", registry.Between: "range"}


def _as_option(option: registry.Option | registry.Switch) -> Option:
    if isinstance(option, registry.Switch):
        return Option(option.name, option.about, False)
    return Option(option.name, option.about, None if option.required else option.default)


def _as_report(table: registry.DataTable) -> Report:
    options = tuple(_as_option(option) for option in table.options)
    when = _WHEN.get(type(table.when), "")
    return Report(table.about, table.row, table.rows, options, when, counts_pending=table.when is AT_ANY_CLOSE)


REPORTS = {table.name: _as_report(table) for table in TABLES}
