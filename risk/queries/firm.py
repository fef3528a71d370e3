"""The whole firm: a member's contracts together with the equivalent position of its profiles."""

from collections.abc import Sequence
from datetime import date
from functools import cached_property
from typing import NamedTuple

from contracts.queries.market import current_market
from foundation.days import month_end
from foundation.errors import Refusal
from foundation.messages import message as _
from risk.models import Profile
from risk.queries.equivalent import Equivalent, equivalent_position
from risk.queries.history import held_history
from risk.queries.profiles import profiles_of
from risk.queries.value_at_risk import Position
from risk.rules.zones import follows_any
from settlement.queries.state import Accounts
from settlement.rules import margins


class _ForRisk(NamedTuple):
    equivalent: Equivalent
    # Whether the solar future has a price, but too little history.
    lacks_solar_history: bool


def firm_profiles(accounts: Accounts) -> list[Profile]:
    """Returns the accounts' profiles without their hours, which are slow to read and mostly kept already."""
    return list(profiles_of(accounts).defer("typical_year").select_related("account"))


class Firm:
    """One member's profiles at a close, ready to be added to any of its books."""

    def __init__(self, profiles: Sequence[Profile], day: date, through: date | None = None) -> None:
        self.profiles = profiles
        self.day = day
        self.equivalent = equivalent_position(profiles, day, through)
        self._history = held_history()
        self._market = current_market()

    @property
    def is_whole(self) -> bool:
        """Returns whether every profile is counted in every month."""
        return self.equivalent.is_whole

    def why_not_whole(self) -> Refusal:
        """Returns the refusal of a figure for a firm that is not whole. Its details name what is not counted."""
        return Refusal(
            _("There is no figure for the whole firm, since not every profile can be counted."), self.equivalent.gaps
        )

    def position(self, book: margins.Book) -> Position:
        """Returns the book together with the profiles, with its risk. Refuses unless the firm is whole."""
        if not self.is_whole:
            raise self.why_not_whole()
        return self._with(book, self._for_risk.equivalent)

    def remarks(self, book: margins.Book | None = None, *, of_history: bool = True) -> list[str]:
        """Returns what a figure of the profiles and the book must say. One not `of_history` replays no past day."""
        if not self.is_whole:
            return [self.why_not_whole().message, *self.equivalent.gaps]
        scope = _(
            "Profiles are counted through {day}, and contracts are counted in full. These figures leave out the "
            "risk that the weather or the volume changes."
        )
        remarks = [scope.format(day=self.equivalent.through), *self._past_the_horizon(book or {})]
        remarks += self.equivalent.remarks
        if of_history and self._for_risk.lacks_solar_history:
            remarks.append(
                _("The solar future has too little price history, so the risk counts the profiles as base alone.")
            )
            remarks += self._for_risk.equivalent.remarks
        return list(dict.fromkeys(remarks))

    def _past_the_horizon(self, book: margins.Book) -> list[str]:
        """A hedge of later years shows as a risk, and can even turn the sign of a scenario."""
        zones = self.equivalent.zones
        indexes = {terms.index for terms in self._market.products.values() if follows_any(terms.index, zones)}
        hedges = {contract: held for contract, held in book.items() if contract.product.index in indexes}
        later = margins.exposure(hedges, self.equivalent.through)
        months = [month for (month, _index), volume in later.items() if volume]
        if not months:
            return []
        remark = _(
            "Some contracts deliver later, up to {last}. Your profiles are not counted that far ahead, so these "
            "contracts count as open positions. Choose a later horizon if they are hedges."
        )
        return [remark.format(last=month_end(max(months)))]

    @cached_property
    def _for_risk(self) -> _ForRisk:
        """No book has a say in this, so that trial trades are set against the same profiles."""
        if not self._has_figure(self.equivalent):
            base_alone = equivalent_position(self.profiles, self.day, self.equivalent.through, with_solar=False)
            if self._has_figure(base_alone):
                return _ForRisk(base_alone, lacks_solar_history=True)
        return _ForRisk(self.equivalent, lacks_solar_history=False)

    def _has_figure(self, equivalent: Equivalent) -> bool:
        return self._with({}, equivalent).row().var_eur is not None

    def _with(self, book: margins.Book, equivalent: Equivalent) -> Position:
        return Position(book, self.day, self._history, self._market, beside=equivalent.exposure())
