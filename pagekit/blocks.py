"""The blocks that a page is laid out from. Each names the template that draws it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

from foundation.messages import Text as Text
from pagekit.formatting import for_page


@dataclass(kw_only=True)
class Block:
    template: ClassVar[str]
    title: Text = ""
    note: Text = ""
    half: bool = False


class Fact(NamedTuple):
    label: Text
    value: Any
    unit: str = ""
    url: str = ""
    exact: bool = False
    trim: bool | None = None

    @property
    def shown(self) -> Any:
        return for_page(self.value, self.unit, exact=self.exact, trim=self.trim)


@dataclass
class Facts(Block):
    """Labelled values: a list, or with `headline` a row of large figures."""

    template = "blocks/facts.html"
    facts: Sequence[Fact]
    headline: bool = False


@dataclass
class Message(Block):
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
    form: Any
    buttons: Sequence[tuple[str, Text]]


@dataclass
class Custom(Block):
    """A block with a template of its own, which finds its values under `block.values`."""

    path: str
    values: dict[str, Any] = field(default_factory=dict)

    @property
    def template(self) -> str:  # type: ignore[override]
        return self.path
