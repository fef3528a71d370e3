"""Text fields that suggest as one types, and take any other text too."""

from collections.abc import Callable, Iterable
from html import escape

from django import forms
from django.forms.renderers import BaseRenderer
from django.template.loader import render_to_string
from django.utils.safestring import SafeString, mark_safe

from contracts.labels import period_in
from contracts.queries.market import current_market
from contracts.rules.market import Contract
from foundation import clock
from foundation.days import DAY


class SuggestingInput(forms.TextInput):
    def __init__(self, suggest: Callable[[], Iterable[str]]) -> None:
        super().__init__({"autocomplete": "off"})
        self._suggest = suggest

    def render(
        self, name: str, value: object, attrs: dict[str, object] | None = None, renderer: BaseRenderer | None = None
    ) -> SafeString:
        key = f"{name}-suggestions"
        box = super().render(name, value, {**(attrs or {}), "list": key}, renderer)
        return render_to_string("controls/suggestions.html", {"box": box, "key": key, "options": self._options()})

    def _options(self) -> SafeString:
        """There may be a thousand accounts, and a template's loop takes several times as long to write them."""
        options = [f'<option value="{escape(text)}"></option>' for text in self._suggest()]
        return mark_safe("".join(options))  # noqa: S308


def _recent() -> list[Contract]:
    # Trades and prices are often entered some days late.
    return sorted(current_market().listed(clock.today() - DAY * 7, clock.today()), key=Contract.sort_key)


def contract_names() -> list[str]:
    """Returns the names of the contracts that were open in the last week."""
    return [contract.name for contract in _recent()]


def period_names() -> list[str]:
    """Returns the periods of the contracts that were open in the last week, each once."""
    by_delivery = sorted(_recent(), key=Contract.period_key)
    return list(dict.fromkeys(period_in(contract.name) for contract in by_delivery))
