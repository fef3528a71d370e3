"""The prices that one member's accounts lack. Those of others would tell what they hold."""

from datetime import date

from foundation.days import DAY
from settlement.queries.positions import shared_inputs
from settlement.queries.state import Accounts, Gap, holdings, newest_marks


def own_gaps(accounts: Accounts, day: date) -> list[Gap]:
    """Returns the prices and indexes that these accounts lack on the next day to settle."""
    inputs = shared_inputs(day, newest_marks())
    unpriced: set[int] = set()
    for account, opening in holdings(day - DAY, list(accounts)).items():
        unpriced.update(inputs.settle(account, opening).unpriced)
    return sorted(inputs.gaps_in(unpriced))
