"""Buttons and links that stand in a table's cell or in a message."""

from collections.abc import Mapping

from django.http import HttpRequest
from django.middleware.csrf import get_token
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from foundation.messages import Text


def buttons(request: HttpRequest, url: str, labels: Mapping[str, Text], value: object = "") -> SafeString:
    """Returns a button for each name and label. Each posts the value under its own name."""
    # As text, or the template would write a date in the reader's language.
    values = {"url": url, "buttons": labels.items(), "value": str(value), "csrf_token": get_token(request)}
    return render_to_string("controls/buttons.html", values)


def button(request: HttpRequest, url: str, label: Text, name: str = "", value: object = "") -> SafeString:
    """Returns one button, which posts the value under `name`."""
    return buttons(request, url, {name or "go": label}, value)


def links(*targets: tuple[str, Text], after: Text = "") -> SafeString:
    """Returns a link for each address and label, behind the words `after`."""
    return render_to_string("controls/links.html", {"links": targets, "text": after})
