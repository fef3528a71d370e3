from datetime import date
from decimal import Decimal

from pagekit import charts


def test_signed_bars_tell_losses_from_gains():
    trace = charts.signed_bars("Cash", [("May", Decimal(5)), ("June", Decimal("-0.01")), ("July", None)])

    assert trace["meta"] == {"colour": ["gain", "loss", "gain"]}


def test_a_mark_is_placed_as_a_point_is_and_its_label_is_not_read_as_html():
    day = date(2026, 5, 4)
    marks = [charts.Mark(day, "<b>Today"), charts.Mark(Decimal("-1200.5"), "Limit", charts.LOSS)]
    chart = charts.Chart("cash", [charts.bars("Cash", [(day, 1)])], "€", "", marks=marks)

    assert chart.figure["marks"] == [
        {"x": "2026-05-04", "text": "&lt;b&gt;Today", "colour": "text"},
        {"x": "-1200.5", "text": "Limit", "colour": "loss"},
    ]
