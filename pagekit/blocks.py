"""The blocks that a page is laid out from. Each names the template that draws it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import ClassVar, NamedTuple, TypedDict

from django.forms import BaseForm

from foundation.messages import Text as Text
from pagekit.formatting import for_page


@dataclass(kw_only=True)
class Block:
    """A part of a page. With `half`, it takes half of a wide screen."""

    template: ClassVar[str]
    title: Text = ""
    note: Text = ""
    half: bool = False


class Layout(TypedDict, total=False):
    """The fields of `Block`, for a function that makes one and leaves them to its caller."""

    title: Text
    note: Text
    half: bool


class Fact(NamedTuple):
    """A labelled value. `exact` and `trim` mean what they do for `for_page`.

    One that `is_result` is money made, so it shows as a loss when it is negative.
    """

    label: Text
    value: object
    unit: str = ""
    url: str = ""
    exact: bool = False
    trim: bool | None = None
    is_result: bool = False

    @property
    def is_loss(self) -> bool:
        """Returns whether it is a result that shows as less than zero."""
        shown = self.shown
        return self.is_result and isinstance(shown, Decimal | int) and shown < 0

    @property
    def shown(self) -> object:
        """Returns the value, rounded as pages show it."""
        return for_page(self.value, self.unit, exact=self.exact, trim=self.trim)


@dataclass
class Facts(Block):
    """Labelled values: a list, or with `headline` a row of large figures."""

    template = "blocks/facts.html"
    facts: Sequence[Fact]
    headline: bool = False


@dataclass
class Message(Block):
    """A sentence in a box, with its details as a list and perhaps a link."""

    template = "blocks/message.html"
    text: Text
    details: Sequence[str] = ()
    warning: bool = False
    url: str = ""
    link: Text = ""


@dataclass
class FormBlock(Block):
    """A form that posts to the page. Each button is a name and a label."""

    template = "blocks/form.html"
    form: BaseForm
    buttons: Sequence[tuple[str, Text]]


@dataclass
class Custom(Block):
    """A block with a template of its own, which finds its values under `block.values`."""

    path: str
    values: Mapping[str, object] = field(default_factory=dict)

    @property
    def template(self) -> str:  # type: ignore[override]
        """Returns the path of its template."""
        return self.path
