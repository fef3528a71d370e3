"""What the declarations of risk's tables share."""

from collections.abc import Callable, Iterable
from decimal import Decimal

from foundation.errors import Refusal
from foundation.exact import to_decimal
from pagekit.registry import Access, Asked, DataTable, OnADay, Option, Row, Switch, When
from risk.models import Profile
from risk.queries import profiles
from settlement.declared.common import AT_A_CLOSE, warn_of_late_inputs
from tabular.numbers import Number
from tabular.text import BadCell

NAME = Option("name", "the profile's name", required=True)


def number_in(name: str, text: str, kind: Number) -> Decimal:
    """Returns the number in an option's text, or refuses it under the option's name."""
    try:
        return to_decimal(kind.parse(text, "."), kind.scale)
    except BadCell as error:
        raise Refusal(f"{name}: {error}") from None


def profile_asked(asked: Asked) -> Profile:
    """Returns the profile that the option `name` names."""
    return profiles.find_profile(asked.accounts, asked.text("name"))


def members_table(
    name: str,
    about: str,
    *,
    row: type,
    rows: Callable[[Asked], Iterable[Row]],
    when: When = AT_A_CLOSE,
    options: tuple[Option | Switch, ...] = (),
) -> DataTable:
    """Returns a table for members. Its rows are few, so all are worked out before any is written."""
    return DataTable(
        name=name,
        about=about,
        access=Access.MEMBERS,
        row=row,
        rows=lambda asked: list(rows(asked)),
        when=when,
        options=options,
        warnings=(warn_of_late_inputs,) if isinstance(when, OnADay) else (),
    )
