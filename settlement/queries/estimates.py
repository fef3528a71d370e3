"""Approximate and backup index values that settled positions rest on."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date

from contracts.queries.market import current_market, stored_contracts
from foundation import db
from foundation.days import DAY
from foundation.messages import message as _
from foundation.wording import some_of
from indexes.queries.publications import current_publications
from indexes.rules.catalogue import DOUBTFUL, Method
from settlement.queries.state import account_ids, holdings
from settlement.rules.day import NO_POSITION


def estimates_used(days: Collection[date]) -> list[str]:
    """Returns a sentence for each index and method that a delivery on these settled days used."""
    if not days:
        return []
    doubtful = current_publications().filter(method__in=DOUBTFUL, day__range=(min(days), max(days)))
    days_used = defaultdict(list)
    for code, method, day in doubtful.order_by("index", "day").values_list("index", "method", "day"):
        if day in days and _is_delivered(code, day):
            days_used[code, method].append(str(day))
    wordings = {
        Method.BACKUP: _("Amounts rest on a backup value of {index}: {days}."),
        Method.APPROXIMATE: _("Amounts rest on an approximate value of {index}: {days}."),
    }
    sentences: list[str] = []
    for (code, method), its_days in days_used.items():
        sentences.append(wordings[Method(method)].format(index=code, days=some_of(its_days)))
    return sentences


def _is_delivered(index: str, day: date) -> bool:
    """Whether any account had a quantity in a contract that delivered against the index on that day."""
    delivering = []
    for contract_id, contract in stored_contracts(current_market(), delivering_from=day).items():
        if contract.product.index == index and contract.period.first <= day:
            delivering.append(contract_id)
    if not delivering:
        return False
    for accounts in db.chunks(account_ids(), 50):
        for positions in holdings(day - DAY, accounts).values():
            for contract_id in delivering:
                quantity, _cost = positions.get(contract_id, NO_POSITION)
                if quantity:
                    return True
    return False
