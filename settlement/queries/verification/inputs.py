"""Checks that revisions, their `current` flags and the contracts' rows are as the portal writes them."""

from collections.abc import Iterator
from typing import Any

from django.db.models import Count, F, Max, Min, Q

from contracts.models import ListedContract, SettlementPrice
from contracts.rules.market import Market, NeverListed, UnknownProduct
from contracts.rules.names import BadName
from foundation.messages import message as _
from indexes.models import GasQuote, Publication, SpotCurve

# What the revisions of one figure share.
_KEYS: dict[Any, tuple[str, ...]] = {
    SettlementPrice: ("day", "contract__name"),
    Publication: ("day", "index"),
    SpotCurve: ("day", "zone"),
    GasQuote: ("first_delivery_day", "last_delivery_day", "trade_date", "hub", "basis"),
}


def revision_differences() -> Iterator[str]:
    """Pages read the current revision and settlement the newest, so they must be the same row."""
    flagged = Q(current=True)
    for model, key in _KEYS.items():
        figures = model.objects.values_list(*key).annotate(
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
            subject = " ".join(map(str, (model._meta.verbose_name, *row[: len(key)])))
            held, lowest, highest = row[len(key) :][:3]
            if (lowest, highest) != (1, held):
                yield _("{subject}: a revision is missing").format(subject=subject)
            else:
                yield _("{subject}: the last revision is not the one marked as current").format(subject=subject)


def contract_differences(market: Market) -> Iterator[str]:
    for name, *stored in ListedContract.objects.order_by("pk").values_list("name", "product", "last_delivery_day"):
        try:
            contract = market.named(name)
            is_sound = [name, *stored] == [contract.name, contract.product.code, contract.period.last]
        except NeverListed:
            continue  # A notice withdrew it. Had anyone traded it, their days would differ.
        except (BadName, UnknownProduct):
            is_sound = False
        if not is_sound:
            yield _("{subject}: the stored contract does not match its name").format(subject=name)
