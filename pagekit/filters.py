"""Template filters, loaded in every template."""

from collections.abc import Callable, Mapping
from functools import cache

from django.template import Library
from django.utils.html import conditional_escape
from django.utils.safestring import SafeString, mark_safe

from pagekit.formatting import show, with_local_dates

register = Library()
register.filter("show", show)


@register.filter
def markdown(text: str) -> SafeString:
    """Returns Markdown as HTML. HTML in it stays text, and there are no images, which could call on other hosts."""
    return mark_safe(_markdown_renderer()(text))  # noqa: S308


@cache
def _markdown_renderer() -> Callable[[str], str]:
    from markdown_it import MarkdownIt

    parser = MarkdownIt("js-default").disable("image")
    # It compiles its rules at their first use, which two threads must not do at once.
    parser.render("text")
    return parser.render


@register.filter
def attributes(values: Mapping[str, object]) -> SafeString:
    """Returns a widget's attributes as HTML, each after a space. One that is True has no value, and False omits it."""
    parts = []
    for name, value in values.items():
        if value is True:
            parts.append(f" {conditional_escape(name)}")
        elif value is not False:
            parts.append(f' {conditional_escape(name)}="{conditional_escape(str(value))}"')
    return mark_safe("".join(parts))  # noqa: S308 - escaped above


@register.filter
def local_dates(text: object) -> str:
    """Returns a message as a page words it. Finished HTML is left as it is."""
    return text if isinstance(text, SafeString) else with_local_dates(text)
