from contracts.models.notices import Attachment, CalendarDay, ListingRule, MarginRange, Notice, PriceLimit
from contracts.models.products import ListedContract, Product, SettlementPrice, UndoneImport

__all__ = [
    "Attachment",
    "CalendarDay",
    "ListedContract",
    "ListingRule",
    "MarginRange",
    "Notice",
    "PriceLimit",
    "Product",
    "SettlementPrice",
    "UndoneImport",
]
