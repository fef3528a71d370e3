"""A form's errors reach the page in the page's terms, never in a terminal's."""

from datetime import date

import pytest
from django.test import RequestFactory
from django.utils.translation import override

from pagekit.audiences import for_a_page
from pagekit.forms import BadFilter, why_bad_range
from settlement.access import Scope
from settlement.desk_forms import ResultFilter

DAY = date(2026, 1, 30)


def test_a_period_without_a_product_is_refused_without_naming_a_flag(db):
    request = RequestFactory().get("/", {"contract": "Cal-27"})
    form = ResultFilter(request, Scope("M", "Member", {}, is_operator=False), last=DAY, days=1)
    with pytest.raises(BadFilter) as refusal:
        form.values()
    (detail,) = refusal.value.details
    assert for_a_page(detail).startswith("Contract: “Cal-27” is a period without a product")
    assert "--" not in for_a_page(detail)


def test_what_is_wrong_with_a_range_is_worded_when_it_is_shown():
    with override("es"):
        reason = why_bad_range(DAY, date(2026, 1, 1), None)
    with override("en"):
        assert for_a_page(reason) == "The end lies before the start."
