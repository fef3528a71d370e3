"""The formula of an amount, in words for a page."""

from django.utils.translation import gettext as _

from contracts.rules.market import Contract
from foundation.exact import Amount, Price, Volume, amount_decimal, in_cents, volume_decimal
from pagekit.formatting import show
from settlement.rules.results import Formula

_MINUS = "\u2212"
_TIMES = "\u00d7"


def written(formula: Formula | None, contract: Contract) -> str:
    """Returns a formula as traders write it: 6 × 2,208 MWh × (60.11 − 60.26)."""  # noqa: RUF002
    if formula is None:
        return ""
    volume = show(volume_decimal(Volume(formula.volume)).normalize())
    price = show(contract.price(Price(formula.price)))
    carried = show(contract.price(Price(formula.carried)))
    if formula.carried < 0:
        carried = f"({carried})"
    text = f"{show(formula.quantity)} {_TIMES} {volume} MWh {_TIMES} ({price} {_MINUS} {carried})"
    if formula.locked_in:
        return f"{text} {_locked_in_term(Amount(formula.locked_in))}"
    return text


def _locked_in_term(locked_in: Amount) -> str:
    sign = "+" if locked_in > 0 else _MINUS
    euros = abs(amount_decimal(locked_in))
    # It keeps its four decimals only where it needs them.
    if in_cents(euros) == euros:
        euros = in_cents(euros)
    words = _("{amount} € locked in").format(amount=show(euros))
    return f"{sign} {words}"
