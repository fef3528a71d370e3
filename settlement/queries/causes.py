"""Puts the causes of corrections into words."""

from datetime import date
from functools import cache

from contracts.models import SettlementPrice
from foundation.messages import joined
from foundation.messages import message as _
from foundation.wording import with_aside
from indexes import labels
from indexes.models import Publication
from indexes.rules.catalogue import Method
from settlement.models import Cancellation, Marking, Trade


class CauseNames:
    """Looks each cause up once, however many lines name it."""

    def __init__(self) -> None:
        self._describe_one = cache(_describe_one)
        self._descriptions: dict[str, str] = {}

    def describe(self, cause: str | None) -> str:
        """Returns the words for a ledger line's causes, which are stored as in "price:12 trade:7"."""
        if not cause:
            return ""
        if cause not in self._descriptions:
            self._descriptions[cause] = joined("; ", map(self._describe_one, cause.split()))
        return self._descriptions[cause]


def _describe_one(cause: str) -> str:
    kind, _colon, pk = cause.partition(":")
    if kind == "trade":
        return _("late trade {trade}").format(trade=Trade.objects.get(pk=pk))
    if kind == "cancellation":
        cancellation = Cancellation.objects.select_related("trade").get(pk=pk)
        return _("trade {trade} cancelled: {reason}").format(trade=cancellation.trade, reason=cancellation.reason)
    if kind == "marking":
        marking = Marking.objects.get(pk=pk)
        text = _("{product} of {day} marked after all") if marking.is_marked else _("{product} of {day} left unmarked")
        return text.format(product=marking.product_id, day=marking.day)
    if kind == "price":
        price = SettlementPrice.objects.select_related("contract").get(pk=pk)
        revision = _revision(price.contract, price.day, price.revision)
        return with_aside(revision, _("Withdrawn")) if price.price is None else revision
    if kind == "index":
        value = Publication.objects.get(pk=pk)
        revision = _revision(value.index, value.day, value.revision)
        return with_aside(revision, labels.METHODS[value.method]) if value.method == Method.BACKUP else revision
    return _("and more")


def _revision(subject: object, day: date, revision: int) -> str:
    return _("{subject} of {day}, revision {revision}").format(subject=subject, day=day, revision=revision)
