"""A book's value at risk, and what it is made of."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.utils.translation import gettext_lazy

from contracts.queries.market import current_market
from contracts.rules.market import Market
from foundation.exact import VOLUME_PLACES, volume_decimal
from foundation.messages import message as _
from risk.queries.history import held_history
from risk.queries.lacking_prices import lacking_prices
from risk.rules.exposure import by_months_ahead, is_open, months_ahead
from risk.rules.moves import month_number
from risk.rules.value_at_risk import FEWEST_DAYS, MOST_DAYS_BEHIND, History, estimate, is_out_of_date
from settlement.queries.book import netted, period_name, to_net
from settlement.queries.positions import books, require_settled
from settlement.queries.state import Accounts
from settlement.rules import margins
from settlement.rules.ladder import Rung, rung_of_month, rungs

NETS_TO_NOTHING = gettext_lazy(
    "The open positions net to zero MWh in each delivery month. These figures count whole months, so they do not "
    "show the risk between the days or weeks of one month."
)


class RiskRow(NamedTuple):
    date: date
    # Empty for accounts that are netted.
    account: str
    var_eur: int | None
    shortfall_eur: int | None
    days: int | None


class IndexRisk(NamedTuple):
    index_code: str
    var_eur: int | None
    shortfall_eur: int | None
    days: int


class Contribution(NamedTuple):
    index_code: str
    period: str
    mwh: Decimal
    var_eur: int
    shortfall_eur: int


class PastDay(NamedTuple):
    date: date
    result_eur: int
    scale: Decimal
    scaled_eur: int


class Position:
    """A book at the close of a day."""

    def __init__(
        self, book: margins.Book, day: date, history: History | None = None, market: Market | None = None
    ) -> None:
        self.book, self.day = book, day
        self.history, self.market = history or held_history(), market or current_market()
        self.next_session = self.market.calendar.after(day)
        self.mwh = by_months_ahead(book, day, self.next_session)
        self.replay = self.history.replay(self.mwh, day)
        self.is_out_of_date = is_out_of_date(self.replay, day, self.market.calendar)
        self.estimate = None if self.is_out_of_date else estimate(self.replay.results)

    @cached_property
    def exposure(self) -> dict[tuple[date, str], int]:
        return {key: volume for key, volume in margins.exposure(self.book, self.day).items() if volume}

    @cached_property
    def rungs(self) -> dict[date, Rung]:
        return rung_of_month(rungs(self.day, max((month for month, _index in self.exposure), default=date.min)))

    @property
    def nets_to_nothing(self) -> bool:
        """Whether positions are open but cancel in each month, as a long week does against a short one."""
        return not self.mwh and is_open(self.book, self.day)

    def row(self, account: str = "") -> RiskRow:
        if found := self.estimate:
            return RiskRow(self.day, account, round(found.value_at_risk), round(found.shortfall), len(self.replay.days))
        return RiskRow(self.day, account, None, None, None) if self.mwh else RiskRow(self.day, account, 0, 0, 0)

    @cached_property
    def _alone(self) -> dict[str, "Position"]:
        """The book's part in each index."""
        parts = {}
        for index in self.mwh:
            own = {contract: held for contract, held in self.book.items() if contract.product.index == index}
            parts[index] = Position(own, self.day, self.history, self.market)
        return parts

    def by_index(self) -> list[IndexRisk]:
        """Each index on its own."""
        rows = []
        for index, alone in self._alone.items():
            row = alone.row()
            rows.append(IndexRisk(index, row.var_eur, row.shortfall_eur, len(alone.replay.days)))
        return rows

    def why_no_figure(self) -> str:
        """What is wrong with the book's price history; empty if there is a figure."""
        if self.estimate or not self.mwh:
            return ""
        short, behind = [], []
        for index, alone in self._alone.items():
            if len(alone.replay.days) < FEWEST_DAYS:
                short.append(f"{index} ({len(alone.replay.days)})")
            elif alone.is_out_of_date:
                behind.append(f"{index} ({alone._last_day()})")
        reasons = []
        if short:
            reason = _("A figure needs {fewest} days of price moves. These indexes have fewer: {indexes}.")
            reasons.append(reason.format(fewest=FEWEST_DAYS, indexes=", ".join(short)))
        if behind:
            reason = _(
                "A figure needs price moves that are at most {most} trading days old. The moves of these indexes "
                "end earlier: {indexes}."
            )
            reasons.append(reason.format(most=MOST_DAYS_BEHIND, indexes=", ".join(behind)))
        return " ".join(reasons) or self._why_not_together()

    def _why_not_together(self) -> str:
        """For indexes that each have a figure on their own."""
        if len(self.replay.days) < FEWEST_DAYS:
            reason = _("A figure needs {fewest} days on which all of the book's indexes moved, and there are {days}.")
            return reason.format(fewest=FEWEST_DAYS, days=len(self.replay.days))
        reason = _(
            "A figure needs price moves that are at most {most} trading days old. The last day on which all of the "
            "book's indexes moved is {day}."
        )
        return reason.format(most=MOST_DAYS_BEHIND, day=self._last_day())

    def _last_day(self) -> date:
        return date.fromordinal(int(self.replay.days[-1]))

    def lacking(self) -> list[str]:
        """A sentence for each contract whose prices are wanted for a figure."""
        if self.estimate or not self.mwh:
            return []
        return [prices.sentence() for prices in lacking_prices(self.mwh, self.day, self.history, self.market)]

    def remarks(self) -> list[str]:
        """Why the figure is blank and which prices it lacks, or why open positions give zero."""
        if self.nets_to_nothing:
            return [str(NETS_TO_NOTHING)]
        if reason := self.why_no_figure():
            return [" ".join([reason, *self.lacking()])]
        return []

    def contributions(self) -> list[Contribution]:
        """What each part loses on the day that gives the figure, and on average on the worst days; largest first."""
        import numpy as np

        if not (found := self.estimate):
            return []
        days, scales = self.replay.days[found.tail], found.scales[found.tail, None]
        # For each index, the loss of one MWh of each month ahead on each of the worst days.
        losses = {}
        for index in self.mwh:
            moves = self.history.moves(index)
            # Two months that count as one and cancel there need no move.
            losses[index] = -np.nan_to_num(moves.ahead[moves.days.searchsorted(days)]) * scales
        origin = month_number(self.next_session)
        sums: dict[tuple[str, Rung], Counter[str]] = {}
        for (month, index), volume in sorted(item for item in self.exposure.items() if item[0][1] in losses):
            loss = (losses[index][:, months_ahead(month, origin)] * volume / 10**VOLUME_PLACES).tolist()
            own = {"volume": volume, "var": loss[-1], "shortfall": sum(loss) / len(loss)}
            sums.setdefault((index, self.rungs[month]), Counter()).update(own)
        rows = (
            Contribution(index, period_name(rung), volume_decimal(s["volume"]), round(s["var"]), round(s["shortfall"]))
            for (index, rung), s in sums.items()
        )
        return sorted(rows, key=lambda row: -row.shortfall_eur)

    def past_days(self) -> list[PastDay]:
        """The worst first."""
        if not self.estimate:
            return []
        days = zip(self.replay.days.tolist(), self.replay.results.tolist(), self.estimate.scales.tolist(), strict=True)
        return [
            PastDay(date.fromordinal(day), round(result), Decimal(f"{scale:.2f}"), round(result * scale))
            for day, result, scale in sorted(days, key=lambda day: day[1] * day[2])
        ]


def netted_book(accounts: Accounts, day: date) -> margins.Book:
    require_settled(day)
    return netted(books(to_net(accounts), day))


def netted_position(accounts: Accounts, day: date) -> Position:
    return Position(netted_book(accounts, day), day)


def positions_of(accounts: Accounts, day: date, history: History | None = None) -> Iterator[tuple[str, Position]]:
    require_settled(day)
    history, market = history or held_history(), current_market()
    for account, book in books(accounts, day):
        yield account, Position(book, day, history, market)
