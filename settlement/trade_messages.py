"""What the pages say after a trade was entered, amended or cancelled. Each sentence names the contract."""

from django.utils.translation import gettext as _


def registered(contract: str, *, is_new: bool) -> str:
    """Returns the words for a trade that is now in the book."""
    if is_new:
        return _("The trade in {contract} is registered.").format(contract=contract)
    return _("This trade in {contract} was already registered.").format(contract=contract)


def amended(old_contract: str, contract: str) -> str:
    """Returns the words for an amended trade. They name both contracts if it moved to another."""
    if old_contract == contract:
        return _("The trade in {contract} is amended.").format(contract=contract)
    return _("The trade in {old} is amended, and is now in {contract}.").format(old=old_contract, contract=contract)


def cancelled(contract: str) -> str:
    """Returns the words for a cancelled trade."""
    text = _("The trade in {contract} is cancelled. The next settlement books the difference.")
    return text.format(contract=contract)


def not_saved(contract: str) -> str:
    """Returns the words that stand before the reasons why a new or amended trade was refused."""
    return _("The trade in {contract} cannot be saved.").format(contract=contract)


def not_cancelled(contract: str) -> str:
    """Returns the words that stand before the reasons why a cancellation was refused."""
    return _("The trade in {contract} cannot be cancelled.").format(contract=contract)
