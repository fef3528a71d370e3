"""A book's value at risk, and what it is made of."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from contracts.queries.market import current_market
from contracts.rules.market import Market
from foundation.exact import ONE_MWH, Volume, volume_decimal
from foundation.messages import joined

# Under this name its text is found for translation.
from foundation.messages import lazy_message as gettext_lazy
from foundation.messages import message as _
from risk.models import Profile
from risk.queries.history import held_history
from risk.queries.lacking_prices import lacking_prices
from risk.rules.exposure import by_months_ahead, is_open, months_ahead
from risk.rules.moves import month_number
from risk.rules.value_at_risk import FEWEST_DAYS, MOST_DAYS_BEHIND, History, estimate, is_out_of_date
from settlement.models import Trade
from settlement.queries.book import netted, period_name, to_net
from settlement.queries.positions import books, require_settled
from settlement.queries.state import Accounts, settled_through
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


@dataclass
class _PartSum:
    """One period of one index, and its losses in euros."""

    volume: Volume
    value_at_risk: float = 0.0
    shortfall: float = 0.0


class Position:
    """A book at the close of a day. `beside` is exposure that comes from no contract, as that of profiles does."""

    def __init__(
        self,
        book: margins.Book,
        day: date,
        history: History | None = None,
        market: Market | None = None,
        *,
        beside: margins.Exposure | None = None,
    ) -> None:
        self.book = book
        self.beside = beside or {}
        self.day = day
        self.history = history or held_history()
        self.market = market or current_market()
        self.next_session = self.market.calendar.after(day)
        self.mwh = by_months_ahead(book, day, self.next_session, self.beside)
        self.replay = self.history.replay(self.mwh, day)
        self.is_out_of_date = is_out_of_date(self.replay, day, self.market.calendar)
        self.estimate = None if self.is_out_of_date else estimate(self.replay.results)

    @cached_property
    def exposure(self) -> dict[tuple[date, str], Volume]:
        """Returns the undelivered volumes that are not zero, by month and index."""
        exposure = Counter(margins.exposure(self.book, self.day))
        exposure.update(self.beside)
        return {key: Volume(volume) for key, volume in exposure.items() if volume}

    @cached_property
    def rungs(self) -> dict[date, Rung]:
        """Returns the rung of the ladder for each month, up to the last that has exposure."""
        last_month = max((month for month, _index in self.exposure), default=date.min)
        return rung_of_month(rungs(self.day, last_month))

    @property
    def nets_to_nothing(self) -> bool:
        """Returns whether positions are open but cancel in each month, as a long week does against a short one."""
        return not self.mwh and (any(self.beside.values()) or is_open(self.book, self.day))

    def row(self, account: str = "") -> RiskRow:
        """Returns the figures in whole euros. They are zero without exposure, and blank without enough history."""
        if figures := self.estimate:
            days = len(self.replay.days)
            return RiskRow(self.day, account, round(figures.value_at_risk), round(figures.shortfall), days)
        if self.mwh:
            return RiskRow(self.day, account, var_eur=None, shortfall_eur=None, days=None)
        return RiskRow(self.day, account, var_eur=0, shortfall_eur=0, days=0)

    @cached_property
    def _parts_by_index(self) -> dict[str, "Position"]:
        """The book's part in each index."""
        parts = {}
        for index in self.mwh:
            book = {contract: held for contract, held in self.book.items() if contract.product.index == index}
            beside = {(month, other): volume for (month, other), volume in self.beside.items() if other == index}
            parts[index] = Position(book, self.day, self.history, self.market, beside=beside)
        return parts

    def by_index(self) -> list[IndexRisk]:
        """Returns the figures of each index on its own."""
        rows = []
        for index, alone in self._parts_by_index.items():
            row = alone.row()
            rows.append(IndexRisk(index, row.var_eur, row.shortfall_eur, len(alone.replay.days)))
        return rows

    def why_no_figure(self) -> str:
        """Returns what is wrong with the book's price history, or nothing if there is a figure."""
        if self.estimate or not self.mwh:
            return ""
        short, behind = [], []
        for index, alone in self._parts_by_index.items():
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
        return joined(" ", reasons) if reasons else self._why_not_together()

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
        """Returns a sentence for each contract whose prices are wanted for a figure."""
        if self.estimate or not self.mwh:
            return []
        return [prices.sentence() for prices in lacking_prices(self.mwh, self.day, self.history, self.market)]

    def remarks(self) -> list[str]:
        """Returns why the figure is blank and which prices it lacks, or why open positions give zero."""
        if self.nets_to_nothing:
            return [str(NETS_TO_NOTHING)]
        if reason := self.why_no_figure():
            return [joined(" ", [reason, *self.lacking()])]
        return []

    def contributions(self) -> list[Contribution]:
        """Returns each part's loss on the figure's day, and its mean loss on the worst days; the largest first."""
        import numpy as np

        if not self.estimate:
            return []
        worst_days = self.replay.days[self.estimate.tail]
        scales = self.estimate.scales[self.estimate.tail, None]
        # For each index, the loss of one MWh of each month ahead on each of the worst days.
        losses_a_mwh = {}
        for index in self.mwh:
            moves = self.history.moves(index)
            worst_moves = moves.ahead[moves.days.searchsorted(worst_days)]
            # Two months that count as one and cancel there need no move.
            losses_a_mwh[index] = -np.nan_to_num(worst_moves) * scales

        origin = month_number(self.next_session)
        sums: dict[tuple[str, Rung], _PartSum] = defaultdict(lambda: _PartSum(Volume(0)))
        for (month, index), volume in sorted(self.exposure.items()):
            if index not in losses_a_mwh:
                continue
            months_losses = losses_a_mwh[index][:, months_ahead(month, origin)]
            losses = (months_losses * volume / ONE_MWH).tolist()
            part = sums[index, self.rungs[month]]
            part.volume = Volume(part.volume + volume)
            # The last of the worst days gives the figure.
            part.value_at_risk += losses[-1]
            part.shortfall += sum(losses) / len(losses)

        rows = []
        for (index, rung), part in sums.items():
            mwh = volume_decimal(part.volume)
            rows.append(Contribution(index, period_name(rung), mwh, round(part.value_at_risk), round(part.shortfall)))
        return sorted(rows, key=lambda row: -row.shortfall_eur)

    def past_days(self) -> list[PastDay]:
        """Returns the book's result on each day behind the figure, the worst first."""
        if not self.estimate:
            return []
        ordinals = self.replay.days.tolist()
        results = self.replay.results.tolist()
        scales = self.estimate.scales.tolist()
        scaled = self.replay.results * self.estimate.scales
        rows = []
        for place in scaled.argsort(kind="stable").tolist():
            result, scale = results[place], scales[place]
            day = date.fromordinal(ordinals[place])
            rows.append(PastDay(day, round(result), Decimal(f"{scale:.2f}"), round(result * scale)))
        return rows


def has_only_profiles() -> bool:
    """Returns whether the market has profiles but no trade. It can then never be settled, and need not be."""
    return not Trade.objects.exists() and Profile.objects.exists()


def _require_close(day: date) -> None:
    if settled_through() or not has_only_profiles():
        require_settled(day)


def netted_book(accounts: Accounts, day: date) -> margins.Book:
    """Returns the accounts' positions at a settled close, as one book."""
    _require_close(day)
    return netted(books(to_net(accounts), day))


def netted_position(accounts: Accounts, day: date) -> Position:
    """Returns the accounts' netted book at a settled close, with its risk."""
    return Position(netted_book(accounts, day), day)


def positions_of(accounts: Accounts, day: date, history: History | None = None) -> Iterator[tuple[str, Position]]:
    """Yields each account's code, and its book at a settled close with its risk."""
    _require_close(day)
    history = history or held_history()
    market = current_market()
    for account, book in books(accounts, day):
        yield account, Position(book, day, history, market)
