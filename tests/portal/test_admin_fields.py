import re
from datetime import time
from decimal import Decimal

import pytest
from django import forms
from django.contrib import admin
from django.contrib.auth.models import User
from django.test import RequestFactory
from django.utils.timezone import localtime

from contracts.models import Notice, Product
from pagekit.admin import HistoryAdmin
from pagekit.forms import ClockField, MomentField
from tests.portal.test_admin import NOTICE, NOTICES, PRODUCT
from tests.support.market import D

TYPED = NOTICE | {
    "in_force_from": "02/01/2027",
    "in_force_until": "31/12/2027",
    "days-0-day": "06/01/2027",
    "session_opens": "9h30",
    "session_closes": "17:00",
    "swap_payment_day": "3",
    "limits-0-product": "FTS",
    "limits-0-largest_move": "12,5",
    "margin_ranges-0-index": "SPEL-BASE",
    "margin_ranges-0-price_range": "1 234.125",
}
MEANT = (D("2027-01-02"), D("2027-12-31"), D("2027-01-06"), time(9, 30), 3, Decimal("12.5"), Decimal("1234.125"))


@pytest.fixture(params=["en", "pt", "es"])
def language(request, operator, settings):
    operator.cookies[settings.LANGUAGE_COOKIE_NAME] = request.param
    return request.param


def stored():
    n = Notice.objects.get(number="3/2026")
    prices = n.limits.get().largest_move, n.margin_ranges.get().price_range
    return n.in_force_from, n.in_force_until, n.days.get().day, n.session_opens, n.swap_payment_day, *prices


def test_a_notice_is_read_day_first_shown_to_read_back_the_same_and_spelled_out(operator, language):
    assert operator.post(f"{NOTICES}add/", TYPED).status_code == 302
    assert stored() == MEANT
    address = f"{NOTICES}{Notice.objects.get(number='3/2026').pk}"
    page = operator.get(f"{address}/change/").text
    shown = dict(re.findall(r'<input type="(?:text|hidden)" name="([^"]+)" value="([^"]*)"', page))
    assert {"days-0-day", "limits-0-largest_move", "session_opens"} <= shown.keys()
    assert operator.post(f"{address}/change/", TYPED | shown).status_code == 302
    assert stored() == MEANT
    spelled = {
        "en": "Wednesday, 6 January 2027",
        "pt": "quarta-feira, 6 de janeiro de 2027",
        "es": "miércoles, 6 de enero de 2027",
    }
    assert spelled[language] in operator.get(f"{address}/publish/").text


@pytest.mark.parametrize(
    ("field", "typed", "reason"),
    [
        ("days-0-day", "12/31/2027", "is not a date"),
        ("limits-0-largest_move", "1,500", "could be 1.500 or 1500"),
        ("limits-0-largest_move", "0", "greater than or equal to 0.001"),
        ("swap_payment_day", "2,5", "not a whole number"),
        ("swap_payment_day", "16", "less than or equal to 15"),
        ("session_opens", "25:00", "valid time"),
    ],
)
def test_what_cannot_be_read_for_certain_is_refused(operator, field, typed, reason):
    assert reason in operator.post(f"{NOTICES}add/", TYPED | {field: typed}).text
    assert not Notice.objects.filter(number="3/2026").exists()


def test_products_and_users_are_read_by_the_same_rule(operator, language):
    operator.post("/admin/contracts/product/add/", PRODUCT | {"size": "1,0", "tick": "0,01", "screen_tick": "0.05"})
    terms = Product.objects.values_list("size", "tick", "screen_tick").get(pk="FXB")
    assert terms == (1, Decimal("0.01"), Decimal("0.05"))
    user = User.objects.create_user("clerk")
    typed = {"username": "clerk", "date_joined_0": "06/01/2026", "date_joined_1": "10:00"}
    assert operator.post(f"/admin/auth/user/{user.pk}/change/", typed).status_code == 302
    user.refresh_from_db()
    assert localtime(user.date_joined).date() == D("2026-01-06")


def test_no_admin_form_has_a_field_that_reads_by_the_language(operator):
    request = RequestFactory().get("/")
    request.user = operator.user
    by_language = (forms.DateField, forms.DateTimeField, forms.TimeField, forms.SplitDateTimeField, forms.IntegerField)
    for page in admin.site._registry.values():
        if not isinstance(page, HistoryAdmin):
            inlines = [formset.form for formset, _inline in page.get_formsets_with_inlines(request)]
            for form in (page.get_form(request), *inlines):
                for name, field in form.base_fields.items():
                    assert isinstance(field, ClockField | MomentField) or not isinstance(field, by_language), name
