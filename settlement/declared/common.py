"""What the declarations of settlement's tables share."""

from collections.abc import Iterator

from foundation.days import LAST_DAY
from pagekit.registry import (
    Asked,
    OnADay,
)
from settlement.queries.book import latest_close
from settlement.queries.pending import has_late_inputs
from settlement.queries.positions import (
    Books,
    books,
    require_settled,
)
from settlement.queries.state import settled_through
from settlement.queries.unmarked import unmarked_sentences

_LAST_SETTLED = "Default: the last settled day."
AT_A_CLOSE = OnADay(settled_through, _LAST_SETTLED)
# For a table that counts pending trades, and so has rows before the first settlement too.
AT_ANY_CLOSE = OnADay(latest_close, _LAST_SETTLED)
FOR_A_DAY_OR_MONTH = OnADay(settled_through, _LAST_SETTLED, or_whole="month")


def warn_of_late_inputs(asked: Asked) -> Iterator[str]:
    """Yields a warning if the next settlement will correct these accounts' figures."""
    if has_late_inputs(asked.accounts):
        yield "Late trades or revised prices are waiting. Run settle to book their corrections."


def _warn_of_unsettled_days(asked: Asked) -> Iterator[str]:
    through = settled_through()
    if through and asked.first <= through < asked.last < LAST_DAY:
        yield f"Days after {through} are not settled yet."


def unmarked_days_of(asked: Asked) -> list[str]:
    """Returns the sentences that name the unmarked days of the period asked for."""
    return unmarked_sentences(asked.accounts, asked.first, asked.last)


WARNINGS = (_warn_of_unsettled_days, warn_of_late_inputs)


def settled_books(asked: Asked) -> Books:
    """Returns the books at the close of the day asked for, or refuses a day that is not settled."""
    require_settled(asked.last)
    return books(asked.accounts, asked.last)
