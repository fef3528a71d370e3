"""Lets futures go unmarked on days that lack their prices, and marks those days once the prices have come."""

from collections.abc import Sequence

from contracts.rules.market import Market
from foundation import db
from foundation.operations import audit
from settlement.models import Marking
from settlement.queries.markings import UnmarkedDay
from settlement.queries.needs import markable_days
from settlement.queries.state import Gap
from settlement.queries.unmarked import as_ranges


def leave_unmarked(market: Market, gaps: Sequence[Gap], actor: str) -> list[UnmarkedDay]:
    """Records that each gap's product goes unmarked on its day, and returns those. The caller holds the write lock."""
    days = sorted({UnmarkedDay(gap.day, market.named(gap.subject).product.code) for gap in gaps})
    _record(days, actor, is_marked=False)
    return days


def mark_again(actor: str) -> list[UnmarkedDay]:
    """Records that the unmarked days which now have their prices are marked after all, and returns them.

    The next settlement books the differences, as it does for a revised price.
    """
    with db.writing(private=True):
        days = markable_days()
        _record(days, actor, is_marked=True)
        for product in sorted({each.product for each in days}):
            ranges = as_ranges(each.day for each in days if each.product == product)
            audit(actor, "mark-again", f"{product}: {ranges}")
    return days


def _record(days: Sequence[UnmarkedDay], actor: str, *, is_marked: bool) -> None:
    Marking.objects.bulk_create(
        Marking(day=day, product_id=product, is_marked=is_marked, actor=actor) for day, product in days
    )
