"""Signing in, passwords, the second factor and API tokens."""

import base64
from collections.abc import Mapping
from typing import cast

from django import forms
from django.contrib import messages
from django.contrib.auth import views as auth
from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import User
from django.db import transaction
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse, reverse_lazy
from django.utils.translation import get_language, gettext_lazy
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST
from django_otp import login as accept_device
from django_otp.plugins.otp_totp.models import TOTPDevice

from foundation.operations import audit
from pagekit.blocks import Block, Custom, FormBlock, Message, Text
from pagekit.pages import page
from pagekit.throttle import client_address, is_over
from portal.authentication import make_token
from portal.views.account_forms import CodeForm, SummaryForm, TokenForm
from portal.views.site import safe_next
from settlement.models import Membership

RESET_MAILS_AN_HOUR = 5


class AsPage:
    """Shows one of Django's own forms as one of our pages."""

    request: HttpRequest
    heading: Text
    done: Text = ""
    actions: tuple[tuple[Text, Text], ...] = ()

    def render_to_response(self, context: Mapping[str, object], **kwargs: object) -> HttpResponse:
        block: Block
        form = context.get("form")
        if isinstance(form, forms.BaseForm):
            form.label_suffix = ""
            block = FormBlock(form, [("submit", self.heading)])
        else:
            block = Message(_("This link is used up or too old. Ask for a new one."), warning=True)
        return cast(HttpResponse, page(self.request, self.heading, block, actions=self.actions))

    def form_valid(self, form: forms.BaseForm) -> HttpResponse:
        if self.done:
            messages.success(self.request, str(self.done))
        return super().form_valid(form)  # type: ignore[misc, no-any-return]


class SignIn(AsPage, auth.LoginView):
    heading = gettext_lazy("Sign in")
    actions = ((reverse_lazy("password_reset"), gettext_lazy("Forgotten your password?")),)


class ChangePassword(AsPage, auth.PasswordChangeView):
    heading = gettext_lazy("Change password")
    done = gettext_lazy("Your password is changed.")
    success_url = reverse_lazy("account")


class ResetPassword(AsPage, auth.PasswordResetView):
    heading = gettext_lazy("Reset password")
    done = gettext_lazy("If that address belongs to a user, a link is on its way.")
    success_url = reverse_lazy("login")
    subject_template_name = "mail/reset-subject.txt"
    email_template_name = "mail/reset.txt"

    def form_valid(self, form: forms.BaseForm) -> HttpResponse:
        if is_over(f"reset:{client_address(self.request)}", RESET_MAILS_AN_HOUR, 3600):
            return render(self.request, "429.html", status=429)
        return super().form_valid(form)


class ChooseNewPassword(AsPage, auth.PasswordResetConfirmView):
    heading = ChangePassword.heading
    done = ChangePassword.done
    success_url = reverse_lazy("login")


@login_required
@never_cache
def account(request: HttpRequest) -> HttpResponseBase:
    """Shows the user's API tokens and the choice of a daily mail, and saves either."""
    user = cast(User, request.user)
    if "summary" in request.POST:
        language = get_language() if "wanted" in request.POST else ""
        Membership.objects.filter(user=user).update(summary_language=language)
        messages.success(request, _("Saved."))
        return redirect("account")
    form = TokenForm(request.POST or None)
    new_token = None
    if form.is_valid():
        secret = make_token(user, form.cleaned_data["name"])
        audit(user.get_username(), "make-token", form.cleaned_data["name"])
        new_token = Message(_("Copy this token now. It is not stored, and cannot be shown again."), [secret])
        form = TokenForm()
    return page(
        request,
        user.get_username(),
        new_token,
        Custom("blocks/tokens.html", {"tokens": user.api_tokens.order_by("pk")}, title=_("API tokens"), half=True),
        FormBlock(form, [("make", _("Make a token"))], title=_("New token"), half=True),
        _summary_block(user),
        actions=[(reverse("password_change"), _("Change password")), (reverse("api-docs"), "API")],
    )


def _summary_block(user: User) -> Block | None:
    if not hasattr(user, "membership"):
        return None
    title = _("The day's summary")
    if not user.email:
        return Message(_("To get the day's result by mail, ask an operator to enter your address."), title=title)
    form = SummaryForm(initial={"wanted": bool(user.membership.summary_language)})
    note = _("It goes to {address}, in the language in which you save this.").format(address=user.email)
    return FormBlock(form, [("summary", _("Save"))], title=title, note=note)


@login_required
@require_POST
def revoke_token(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Deletes one of the user's own API tokens."""
    token = get_object_or_404(request.user.api_tokens, pk=pk)  # type: ignore[union-attr]
    token.delete()
    audit(request.user.get_username(), "revoke-token", token.name)
    messages.success(request, _("The token is revoked."))
    return redirect("account")


@login_required
@never_cache
@transaction.atomic
def second_factor(request: HttpRequest) -> HttpResponseBase:
    """Asks an operator for a code; the first time, shows the key to set an app up with."""
    if not request.user.is_staff:
        return redirect("home")
    devices = TOTPDevice.objects.select_for_update()
    device, _is_new = devices.get_or_create(user=request.user, defaults={"name": "app", "confirmed": False})
    form = CodeForm(request.POST or None)
    if form.is_valid():
        if device.verify_token(form.cleaned_data["code"].replace(" ", "")):
            device.confirmed = True
            device.save()
            accept_device(request, device)
            request.session.cycle_key()
            audit(request.user.get_username(), "sign-in", client_address(request))
            return redirect(safe_next(request, reverse("operations")))
        form.add_error("code", _("That code is wrong or used. Wait a moment, then try the next."))
    setup = None if device.confirmed else _setup_block(device)
    return page(request, _("Second factor"), setup, FormBlock(form, [("verify", _("Continue"))], half=bool(setup)))


def _setup_block(device: TOTPDevice) -> Custom:
    import segno

    values = {
        "image": segno.make(device.config_url).svg_data_uri(scale=4, light="#fff"),
        "key": base64.b32encode(device.bin_key).decode(),
    }
    return Custom("blocks/second-factor.html", values, title=_("Set up your authenticator app"), half=True)
