import pytest
from django import forms
from django.forms.renderers import DjangoTemplates

ATTRIBUTES = {"id": "a", "class": "b", "title": '"<&>', "required": True, "autofocus": False, "size": 1000}
CHOICES = [("<x>", "X & Y"), ("Group", [(1000, "One"), (2, "Two")])]


@pytest.mark.parametrize(
    ("widget", "value"),
    [
        (forms.TextInput(), '"><script>'),
        (forms.TextInput(), None),
        (forms.CheckboxInput(), True),
        (forms.CheckboxSelectMultiple(choices=CHOICES), ["<x>", 2]),
    ],
)
def test_our_templates_write_what_djangos_own_do(widget, value):
    for attributes in (ATTRIBUTES, {}):
        djangos = widget.render("name", value, attributes, DjangoTemplates())
        assert widget.render("name", value, attributes) == djangos
