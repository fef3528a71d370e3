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


def estimates_used(days: Collection[date]) -> list[str]:
    """A sentence for each index and method that a delivery on these settled days used."""
    if not days:
        return []
    doubtful = current_publications().filter(method__in=DOUBTFUL, day__range=(min(days), max(days)))
    used = defaultdict(list)
    for code, method, day in doubtful.order_by("index", "day").values_list("index", "method", "day"):
        if day in days and _is_delivered(code, day):
            used[code, method].append(str(day))
    sentences = {
        Method.BACKUP: _("Amounts rest on a backup value of {index}: {days}."),
        Method.APPROXIMATE: _("Amounts rest on an approximate value of {index}: {days}."),
    }
    return [sentences[Method(method)].format(index=code, days=some_of(on)) for (code, method), on in used.items()]


def _is_delivered(index: str, day: date) -> bool:
    contracts = stored_contracts(current_market(), delivering_from=day)
    delivering = [pk for pk, c in contracts.items() if c.product.index == index and c.period.first <= day]
    return any(
        positions.get(contract, (0, 0))[0]
        for accounts in db.chunks(account_ids() if delivering else (), 50)
        for positions in holdings(day - DAY, accounts).values()
        for contract in delivering
    )
