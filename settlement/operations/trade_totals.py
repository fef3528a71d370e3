"""Keeps `SourceTotal` and `TradedContract` in step with the trades, so that no page has to go through them all."""

from datetime import date

from django.db.models import Count, F, Max, Min, QuerySet

from foundation import db
from settlement.models import Cancellation, Marks, SourceTotal, Trade, TradedContract


def update_totals(before: Marks) -> None:
    """Takes in the trades and the cancellations that were written after the marks.

    Call it once, in the transaction that wrote them.
    """
    trades = Trade.objects.filter(pk__gt=before.trade_mark)
    _count_trades(trades)
    _note_first_days(trades)
    cancelled = Cancellation.objects.filter(pk__gt=before.cancellation_mark)
    _count_cancellations(cancelled)
    _revise_first_days(cancelled)


def _count_trades(trades: QuerySet[Trade]) -> None:
    by_source = trades.values_list("source").annotate(Count("pk"), Min("pk"), Max("pk"))
    for source, legs, first_pk, last_pk in by_source:
        # A caller may import several tables under one source.
        had_trades = SourceTotal.objects.filter(source=source).update(legs=F("legs") + legs, last_pk=last_pk)
        if not had_trades:
            SourceTotal.objects.create(source_id=source, legs=legs, first_pk=first_pk, last_pk=last_pk)


def _count_cancellations(cancellations: QuerySet[Cancellation]) -> None:
    for source, legs in cancellations.values_list("trade__source").annotate(Count("pk")):
        SourceTotal.objects.filter(source=source).update(cancelled=F("cancelled") + legs)


def _note_first_days(trades: QuerySet[Trade]) -> None:
    """Stores the day of each contract's first trade among these, unless the contract was traded earlier."""
    first_days: dict[int, date] = dict(trades.values_list("contract").annotate(Min("trade_date")))
    for contracts in db.chunks(first_days):
        known = dict(TradedContract.objects.filter(contract__in=contracts).values_list("contract", "first_day"))
        earlier = [
            TradedContract(contract_id=contract, first_day=first_days[contract])
            for contract in contracts
            if first_days[contract] < known.get(contract, date.max)
        ]
        TradedContract.objects.bulk_create(
            earlier, update_conflicts=True, unique_fields=["contract"], update_fields=["first_day"]
        )


def _revise_first_days(cancellations: QuerySet[Cancellation]) -> None:
    """Finds the first day again for each contract that has lost a trade of that day."""
    of_a_first_day = cancellations.filter(trade__trade_date=F("trade__contract__traded__first_day"))
    contracts = set(of_a_first_day.values_list("trade__contract", flat=True))
    for some in db.chunks(contracts):
        TradedContract.objects.filter(contract__in=some).delete()
        _note_first_days(Trade.objects.filter(contract__in=some, cancellation=None))
