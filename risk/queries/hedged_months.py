"""One month of a profile, before and after a hedge."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from foundation.days import month_end
from foundation.exact import Amount, amount_decimal
from foundation.messages import message as _
from risk.rules.profiles import Takings, rounded_or_none


class HedgeRow(NamedTuple):
    month: str
    trade_date: date | None = None
    price: Decimal | None = None
    quantity: int | None = None
    hedge_eur: Decimal | None = None
    revenue_eur: Decimal | None = None
    hedged_price: Decimal | None = None


class HedgedMonth(NamedTuple):
    row: HedgeRow
    takings: Takings
    # The hedge's result, in euros.
    earned: Fraction = Fraction(0)
    # Why it is not hedged.
    reason: str = ""

    @property
    def is_hedged(self) -> bool:
        """Returns whether the month has a hedge that covers some energy."""
        return self.row.hedge_eur is not None and not self.reason


def unhedged_month(month: date, takings: Takings) -> HedgedMonth:
    """Returns the month at day-ahead prices. One that lacks hours has a reason in place of figures."""
    name = f"{month:%Y-%m}"
    if takings.hours_missing:
        reason = _("Hours of the profile or of the day-ahead price are missing.")
        return HedgedMonth(HedgeRow(name), takings, reason=reason)
    revenue = rounded_or_none(takings.revenue)
    price = rounded_or_none(takings.capture_price)
    return HedgedMonth(HedgeRow(name, revenue_eur=revenue, hedged_price=price), takings)


def with_result(month: HedgedMonth, result: Amount) -> HedgedMonth:
    """Returns the month with a hedge's result, and with the price that the two achieve together."""
    earned = Fraction(amount_decimal(result))
    achieved = achieved_price(month.takings, earned) if month.takings.energy else None
    row = month.row._replace(hedge_eur=rounded_or_none(earned), hedged_price=rounded_or_none(achieved))
    return HedgedMonth(row, month.takings, earned)


def achieved_price(takings: Takings, earned: Fraction) -> Fraction:
    """Returns the euros a MWh that the energy and its hedge made together. The energy must not be zero."""
    return (takings.revenue + earned) / takings.mwh


def days_of(months: Collection[date]) -> tuple[date, date]:
    """Returns the first and the last day of the months. Without months, no day lies between the two."""
    return min(months, default=date.max), month_end(max(months, default=date.min))


def not_published(index: str) -> str:
    """Returns the reason for a month that lacks values of its index."""
    return _("Some values of {index} are not published.").format(index=index)
