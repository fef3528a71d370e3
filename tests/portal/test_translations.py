import ast
import re
import shutil
import subprocess
import sys
from decimal import Decimal

import polib
import pytest
from django.utils.translation import override

from contracts.readers.records import PRICE
from pagekit.formatting import show
from pagekit.forms import DayField, NumberField
from tests.support.market import D
from tests.support.needs import need
from tests.support.processes import ROOT, Portal

LANGUAGES = ("pt", "es")


def catalogue(language, ending, root=ROOT):
    path = root / "portal" / "locale" / language / "LC_MESSAGES" / f"django.{ending}"
    entries = polib.mofile(path) if ending == "mo" else [e for e in polib.pofile(path) if not (e.obsolete or e.fuzzy)]
    return {(entry.msgctxt, entry.msgid): entry.msgstr for entry in entries}


def test_every_string_in_the_source_is_in_the_catalogues(tmp_path):
    need(shutil.which("xgettext"), "gettext")
    for package in ROOT.glob("*/__init__.py"):
        if package.parent.name not in ("tests", "benchmarks"):
            shutil.copytree(package.parent, tmp_path / package.parent.name, ignore=shutil.ignore_patterns("*.po"))
    shutil.copytree(ROOT / "templates", tmp_path / "templates")
    extract = [sys.executable, "-m", "django", "makemessages", "--locale", "pt", "--settings", "portal.settings"]
    subprocess.run(extract, cwd=tmp_path, env=Portal(tmp_path / "data").env, check=True, capture_output=True)
    for language in LANGUAGES:
        assert catalogue(language, "po").keys() ^ catalogue("pt", "po", tmp_path).keys() == set(), "run make messages"


def test_no_string_hides_in_an_f_string_where_gettext_does_not_look():
    known, nested = {source for _context, source in catalogue("pt", "po")}, set()
    for file in (file for package in ROOT.glob("*/__init__.py") for file in package.parent.rglob("*.py")):
        for node in ast.walk(ast.parse(file.read_text())):
            calls = (n for n in ast.walk(node) if isinstance(n, ast.Call)) if isinstance(node, ast.JoinedStr) else ()
            nested |= {call.args[0].value for call in calls if getattr(call.func, "id", "") == "_"}
    assert nested
    assert nested - known == set()


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_string_is_translated_with_its_placeholders_and_compiled(language):
    entries = catalogue(language, "po")
    for (_context, source), translation in entries.items():
        assert translation, source
        assert sorted(re.findall(r"{\w*}", translation)) == sorted(re.findall(r"{\w*}", source)), source
    assert catalogue(language, "mo") == entries, "run make messages"


@pytest.mark.parametrize(
    ("language", "number", "day"),
    [("en", "-1,234.50", "2026-01-05"), ("pt", "-1\u00a0234,50", "05/01/2026"), ("es", "-1.234,50", "05/01/2026")],
)
def test_forms_accept_what_pages_show(language, number, day):
    with override(language):
        assert (show(Decimal("-1234.50")), show(D("2026-01-05"))) == (number, day)
        assert (NumberField(PRICE).clean(number), DayField().clean(day)) == (-1_234_500, D("2026-01-05"))


def test_pages_are_translated_but_files_are_not(worked_example, member):
    client, spanish = member("SWAP"), {"Accept-Language": "es-ES"}
    page = client.get("/member/statement/?month=2026-01&show=annex", headers=spanish).text
    assert ("Posiciones iniciales" in page, "10.560,00" in page, "31/01/2026" in page) == (True, True, True)
    for address in (
        "/member/statement/?month=2026-01&download=statement.csv",
        "/member/ledger/?download=ledger.json",
        "/calendar.ics",
        "/api/v1/notices/",
    ):
        assert client.get(address, headers=spanish).getvalue() == client.get(address).getvalue()
