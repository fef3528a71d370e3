"""Checks that revisions, their `current` flags and the contracts' rows are as the portal writes them."""

from collections.abc import Iterator

from django.db.models import Count, F, Max, Min, Model, Q

from contracts.models import ListedContract, SettlementPrice
from contracts.rules.market import Market, NeverListed, UnknownProduct
from contracts.rules.names import BadName
from foundation.messages import joined
from foundation.messages import message as _
from indexes.models import GasQuote, Publication, SpotCurve

# What the revisions of one figure share.
_KEYS: dict[type[Model], tuple[str, ...]] = {
    SettlementPrice: ("day", "contract__name"),
    Publication: ("day", "index"),
    SpotCurve: ("day", "zone"),
    GasQuote: ("first_delivery_day", "last_delivery_day", "trade_date", "hub", "basis"),
}


def revision_differences() -> Iterator[str]:
    """Yields each figure that lacks a revision, or whose last revision is not the current one.

    Pages read the current revision and settlement the newest, so they must be the same row.
    """
    flagged = Q(current=True)
    for model, key in _KEYS.items():
        figures = model._default_manager.values_list(*key).annotate(
            held=Count("pk"),
            lowest=Min("revision"),
            highest=Max("revision"),
            newest=Max("pk"),
            flags=Count("pk", filter=flagged),
            flagged_revision=Max("revision", filter=flagged, default=0),
            flagged_id=Max("pk", filter=flagged, default=0),
        )
        whole = Q(lowest=1, highest=F("held"))
        last_stands = Q(flags=1, flagged_revision=F("highest"), flagged_id=F("newest"))
        for row in figures.exclude(whole & last_stands).order_by(*key):
            *names, held, lowest, highest, _newest, _flags, _flagged_revision, _flagged_id = row
            subject = joined(" ", [model._meta.verbose_name, *names])
            if lowest != 1 or highest != held:
                yield _("{subject}: a revision is missing").format(subject=subject)
            else:
                yield _("{subject}: the last revision is not the one marked as current").format(subject=subject)


def contract_differences(market: Market) -> Iterator[str]:
    """Yields each stored contract whose product or last delivery day is not what its name says."""
    rows = ListedContract.objects.order_by("pk").values_list("name", "product", "last_delivery_day")
    for name, product, last_day in rows:
        try:
            contract = market.named(name)
            is_sound = name == contract.name and product == contract.product.code and last_day == contract.period.last
        except NeverListed:
            continue  # A notice withdrew it. Had anyone traded it, their days would differ.
        except (BadName, UnknownProduct):
            is_sound = False
        if not is_sound:
            yield _("{subject}: the stored contract does not match its name").format(subject=name)
