from settlement.models.ledger import Accrual, Batch, Holding, LedgerLine, Marks, Payment, Run
from settlement.models.trades import CLEARING_HOUSE, Account, Cancellation, Member, Membership, Trade

__all__ = [
    "CLEARING_HOUSE",
    "Account",
    "Accrual",
    "Batch",
    "Cancellation",
    "Holding",
    "LedgerLine",
    "Marks",
    "Member",
    "Membership",
    "Payment",
    "Run",
    "Trade",
]
