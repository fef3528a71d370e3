import pytest
from django.contrib import admin
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile

from contracts.models import Notice, Product
from foundation.models import AuditEntry
from pagekit.admin import HistoryAdmin
from tests.support.market import PRICES, TRADES, export, load, mibgas, omie, publish, settle_to, sums, table

pytestmark = pytest.mark.django_db
NOTICES = "/admin/contracts/notice/"
INLINES = {
    f"{name}-{count}_FORMS": int(count == "TOTAL" and name != "listing_rules")
    for name in ("days", "limits", "margin_ranges", "listing_rules", "attachments")
    for count in ("TOTAL", "INITIAL")
}
NOTICE = INLINES | {"number": "3/2026", "title": "Holiday", "in_force_from": "2026-03-01", "days-0-day": "2026-03-31"}
PRODUCT = {
    "code": "FXB",
    "name": "DEEL Base",
    "kind": "future",
    "size": "1",
    "profile": "base",
    "index": "DEEL-BASE",
    "tick": "0.01",
    "screen_minimum_lot": 1,
    "screen_volume_step": 1,
}


def test_a_notice_is_drafted_previewed_published_frozen_and_given_a_new_version(operator, client):
    more = {
        "attachments-0-file": SimpleUploadedFile("a.pdf", b"%PDF"),
        "limits-0-product": "FTS",
        "limits-0-largest_move": "2.5",
    }
    assert operator.post(f"{NOTICES}add/", NOTICE | more).status_code == 302
    notice = Notice.objects.get(number="3/2026")
    assert "FTS M Apr-26" in operator.get(f"{NOTICES}{notice.pk}/publish/?download=moves.csv").getvalue().decode()
    assert "a.pdf" in operator.post(f"{NOTICES}{notice.pk}/publish/", follow=True).text
    assert [
        operator.post(f"{NOTICES}{notice.pk}/{action}/", NOTICE).status_code for action in ("change", "delete")
    ] == [403, 403]
    assert "Start a new version" in operator.get(f"{NOTICES}{notice.pk}/change/").text
    assert "Preview and publish" in operator.post(f"{NOTICES}{notice.pk}/new-version/", follow=True).text
    second = Notice.objects.get(number="3/2026", version=2)
    assert (second.days.count(), second.limits.get().largest_move * 2, bytes(second.attachments.get().content)) == (
        1,
        5,
        b"%PDF",
    )
    assert [(entry.actor, entry.action) for entry in AuditEntry.objects.order_by("pk")] == [
        ("operator", action) for action in ("add", "publish-notice", "add")
    ]
    assert "number is taken" in operator.post(f"{NOTICES}add/", NOTICE).text


def test_a_notice_that_touches_a_settled_day_has_no_button_and_cannot_be_forced(worked_example, operator):
    operator.post(f"{NOTICES}add/", NOTICE | {"in_force_from": "2026-01-01", "days-0-day": "2026-01-15"})
    address = f"{NOTICES}{Notice.objects.get(number='3/2026').pk}/publish/"
    assert 'name="publish"' not in operator.get(address).text
    assert operator.post(address).status_code == 400


def test_history_can_be_read_but_not_added_to_changed_or_deleted(worked_example, operator):
    load(omie("2025-01-15", [1] * 24))
    load(mibgas(("2025-01-14", "GDAES_D+1", "2025-01-15", "2025-01-15", 41, 51)))
    editable = set()
    for model, page in admin.site._registry.items():
        root = f"/admin/{model._meta.app_label}/{model._meta.model_name}/"
        assert operator.get(root, {"q": "x"}).status_code == 200
        if not isinstance(page, HistoryAdmin):
            editable.add(model._meta.model_name)
            continue
        pk = model.objects.first().pk
        assert operator.get(f"{root}{pk}/change/").status_code == 200
        assert {operator.post(root + action).status_code for action in ("add/", f"{pk}/change/", f"{pk}/delete/")} == {
            403
        }
    assert editable == {"user", "group", "member", "account", "product", "notice"}


def test_a_new_baseload_product_is_an_entry_whose_terms_then_stay(operator):
    assert (
        "more than four decimals"
        in operator.post("/admin/contracts/product/add/", PRODUCT | {"size": "0.01", "tick": "0.001"}).text
    )
    operator.post("/admin/contracts/product/add/", PRODUCT)
    publish("2026-01-01", listing_rules=[{"product_id": "FXB", "months": 3}])
    load(table(TRADES, "T1,2026-01-05,FXB M Feb-26,A,B,1,40,"))
    load(table(PRICES, "2026-01-05,FXB M Feb-26,41"))
    settle_to("2026-01-05")
    assert sums(export("ledger"), "account") == {"A": 672, "B": -672}
    operator.post("/admin/contracts/product/FXB/change/", PRODUCT | {"size": "2", "name": "Renamed"})
    assert Product.objects.values_list("name", "size").get(pk="FXB") == ("Renamed", 1)


def test_users_and_accounts_are_added_under_audit(worked_example, operator):
    form = {
        "username": "clerk",
        "password1": "a long new phrase",
        "password2": "a long new phrase",
        "usable_password": "true",
    }
    operator.post("/admin/auth/user/add/", form)
    assert User.objects.filter(username="clerk").exists()
    assert "code is taken" in operator.post("/admin/settlement/account/add/", {"code": "swap", "member": 1}).text
    assert AuditEntry.objects.filter(action="add", detail__startswith="user clerk").exists()
