"""Finds trades and ledger lines by contract, as people write it, or by id. An id is found on any day."""

from datetime import date

from django.db.models import Q

from contracts.queries.market import current_market, stored_contracts
from contracts.queries.names import search_written
from contracts.rules.market import Strip
from settlement.models import Trade
from settlement.queries.positions import of_accounts
from settlement.queries.state import Accounts

# A longer number might not fit the 64 bits of an id.
_MOST_DIGITS = 18


def _in_contracts(text: str) -> Q:
    market = current_market()
    names = []
    for contract in search_written(market, list(stored_contracts(market).values()), text):
        # A strip is booked as its years.
        legs = contract.years if isinstance(contract, Strip) else [contract]
        names += [leg.name for leg in legs]
    return Q(contract__name__in=names)


def trades_matching(text: str, first: date, last: date) -> Q:
    """Returns the test for trades with this id, and for those of the days that match by contract or part of an id."""
    matches_loosely = _in_contracts(text) | Q(trade_id__icontains=text)
    return Q(trade_id__iexact=text) | (Q(trade_date__range=(first, last)) & matches_loosely)


def lines_matching(text: str, accounts: Accounts, first: date, last: date) -> Q:
    """Returns the test for ledger lines, by contract within the days, or by a line's number or a trade's id.

    A trade's id finds the lines of its contract and account from its day on.
    """
    test = _in_contracts(text) & Q(day__range=(first, last))
    digits = text.removeprefix("#")
    if digits.isdecimal() and len(digits) <= _MOST_DIGITS:
        test |= Q(pk=int(digits))
    trades = Trade.objects.filter(of_accounts(accounts), trade_id__iexact=text)
    for contract, buyer, seller, day in trades.values_list("contract", "buyer", "seller", "trade_date"):
        test |= Q(contract=contract, account__in=(buyer, seller), day__gte=day)
    return test
