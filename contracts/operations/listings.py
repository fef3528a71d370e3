"""Gives contracts the rows that prices, trades and ledger lines refer to."""

from collections.abc import Iterable
from datetime import date

from contracts.models import ListedContract
from contracts.queries.market import current_market
from contracts.rules.market import Contract, Market
from foundation import db


def contract_ids(market: Market, contracts: Iterable[Contract]) -> dict[Contract, int]:
    """Returns the id of each contract, and of all that it cascades into. The caller holds the write lock."""
    wanted = {contract.name: contract for contract in _with_descendants(market, contracts)}
    ids: dict[str, int] = {}
    for names in db.chunks(wanted):
        # A file of trades asks once for each of its contracts, and building a queryset takes longer than this query.
        is_wanted, parameters = db.one_of("name", names)
        ids.update(db.select(f"SELECT name, id FROM contracts_listedcontract WHERE {is_wanted}", parameters))
    new = [
        ListedContract(name=name, product_id=contract.product.code, last_delivery_day=contract.period.last)
        for name, contract in wanted.items()
        if name not in ids
    ]
    ids.update((row.name, row.pk) for row in ListedContract.objects.bulk_create(new))
    return {contract: ids[name] for name, contract in wanted.items()}


def _with_descendants(market: Market, contracts: Iterable[Contract]) -> Iterable[Contract]:
    for contract in contracts:
        yield contract
        yield from _with_descendants(market, market.children(contract))


def list_contracts(day: date) -> int:
    """Stores every contract that is open on a day, and returns how many are."""
    with db.writing(private=True):
        market = current_market()
        listed = market.listed(day, day)
        contract_ids(market, listed)
    return len(listed)
