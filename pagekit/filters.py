"""Template filters, loaded in every template."""

from django.template import Library
from django.utils.safestring import SafeString, mark_safe

from pagekit.formatting import show, with_local_dates

register = Library()
register.filter("show", show)


@register.filter
def markdown(text: str) -> SafeString:
    """Returns Markdown as HTML. HTML in it stays text, and there are no images, which could call on other hosts."""
    from markdown_it import MarkdownIt

    html: str = MarkdownIt("js-default").disable("image").render(text)
    return mark_safe(html)  # noqa: S308


@register.filter
def local_dates(text: object) -> str:
    """Returns a message as a page words it. Finished HTML is left as it is."""
    return text if isinstance(text, SafeString) else with_local_dates(text)
