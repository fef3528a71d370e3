"""Puts the causes of corrections into words."""

from contracts.models import SettlementPrice
from foundation.messages import message as _
from indexes import labels
from indexes.models import Publication
from indexes.rules.catalogue import Method
from settlement.models import Cancellation, Marking, Trade


class CauseNames:
    """Looks each cause up once, however many lines name it."""

    def __init__(self) -> None:
        self._known: dict[str, str] = {}

    def describe(self, cause: str | None) -> str:
        for token in (cause or "").split():
            if token not in self._known:
                self._known[token] = _describe(*token.partition(":")[::2])
        return "; ".join(self._known[token] for token in (cause or "").split())


def _describe(kind: str, pk: str) -> str:
    if kind == "trade":
        return _("late trade {trade}").format(trade=Trade.objects.get(pk=pk))
    if kind == "cancellation":
        cancellation = Cancellation.objects.select_related("trade").get(pk=pk)
        return _("trade {trade} cancelled: {reason}").format(trade=cancellation.trade, reason=cancellation.reason)
    if kind == "marking":
        marking = Marking.objects.get(pk=pk)
        text = _("{product} of {day} marked after all") if marking.is_marked else _("{product} of {day} left unmarked")
        return text.format(product=marking.product_id, day=marking.day)
    revised = _("{subject} of {day}, revision {revision}")
    if kind == "price":
        price = SettlementPrice.objects.select_related("contract").get(pk=pk)
        mark = f" ({_('Withdrawn')})" if price.price is None else ""
        return revised.format(subject=price.contract, day=price.day, revision=price.revision) + mark
    if kind == "index":
        value = Publication.objects.get(pk=pk)
        mark = f" ({labels.METHODS[value.method]})" if value.method == Method.BACKUP else ""
        return revised.format(subject=value.index, day=value.day, revision=value.revision) + mark
    return _("and more")
