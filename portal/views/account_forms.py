"""The forms of a user's own account."""

from django import forms
from django.utils.translation import gettext_lazy as _

from pagekit.forms import PlainForm


class TokenForm(PlainForm):
    name = forms.CharField(label=_("What the token is for"), max_length=80)


class CodeForm(PlainForm):
    code = forms.CharField(
        label=_("The code from your authenticator app"),
        max_length=8,
        widget=forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric", "autofocus": True}),
    )


class SummaryForm(PlainForm):
    wanted = forms.BooleanField(label=_("Mail me the day's result after each settlement"), required=False)
