"""Puts the causes of corrections into words."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date

from contracts.models import SettlementPrice
from foundation.messages import joined
from foundation.messages import message as _
from foundation.wording import with_aside
from indexes import labels
from indexes.models import Publication
from indexes.rules.catalogue import Method
from settlement.models import Cancellation, Marking, Trade

_KINDS = ("trade", "cancellation", "marking", "price", "index")


class CauseNames:
    """Looks each cause up once, however many lines name it."""

    def __init__(self) -> None:
        self._names: dict[str, str] = {}
        self._descriptions: dict[str, str] = {}

    def load(self, causes: Iterable[str | None]) -> None:
        """Looks up the causes of many lines with one query for each kind, for a caller that will describe them all."""
        ids_by_kind = defaultdict(set)
        for of_a_line in filter(None, set(causes)):
            for cause in set(of_a_line.split()) - self._names.keys():
                kind, _colon, digits = cause.partition(":")
                if kind in _KINDS:
                    ids_by_kind[kind].add(int(digits))
                else:
                    self._names[cause] = _("and more")
        for kind, ids in ids_by_kind.items():
            for pk, name in _names_of(kind, ids):
                self._names[f"{kind}:{pk}"] = name

    def describe(self, cause: str | None) -> str:
        """Returns the words for a ledger line's causes, which are stored as in "price:12 trade:7"."""
        if not cause:
            return ""
        if cause not in self._descriptions:
            self.load([cause])
            self._descriptions[cause] = joined("; ", [self._names[one] for one in cause.split()])
        return self._descriptions[cause]


def _names_of(kind: str, ids: set[int]) -> Iterator[tuple[int, str]]:
    if kind == "trade":
        for pk, trade in Trade.objects.in_bulk(ids).items():
            yield pk, _("late trade {trade}").format(trade=trade)
    elif kind == "cancellation":
        for pk, cancellation in Cancellation.objects.select_related("trade").in_bulk(ids).items():
            yield (
                pk,
                _("trade {trade} cancelled: {reason}").format(trade=cancellation.trade, reason=cancellation.reason),
            )
    elif kind == "marking":
        for pk, marking in Marking.objects.in_bulk(ids).items():
            yield pk, _marking_name(marking)
    elif kind == "price":
        for pk, price in SettlementPrice.objects.select_related("contract").in_bulk(ids).items():
            revision = _revision(price.contract, price.day, price.revision)
            yield pk, with_aside(revision, _("Withdrawn")) if price.price is None else revision
    else:
        for pk, value in Publication.objects.in_bulk(ids).items():
            revision = _revision(value.index, value.day, value.revision)
            yield pk, with_aside(revision, labels.METHODS[value.method]) if value.method == Method.BACKUP else revision


def _marking_name(marking: Marking) -> str:
    text = _("{product} of {day} marked after all") if marking.is_marked else _("{product} of {day} left unmarked")
    return text.format(product=marking.product_id, day=marking.day)


def _revision(subject: object, day: date, revision: int) -> str:
    return _("{subject} of {day}, revision {revision}").format(subject=subject, day=day, revision=revision)
