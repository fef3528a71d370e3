"""A proposal: the trades that hedge a share of the profiles, their prices, and the risk before and after."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from contracts.queries.prices import prices_on
from contracts.rules.market import Contract
from contracts.rules.periods import Period, Tenor
from contracts.rules.products import Terms
from foundation.days import month_end, months_of
from foundation.errors import Refusal
from foundation.exact import Price, Volume, volume_decimal
from foundation.messages import message as _
from foundation.wording import some_of
from pagekit.formatting import show
from risk.models import Profile
from risk.queries.equivalent import EquivalentRow
from risk.queries.firm import Firm
from risk.queries.hedges import LARGEST_RATIO
from risk.queries.scenarios import with_trials
from risk.queries.value_at_risk import Position
from risk.rules.proposal import Proposed, Sizes, propose
from risk.rules.zones import region
from settlement.queries.book import Desk, period_name
from settlement.rules import margins
from settlement.rules.ladder import Rung


class ProposalRow(NamedTuple):
    contract: str
    # In contracts, and negative to sell.
    quantity: int
    price: Decimal


class PricedTrade(NamedTuple):
    contract: Contract
    quantity: int
    price: Decimal
    # Whether the price is the curve's, for want of a settlement price.
    is_estimate: bool

    @property
    def mw(self) -> Decimal:
        """Returns the trade's size, negative to sell."""
        return volume_decimal(Volume(self.quantity * self.contract.product.size))

    def row(self) -> ProposalRow:
        """Returns the trade as the export has it."""
        return ProposalRow(self.contract.name, self.quantity, self.price)


class Risks(NamedTuple):
    before: Position
    after: Position


def held_with_pending(desk: Desk) -> margins.Exposure:
    """Returns the undelivered volume of the settled and the pending trades, so that nobody hedges a period twice."""
    held = Counter(desk.exposure)
    held.update(desk.pending_exposure())
    return {key: Volume(volume) for key, volume in held.items()}


class Proposal:
    """What one member would trade on the next trading day to hedge `ratio` of its profiles."""

    def __init__(self, desk: Desk, profiles: Sequence[Profile], ratio: Decimal, through: date | None = None) -> None:
        if not 0 <= ratio <= LARGEST_RATIO:
            raise Refusal(_("The ratio must be 0 to 2, where 0.5 hedges half of the volume."))
        self.desk = desk
        self.ratio = ratio
        self.firm = Firm(profiles, desk.day, through)
        self.session = desk.market.calendar.after(desk.day)
        self._equivalent = _in_whole_regions(self.firm.equivalent.rows, {profile.zone for profile in profiles})
        plan = propose(desk.market, desk.day, self._sizes(), held_with_pending(desk), Fraction(ratio))
        self._uncovered = plan.uncovered
        prices = prices_on(desk.market.calendar.on_or_before(desk.day))
        self.trades = [self._priced(trade, prices.get(trade.contract.name)) for trade in plan.trades]

    def _sizes(self) -> Sizes:
        """Spain's and Portugal's profiles share the solar future, so their sizes add up."""
        sizes: dict[Terms, dict[date, float]] = defaultdict(lambda: defaultdict(float))
        for row in self._equivalent:
            sizes[self.desk.market.products[row.product]][row.month] += row.mw
        return {terms: dict(by_month) for terms, by_month in sizes.items()}

    def _priced(self, trade: Proposed, settled: Price | None) -> PricedTrade:
        contract, quantity = trade
        if settled is not None:
            return PricedTrade(contract, quantity, contract.price(settled), is_estimate=False)
        terms = contract.product
        price_of_month = {row.month: row.price for row in self._equivalent if row.product == terms.code}
        value = 0.0
        for month in months_of(contract.period.first, contract.period.last):
            value += price_of_month[month] * terms.volume(month, month_end(month))
        mean = Decimal(f"{value / contract.nominal:.{terms.decimals}f}")
        return PricedTrade(contract, quantity, mean, is_estimate=True)

    @cached_property
    def risks(self) -> Risks | None:
        """The whole firm with its pending trades, and with the proposal too. None if some profile cannot be counted."""
        if not self.firm.is_whole:
            return None
        book = with_trials(self.desk.book, [self.desk.pending])
        proposed = {trade.contract: (trade.quantity, Price(0)) for trade in self.trades}
        return Risks(self.firm.position(book), self.firm.position(with_trials(book, [proposed])))

    def why_empty(self) -> str:
        """Returns the sentence for a proposal without trades."""
        if not self.firm.is_whole:
            return _("There is nothing to trade in any month that could be counted.")
        return _(
            "There is nothing to trade. In each period that can be traded, you are already within half a contract "
            "of this share."
        )

    def warnings(self) -> list[str]:
        """Returns what to know before trading: that the risk would rise or is not known, and what was not counted."""
        if self.risks is None:
            lacking = _("Nothing is proposed for months that cannot be counted, and the firm's risk has no figure.")
            return [lacking, *self.firm.equivalent.gaps]
        before = self.risks.before.row().var_eur
        after = self.risks.after.row().var_eur
        if before is None or after is None:
            unknown = _(
                "The value at risk cannot be worked out, so the portal cannot tell whether these trades lower it."
            )
            reasons = dict.fromkeys([*self.risks.before.remarks(), *self.risks.after.remarks()])
            return [unknown, *reasons] if self.trades else list(reasons)
        if after > before:
            rise = _("These trades would raise the whole firm's value at risk, from {before} € to {after} €.")
            return [rise.format(before=show(before), after=show(after))]
        return []

    def remarks(self) -> list[str]:
        """Returns what the proposal leaves out or estimates, apart from its warnings."""
        remarks: list[str] = []
        if self._uncovered:
            text = _("No contract that is open on {day} covers these months, so they are left as they are: {months}.")
            names = [period_name(Rung(Period.starting(Tenor.MONTH, month), month)) for month in self._uncovered]
            remarks.append(text.format(day=self.session, months=some_of(names)))
        if estimated := [trade.contract.name for trade in self.trades if trade.is_estimate]:
            text = _(
                "These contracts have no settlement price at this close, so their price comes from the hourly "
                "curve: {contracts}."
            )
            remarks.append(text.format(contracts=some_of(estimated)))
        gaps = self.firm.equivalent.gaps
        return remarks + [remark for remark in self.firm.remarks() if remark not in gaps]


def _in_whole_regions(rows: Sequence[EquivalentRow], zones: set[str]) -> list[EquivalentRow]:
    """Returns the rows without the months that the neighbour's profiles lack, since the two share contracts."""
    known = {(row.zone, row.month) for row in rows}
    whole = []
    for row in rows:
        if all((zone, row.month) in known for zone in zones & region(row.zone)):
            whole.append(row)
    return whole
