from settlement.models.journal import LedgerCode
from settlement.models.ledger import Accrual, Batch, Holding, LedgerLine, Marking, Marks, Payment, Run
from settlement.models.trades import (
    CLEARING_HOUSE,
    Account,
    Alias,
    Amendment,
    Cancellation,
    Member,
    MemberChange,
    Membership,
    SourceTotal,
    Trade,
    TradedContract,
)

__all__ = [
    "CLEARING_HOUSE",
    "Account",
    "Accrual",
    "Alias",
    "Amendment",
    "Batch",
    "Cancellation",
    "Holding",
    "LedgerCode",
    "LedgerLine",
    "Marking",
    "Marks",
    "Member",
    "MemberChange",
    "Membership",
    "Payment",
    "Run",
    "SourceTotal",
    "Trade",
    "TradedContract",
]
