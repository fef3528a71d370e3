import re

import pytest
from django.contrib.auth.models import User
from django.core.management import CommandError
from django.test import Client
from django_otp.oath import totp
from django_otp.plugins.otp_totp.models import TOTPDevice

from portal.models import ApiToken
from tests.support.market import command

pytestmark = pytest.mark.django_db
NEW = {"new_password1": "a long new phrase", "new_password2": "a long new phrase"}


def sign_in(client, name, password, address="/account/sign-in/"):
    return client.post(address, {"username": name, "password": password})


@pytest.mark.parametrize("address", ["/account/sign-in/", "/admin/login/"])
def test_sign_in_locks_after_five_failures_and_opens_again(client, operator, address, time_machine):
    time_machine.move_to("2026-01-05 10:00Z")
    assert [sign_in(client, "operator", "wrong", address).status_code for _try in range(5)] == [200] * 4 + [429]
    assert "Too many attempts" in sign_in(client, "operator", "secret", address).text
    time_machine.move_to("2026-01-05 10:16Z")
    assert sign_in(client, "operator", "secret", address).status_code == 302


def test_trying_ever_new_names_is_bounded(client, time_machine):
    time_machine.move_to("2026-01-05 10:00Z", tick=False)
    assert [sign_in(client, f"name{n}", "wrong").status_code for n in range(31)] == [200] * 30 + [429]


def test_an_operator_sets_up_a_second_factor_whose_key_never_shows_again(client, time_machine):
    time_machine.move_to("2026-01-05 10:00Z")
    password = command("add_user", "ops", "--operator").split()[-1]
    sign_in(client, "ops", password)
    assert "Scan this" in client.get("/operations/", follow=True).text
    assert "wrong or used" in client.post("/account/second-factor/", {"code": "x"}).text
    time_machine.shift(5)
    code = {"code": f"{totp(TOTPDevice.objects.get().bin_key):06}"}
    assert client.post("/account/second-factor/?next=//elsewhere.invalid", code).url == "/operations/"
    assert client.get("/admin/").status_code == 200
    thief = Client()
    sign_in(thief, "ops", password)
    page = thief.post("/account/second-factor/", code).text
    assert ("wrong or used" in page, "Scan this" in page) == (True, False)
    command("reset_second_factor", "ops")
    assert client.get("/admin/").status_code == 302


def test_a_token_is_shown_once_stored_hashed_and_can_be_revoked(worked_example, member):
    browser = member("SWAP")
    secret = re.search(r"mibel_[\w-]+", browser.post("/account/", {"name": "Excel"}).text)[0]
    assert secret not in browser.get("/account/").text + str(list(ApiToken.objects.values()))
    script = Client(headers={"Authorization": f"Bearer {secret}"})
    assert script.get("/api/v1/payments/").json()["results"][0]["amount_eur"] == "10560.00"
    browser.post(f"/account/tokens/{ApiToken.objects.get().pk}/revoke/")
    assert script.get("/api/v1/payments/").status_code == 401


def test_a_password_is_changed_or_reset_by_mail(client, operator, mailoutbox):
    assert operator.post("/account/password/", {"old_password": "secret", **NEW}).status_code == 302
    client.post("/account/reset/", {"email": "operator@example.invalid"})
    link = re.search(r"/account/reset/\S+", mailoutbox[0].body)[0]
    client.post(client.get(link).url, dict.fromkeys(NEW, "yet another phrase"))
    assert User.objects.get().check_password("yet another phrase")
    assert "used up" in Client().get(link).text


def test_reset_mails_are_bounded(client, operator, mailoutbox, time_machine):
    time_machine.move_to("2026-01-05 10:00Z")
    statuses = [client.post("/account/reset/", {"email": "operator@example.invalid"}).status_code for _try in range(7)]
    assert (statuses[-1], len(mailoutbox)) == (429, 5)


def test_a_user_needs_a_member_that_exists_and_a_free_name(operator):
    with pytest.raises(CommandError, match="no member NOBODY"):
        command("add_user", "new", "--member", "NOBODY")
    with pytest.raises(CommandError, match="already exists"):
        command("add_user", "operator", "--operator")
    assert User.objects.count() == 1
