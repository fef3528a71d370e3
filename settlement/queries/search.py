"""Finds trades and ledger lines by contract, as people write it, or by id. An id is found on any day."""

from datetime import date

from django.db.models import Q

from contracts.queries.market import current_market, stored_contracts
from contracts.queries.names import search_written
from contracts.rules.market import Strip
from settlement.models import Trade
from settlement.queries.state import Accounts


def _in_contracts(text: str) -> Q:
    market = current_market()
    found = search_written(market, list(stored_contracts(market).values()), text)
    parts = (part for contract in found for part in (contract.years if isinstance(contract, Strip) else [contract]))
    return Q(contract__name__in=[part.name for part in parts])


def _own_trades(text: str, accounts: Accounts) -> list[tuple[int, int, int, date]]:
    trades = Trade.objects.filter(Q(buyer__in=list(accounts)) | Q(seller__in=list(accounts)), trade_id__iexact=text)
    return list(trades.values_list("contract", "buyer", "seller", "trade_date"))


def trades_matching(text: str, first: date, last: date) -> Q:
    in_days = Q(trade_date__range=(first, last))
    return Q(trade_id__iexact=text) | in_days & (_in_contracts(text) | Q(trade_id__icontains=text))


def lines_matching(text: str, accounts: Accounts, first: date, last: date) -> Q:
    """A trade's id finds the lines of its contract and account from its day on."""
    found = _in_contracts(text) & Q(day__range=(first, last))
    if (digits := text.removeprefix("#")).isdecimal() and len(digits) < 19:
        found |= Q(pk=int(digits))
    for contract, buyer, seller, day in _own_trades(text, accounts):
        found |= Q(contract=contract, account__in=(buyer, seller), day__gte=day)
    return found
