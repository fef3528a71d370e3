"""Template filters, loaded in every template."""

from django.template import Library
from django.utils.safestring import SafeString, mark_safe

from pagekit.formatting import show, with_local_dates

register = Library()
register.filter("show", show)


@register.filter
def markdown(text: str) -> SafeString:
    """HTML in the text stays text, and there are no images, which could call on other hosts."""
    from markdown_it import MarkdownIt

    html: str = MarkdownIt("js-default").disable("image").render(text)
    return mark_safe(html)  # noqa: S308


@register.filter
def local_dates(text: object) -> str:
    return text if isinstance(text, SafeString) else with_local_dates(text)
