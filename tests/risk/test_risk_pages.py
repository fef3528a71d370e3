"""The histogram and the back-test's page, on the example of docs/risk.md."""

import json
import re
from html import unescape

import pytest

from tests.risk.test_value_at_risk import load_the_example
from tests.support.market import text_of

pytestmark = pytest.mark.django_db


def test_the_histogram_marks_the_value_at_risk_and_tells_its_tail_apart(member):
    load_the_example()
    page = member("LONG").get("/member/risk/").text
    (script,) = re.findall(r'<script[^>]*>(\{"data".*?)</script>', page, flags=re.S)
    figure = json.loads(script)
    assert [(int(mark["x"]), mark["text"]) for mark in figure["marks"]] == [(-31_971, "Value at risk: 31,971 €")]
    tail, others = figure["data"]
    assert (sum(tail["y"]), sum(others["y"])) == (1, 119)
    assert max(map(float, tail["x"])) < -31_971 < min(map(float, others["x"]))
    assert tail["meta"]["colour"] != others["meta"]["colour"]


def test_the_back_test_calls_its_result_a_models_and_leads_to_the_real_one(member):
    load_the_example()
    client = member("LONG")
    page = client.get("/member/risk/backtest/")
    assert "The results here are a model's" in unescape(page.text)
    (address,) = re.findall(r'href="(/member/results/\?from[^"]+)"', page.text)
    assert unescape(address).endswith("from=2025-06-28&to=2025-06-30")
    assert "Total result -26,280.00 €" in text_of(client.get(unescape(address)))
    remarks = client.get("/api/v1/backtest/").json()["remarks"]
    assert any(remark.startswith("result_eur is a model's") for remark in remarks)
