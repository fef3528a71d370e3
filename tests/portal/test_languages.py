import re

import polib
import pytest
from django.utils.translation import override

from contracts.models import Notice, Product
from contracts.queries.product_names import ProductNames
from pagekit import charts
from pagekit.formatting import show_period
from tests.support.leaks import english_leaks
from tests.support.processes import ROOT

# Each of these is said only of two or more, or its caller has another text for one.
NEVER_ONE = {
    "{period}, in {count} products",
    "Reading stopped after {count} problems.",
    "{contract} lacks the prices of {count} trading days, from {first} to {last}.",
    "The figures of {count} meters were added up.",
    "A table without dates must be a year of 8,760 hours, and this has {count} rows. Add the dates.",
    "Differences come first. At most {count} rows show here; the download has all.",
    "The file leaves {count} questions open.",
    "{count} files",
    "The job stopped its worker {count} times, perhaps for lack of memory. Try a smaller part.",
    "Only the first {shown} of {count} lines are shown.",
    "Only the first of {count} lines is shown.",
}


def test_no_text_puts_a_plural_after_a_count_that_can_be_one():
    """Write "Days left out: {count}." instead, or give the case of one a text of its own and list the other above."""
    entries = polib.pofile(ROOT / "portal" / "locale" / "es" / "LC_MESSAGES" / "django.po")
    count_and_plural = re.compile(r"\{count\} (trading )?[a-z]{2,}[^is\W]s\b|\{count\} (days|months|hours)")
    counted = {entry.msgid for entry in entries if count_and_plural.search(entry.msgid) and not entry.msgid_plural}

    assert "{count} files" in counted
    assert counted - NEVER_ONE == set()


@pytest.mark.parametrize("text", ["SPEL Base Futures", "a 61.25 €", "-0.125", "3 January", "1 días", "contrato(s)"])
def test_the_sweep_of_the_pages_notices_a_leak(text):
    assert english_leaks(f"<p>{text}</p>")


def test_the_sweep_accepts_names_and_local_figures():
    assert not english_leaks("<p>FTB M Jan-27: 1.234,50 € en 21 días, de marginalpdbc_20260105.1</p>")


@pytest.mark.parametrize(
    ("period", "english", "spanish", "portuguese"),
    [
        ("Dec-26", "Dec-26", "Dic-26", "Dez-26"),
        ("Q2-27", "Q2-27", "Q2-27", "Q2-27"),
        ("2027-01", "2027-01", "01/2027", "01/2027"),
        ("2026-12-22/2026-12-31", "2026-12-22 \u2013 2026-12-31", *["22/12/2026 \u2013 31/12/2026"] * 2),
        ("2026-12-01 00:00+01:00", "2026-12-01 00:00+01:00", *["01/12/2026 00:00+01:00"] * 2),
    ],
)
def test_a_period_is_written_in_the_readers_language(period, english, spanish, portuguese):
    for language, expected in {"en": english, "es": spanish, "pt": portuguese}.items():
        with override(language):
            assert show_period(period) == expected


def test_a_chart_writes_its_periods_and_their_marks_as_tables_do():
    trace = charts.bars("", [("Jan-27", 1), ("2027-02", 2)])
    chart = charts.Chart("c", [trace], "", "", x_axis={"type": "category"}, marks=[charts.Mark("Jan-27", "")])

    with override("es"):
        figure = chart.figure
    assert (figure["data"][0]["x"], figure["marks"][0]["x"]) == (["Ene-27", "02/2027"], "Ene-27")


@pytest.mark.parametrize("language", ["es", "pt"])
def test_built_in_products_and_their_notices_have_local_names(db, language):
    english_names = set(Product.objects.values_list("name", flat=True))
    with override(language):
        names = set(ProductNames().values())
        names_in_titles = {notice.local_title.partition(": ")[2] for notice in Notice.objects.all()}

    assert names.isdisjoint(english_names)
    assert names_in_titles == names
