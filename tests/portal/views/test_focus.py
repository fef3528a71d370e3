import re

import pytest

pytestmark = pytest.mark.django_db
LIMIT = {"day": "2026-01-06", "product": "FTB", "move": "5", "reason": "Storm"}


def focused(page):
    """Returns the id of each element that asks for the focus, or "errors" for a list of them."""
    tags = re.findall(r"<[^<>]* autofocus[^<>]*>", page.text)
    return ["errors" if tag.startswith("<ul") else re.search(r' id="(.*?)"', tag)[1] for tag in tags]


def test_only_the_first_wrong_field_takes_the_focus(operator):
    assert focused(operator.get("/operations/limit/")) == []
    assert focused(operator.post("/operations/limit/", LIMIT | {"move": "x", "reason": ""})) == ["id_move"]


def test_a_refusal_of_the_whole_form_takes_it_itself(operator):
    cancel = {"cancel": "", "cancel-trade_id": "NONE", "cancel-reason": "Wrong"}
    assert focused(operator.post("/operations/trades/", cancel)) == ["errors"]


def test_an_error_takes_it_from_the_field_that_a_form_starts_on(client):
    assert focused(client.post("/account/sign-in/", {"username": "someone"})) == ["id_password"]


def test_filters_and_the_admin_move_it_too(operator):
    assert focused(operator.get("/operations/", {"to": "never"})) == ["id_to"]
    assert focused(operator.get("/operations/", {"from": "2026-02-01", "to": "2026-01-01"})) == ["id_from"]
    assert focused(operator.post("/admin/contracts/product/add/", {"code": "FXB"})) == ["id_name"]
